/* The firmware's port on Linux. Each of the files beside this one fills in its share of vk_port.
 *
 * A second thread waits for the chips' interrupts. Whoever runs firmware holds `lock`, and the main thread lets go of
 * it for whatever may block: so an interrupt comes in the middle of a step, as on a microcontroller, and never runs at
 * the same time as one. */
#ifndef VK_LINUX_BOARD_H
#define VK_LINUX_BOARD_H

#include <aio.h>
#include <poll.h>
#include <pthread.h>

#include "firmware/ports/linux/wiring.h"
#include "host/base/tty.h"

typedef struct vk_linux_radio vk_linux_radio;

/* A descriptor that is not in use is -1. */
typedef struct {
    vk_linux_wiring wiring;
    vk_port port;
    vk_device *device;
    pthread_mutex_t lock;

    int i2c, spi;
    uint8_t spi_mode;
    uint32_t spi_hz;

    int lines[VK_LINUX_LINES];
    int wake; /* By it the second thread has the device stepped. */
    int64_t pressed_until_us;

    int file;
    struct aiocb job;

    int serial;
    vk_pty terminal;
    bool serial_is_full;
    int64_t reopen_us;

    vk_linux_radio *radio;

    bool clock_is_set;
    int64_t clock_offset_us, fed_us;
} vk_linux_board;

bool vk_linux_open_buses(vk_linux_board *board, vk_error *error);
bool vk_linux_open_pins(vk_linux_board *board, vk_error *error);
bool vk_linux_open_memory(vk_linux_board *board, vk_error *error);
bool vk_linux_open_serial(vk_linux_board *board, vk_error *error);
void vk_linux_open_radio(vk_linux_board *board);

/* Opens one of the kernel's devices, and explains a failure. */
int vk_linux_open_device(const char *path, vk_error *error);

/* Once the device exists. False if the thread gets no real-time priority, though it runs. */
bool vk_linux_start_interrupts(vk_linux_board *board);

/* Reads away the edges that an input has reported. */
void vk_linux_clear_edges(int line);

/* Before each step. */
void vk_linux_tend_radio(vk_linux_board *board);

/* After each step: what to wait for. */
struct pollfd vk_linux_serial_events(vk_linux_board *board);
struct pollfd vk_linux_radio_events(const vk_linux_board *board);

void vk_linux_close_radio(vk_linux_board *board);

#endif
