/* Pins and interrupts, through version 2 of the GPIO character device (Linux 5.10). */
#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/gpio.h>

#include "firmware/ports/linux/board.h"
#include "host/base/clock.h"

enum { INTERRUPT_PRIORITY = 40 /* Below the kernel's own interrupt threads, on which it depends. */ };

static bool read_pin(void *user, vk_pin pin) {
    const vk_linux_board *board = user;
    struct gpio_v2_line_values values = {.mask = 1};
    if (pin == VK_PIN_BUTTON && vk_clock_us(CLOCK_MONOTONIC) < board->pressed_until_us) return true;
    return board->lines[pin] >= 0 && ioctl(board->lines[pin], GPIO_V2_LINE_GET_VALUES_IOCTL, &values) == 0 &&
           values.bits & 1;
}

static void write_pin(void *user, vk_pin pin, bool active) {
    const vk_linux_board *board = user;
    struct gpio_v2_line_values values = {.bits = active, .mask = 1};
    if (board->lines[pin] >= 0) ioctl(board->lines[pin], GPIO_V2_LINE_SET_VALUES_IOCTL, &values);
}

/* The kernel calls an edge rising if it makes the line active: for an interrupt, the voltage then falls. */
static uint64_t flags_of(size_t which, bool is_active_low) {
    const uint64_t level = is_active_low ? GPIO_V2_LINE_FLAG_ACTIVE_LOW : 0;
    if (which >= VK_PIN_LED_GREEN && which < VK_PINS) return level | GPIO_V2_LINE_FLAG_OUTPUT;
    return level | GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING |
           (which < VK_PINS ? GPIO_V2_LINE_FLAG_EDGE_FALLING : 0) |
           (is_active_low ? GPIO_V2_LINE_FLAG_BIAS_PULL_UP : GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN);
}

static bool request_line(vk_linux_board *board, int chip, size_t which, vk_error *error) {
    const vk_linux_line *line = &board->wiring.lines[which];
    struct gpio_v2_line_request request = {.offsets = {line->offset},
                                           .consumer = "vitalkit",
                                           .config = {.flags = flags_of(which, line->is_active_low)},
                                           .num_lines = 1};
    if (ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &request) < 0)
        return vk_fail(error, "%s: line %u cannot be %s (%s); gpioinfo shows the lines, and who uses them",
                       board->wiring.gpio, line->offset, vk_linux_line_name(which), strerror(errno));
    board->lines[which] = request.fd;
    return true;
}

bool vk_linux_open_pins(vk_linux_board *board, vk_error *error) {
    const int chip = *board->wiring.gpio ? vk_linux_open_device(board->wiring.gpio, error) : -1;
    bool done = chip >= 0 || !*board->wiring.gpio;
    for (size_t which = 0; which < VK_LINUX_LINES; which++) {
        board->lines[which] = -1;
        done = done && (!board->wiring.lines[which].is_wired || request_line(board, chip, which, error));
    }
    if (chip >= 0) close(chip);
    board->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    board->port.read_pin = read_pin;
    board->port.write_pin = write_pin;
    return done;
}

void vk_linux_clear_edges(int line) {
    struct gpio_v2_line_event edges[16];
    while (read(line, edges, sizeof edges) < 0 && errno == EINTR) continue;
}

/* Several edges count as one: the converter holds only its last frame, and its driver counts the lost ones by time. */
static void *serve_interrupts(void *user) {
    vk_linux_board *board = user;
    struct pollfd lines[VK_INTERRUPTS];
    for (vk_interrupt line = 0; line < VK_INTERRUPTS; line++)
        lines[line] = (struct pollfd){.fd = board->lines[VK_PINS + line], .events = POLLIN};
    while (poll(lines, VK_INTERRUPTS, -1) >= 0 || errno == EINTR) {
        pthread_mutex_lock(&board->lock);
        for (vk_interrupt line = 0; line < VK_INTERRUPTS; line++) {
            if (lines[line].revents & ~POLLIN) lines[line].fd = -1; /* Its chip has been unplugged. */
            if (lines[line].revents != POLLIN) continue;
            vk_linux_clear_edges(lines[line].fd);
            if (vk_device_interrupt(board->device, line)) eventfd_write(board->wake, 1);
        }
        pthread_mutex_unlock(&board->lock);
    }
    return NULL;
}

bool vk_linux_start_interrupts(vk_linux_board *board) {
    pthread_t thread;
    if (pthread_create(&thread, NULL, serve_interrupts, board) != 0) return false;
    const struct sched_param priority = {.sched_priority = INTERRUPT_PRIORITY};
    const bool is_urgent = pthread_setschedparam(thread, SCHED_FIFO, &priority) == 0;
    pthread_detach(thread);
    return is_urgent;
}
