#include "host/cli/simulate_serial.h"

#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#include "host/base/clock.h"
#include "host/base/tty.h"

enum {
    LONGEST_WAIT_MS = 100,
    LONGEST_RUN_MS = 100, /* Of virtual time between two looks at the terminal, however fast it runs. */
    MOST_BEHIND_MS = 200  /* Of the wall clock's time that a slow computer tries to make up. */
};

typedef struct {
    vk_pty ends;
    uint8_t out[VK_LINE_QUEUE_BYTES];
    size_t sent, size;
} terminal;

static double wall_us(void) { return (double)vk_clock_us(CLOCK_MONOTONIC); }

/* True if any byte moved. */
static bool exchange(terminal *pty, vk_line *line) {
    uint8_t in[VK_LINE_QUEUE_BYTES];
    const ssize_t received = read(pty->ends.master, in, sizeof in - line->to_device.count);
    if (received > 0) vk_line_send(line, in, (size_t)received);
    if (pty->sent == pty->size) {
        pty->sent = 0;
        pty->size = vk_line_receive(line, pty->out, sizeof pty->out);
    }
    const ssize_t sent =
        pty->sent < pty->size ? write(pty->ends.master, pty->out + pty->sent, pty->size - pty->sent) : 0;
    if (sent > 0) pty->sent += (size_t)sent;
    return received > 0 || sent > 0;
}

static void wait_for(const terminal *pty, const vk_line *line, double wait_ms) {
    struct pollfd events = {.fd = pty->ends.master};
    if (line->to_device.count < VK_LINE_QUEUE_BYTES) events.events |= POLLIN;
    if (pty->sent < pty->size) events.events |= POLLOUT;
    poll(&events, 1, wait_ms < LONGEST_WAIT_MS ? (int)wait_ms + 1 : LONGEST_WAIT_MS);
}

static void serve(terminal *pty, vk_board *board, double speed, const volatile sig_atomic_t *stop) {
    double last_wall_us = wall_us(), target_us = (double)vk_board_now_us(board);
    while (!*stop) {
        const double now_us = (double)vk_board_now_us(board), passed_us = wall_us() - last_wall_us;
        last_wall_us += passed_us;
        target_us += passed_us * speed;
        if (target_us > now_us + MOST_BEHIND_MS * 1000 * speed) target_us = now_us + MOST_BEHIND_MS * 1000 * speed;
        const int64_t next_us = vk_sooner(vk_board_next_us(board), (int64_t)target_us);
        vk_board_run(board, vk_sooner((int64_t)target_us, next_us + LONGEST_RUN_MS * VK_US_PER_MS));
        if (exchange(pty, &board->line) || (double)vk_board_now_us(board) + 1 < target_us) continue;
        wait_for(pty, &board->line, ((double)vk_board_next_us(board) - target_us) / speed / 1000);
    }
}

bool vk_simulate_serial(vk_board *board, const char *path, double speed, const volatile sig_atomic_t *stop,
                        vk_error *error) {
    terminal pty = {0};
    if (!vk_pty_open(&pty.ends, path, error)) return false;
    fprintf(stderr, "The %s is at %s; Ctrl-C ends it.\n", board->config.profile->name, path);
    serve(&pty, board, speed, stop);
    vk_pty_close(&pty.ends);
    return true;
}
