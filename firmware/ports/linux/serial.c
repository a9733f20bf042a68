/* The link's serial line: a port, or a pseudo-terminal for commands on this computer. */
#include <unistd.h>

#include "firmware/device/profile.h"
#include "firmware/ports/linux/board.h"
#include "host/base/clock.h"

enum { REOPEN_US = 1000000, BITS_A_BYTE = 10 };

static size_t read_bytes(void *user, uint8_t *bytes, size_t most) {
    vk_linux_board *board = user;
    const ssize_t count = vk_tty_read(board->serial, bytes, most, 0);
    if (count < 0 && *board->wiring.serial) {
        close(board->serial);
        board->serial = -1;
    }
    return count > 0 ? (size_t)count : 0;
}

static size_t write_bytes(void *user, const uint8_t *bytes, size_t size) {
    vk_linux_board *board = user;
    const ssize_t count = board->serial >= 0 ? write(board->serial, bytes, size) : (ssize_t)size;
    board->serial_is_full |= count < (ssize_t)size;
    return count > 0 ? (size_t)count : 0;
}

static bool open_port(vk_linux_board *board, vk_error *error) {
    const uint32_t bit_s = board->wiring.profile->serial_bit_s;
    board->serial = vk_tty_open(board->wiring.serial,
                                bit_s == 1000000 ? B1000000
                                : bit_s == 4800  ? B4800
                                                 : B115200,
                                error);
    board->reopen_us = vk_clock_us(CLOCK_MONOTONIC) + REOPEN_US;
    return board->serial >= 0;
}

bool vk_linux_open_serial(vk_linux_board *board, vk_error *error) {
    const vk_linux_wiring *wiring = &board->wiring;
    board->serial = -1;
    if (*wiring->serial && !open_port(board, error)) return false;
    if (*wiring->terminal && !vk_pty_open(&board->terminal, wiring->terminal, error)) return false;
    if (*wiring->terminal) board->serial = board->terminal.master;
    const uint32_t bytes_per_s = *wiring->serial ? wiring->profile->serial_bit_s / BITS_A_BYTE : 0;
    if (board->serial >= 0) board->port.serial = (vk_serial){read_bytes, write_bytes, bytes_per_s, board};
    return true;
}

/* A USB gadget's port hangs up whenever its cable is pulled. */
struct pollfd vk_linux_serial_events(vk_linux_board *board) {
    const bool was_full = board->serial_is_full;
    if (board->serial < 0 && *board->wiring.serial && vk_clock_us(CLOCK_MONOTONIC) >= board->reopen_us)
        open_port(board, &(vk_error){""});
    board->serial_is_full = false;
    return (struct pollfd){.fd = board->serial, .events = was_full ? POLLIN | POLLOUT : POLLIN};
}
