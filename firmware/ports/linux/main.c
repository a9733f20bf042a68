/* vitalkit-device: the firmware as a service. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <sys/timex.h>
#include <unistd.h>

#include <systemd/sd-daemon.h>

#include "firmware/device/control.h"
#include "firmware/device/storage.h"
#include "firmware/ports/linux/board.h"
#include "host/base/clock.h"
#include "host/base/memory.h"
#include "host/base/path.h"

enum { LONGEST_SLEEP_US = 1000000, PRESS_US = 200000, ENDING_US = 20000000, FEEDING_US = 1000000 };
enum { SIGNALS = VK_PIN_LED_GREEN, WAKE, SERIAL, RADIO, WAITED /* Before these come the inputs. */ };

static const char usage[] = "Usage: vitalkit-device WIRING\n\n"
                            "Runs a profile's firmware on this computer's I2C, SPI and GPIO, as the file WIRING says.\n"
                            "SIGUSR1 presses its button. SIGTERM and Ctrl-C finish the recording, and end it.\n\n"
                            "Example:\n  vitalkit-device /etc/vitalkit/wiring.conf\n";

static int64_t now_us(void) { return vk_clock_us(CLOCK_MONOTONIC); }

/* A board without a clock chip starts with an old time, so the system's is believed only once it is synchronised. */
static bool read_clock(void *user, int64_t *time_us) {
    const vk_linux_board *board = user;
    const int state = adjtimex(&(struct timex){0});
    const bool is_synchronised = state >= 0 && state != TIME_ERROR;
    *time_us = is_synchronised ? vk_clock_us(CLOCK_REALTIME) : now_us() + board->clock_offset_us;
    return is_synchronised || board->clock_is_set;
}

static void set_clock(void *user, int64_t time_us) {
    vk_linux_board *board = user;
    board->clock_offset_us = time_us - now_us();
    board->clock_is_set = true;
}

static void feed_watchdog(void *user) {
    vk_linux_board *board = user;
    if (now_us() < board->fed_us + FEEDING_US) return;
    board->fed_us = now_us();
    sd_notify(false, "WATCHDOG=1");
}

/* The mark outlasts only a crash: systemd keeps its folder over a restart, and it is in memory. The caller frees it. */
static char *mark_as_running(vk_port *port) {
    const char *folder = getenv("RUNTIME_DIRECTORY");
    if (!folder) return NULL;
    char *path = vk_format_text("%s/running", folder);
    port->reset = vk_path_exists(path) ? VK_RESET_CRASH : VK_RESET_POWER;
    FILE *mark = fopen(path, "we");
    if (mark) fclose(mark);
    return path;
}

/* Before any thread exists, so that they all leave these to the descriptor. */
static int take_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGUSR1);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    return signalfd(-1, &signals, SFD_CLOEXEC);
}

/* Returns the signal that has come, or 0. */
static uint32_t sleep_until(vk_linux_board *board, int signals, int64_t until_us) {
    struct pollfd waited[WAITED] = {[SIGNALS] = {signals, POLLIN, 0},
                                    [WAKE] = {board->wake, POLLIN, 0},
                                    [SERIAL] = vk_linux_serial_events(board),
                                    [RADIO] = vk_linux_radio_events(board)};
    struct signalfd_siginfo signal = {0};
    for (size_t pin = 0; pin < SIGNALS; pin++) waited[pin] = (struct pollfd){board->lines[pin], POLLIN, 0};
    const int64_t left_us = vk_sooner(vk_later(until_us - now_us(), 0), LONGEST_SLEEP_US);
    pthread_mutex_unlock(&board->lock);
    ppoll(waited, WAITED, &(struct timespec){(time_t)(left_us / 1000000), (long)(left_us % 1000000 * 1000)}, NULL);
    pthread_mutex_lock(&board->lock);
    for (size_t pin = 0; pin < SIGNALS; pin++) {
        if (waited[pin].revents == POLLIN) vk_linux_clear_edges(board->lines[pin]);
        if (waited[pin].revents & ~POLLIN) board->lines[pin] = -1; /* Its chip has been unplugged. */
    }
    if (waited[WAKE].revents) eventfd_read(board->wake, &(eventfd_t){0});
    return waited[SIGNALS].revents && read(signals, &signal, sizeof signal) > 0 ? signal.ssi_signo : 0;
}

static bool is_at_rest(const vk_device *device) {
    return !vk_device_is_recording(device) && !(device->storage && device->storage->working);
}

/* False if the memory did not take the end of the recording. */
static bool serve(vk_linux_board *board, int signals) {
    for (int64_t end_us = VK_NEVER_US; now_us() < end_us;) {
        vk_linux_tend_radio(board);
        if (end_us != VK_NEVER_US) vk_device_stop(board->device, VK_END_BUTTON);
        const int64_t step_us = now_us();
        int64_t next_us = vk_device_step(board->device);
        if (end_us != VK_NEVER_US && is_at_rest(board->device)) return true;
        if (step_us < board->pressed_until_us) next_us = vk_sooner(next_us, board->pressed_until_us);
        const uint32_t signal = sleep_until(board, signals, next_us);
        if (signal == SIGUSR1) board->pressed_until_us = now_us() + PRESS_US;
        if (signal == SIGTERM || signal == SIGINT) end_us = vk_sooner(end_us, now_us() + ENDING_US);
    }
    return false;
}

static bool open_board(vk_linux_board *board, const char *path, vk_error *error) {
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
    pthread_mutexattr_setprotocol(&kind, PTHREAD_PRIO_INHERIT);
    pthread_mutex_init(&board->lock, &kind);
    pthread_mutex_lock(&board->lock);
    board->port = (vk_port){.read_clock = read_clock,
                            .set_clock = set_clock,
                            .feed_watchdog = feed_watchdog,
                            .watchdog_ms = 2 * FEEDING_US / 1000,
                            .serial_number = board->wiring.serial_number,
                            .hardware = "linux",
                            .user = board};
    return vk_linux_read_wiring(&board->wiring, path, error) && vk_linux_open_buses(board, error) &&
           vk_linux_open_pins(board, error) && vk_linux_open_memory(board, error) && vk_linux_open_serial(board, error);
}

static bool run(vk_linux_board *board, int signals, vk_error *error) {
    const vk_profile *profile = board->wiring.profile;
    const size_t size = vk_profile_memory_size(profile);
    char *mark = mark_as_running(&board->port);
    vk_linux_open_radio(board);
    board->device = vk_device_init(vk_allocate(1, size), size, profile, &board->port);
    if (!vk_linux_start_interrupts(board) && board->spi >= 0)
        fputs("warning: without real-time priority a busy computer loses samples; run it as the service\n", stderr);
    sd_notify(false, "READY=1");
    const bool is_safe = serve(board, signals);
    for (vk_pin pin = VK_PIN_LED_GREEN; pin < VK_PINS; pin++) board->port.write_pin(board, pin, false);
    vk_linux_close_radio(board);
    if (board->terminal.path) vk_pty_close(&board->terminal);
    if (mark) unlink(mark);
    free(mark);
    return is_safe ||
           vk_fail(error, "%s: did not take the recording's last seconds; check the disk", board->wiring.storage);
}

int main(int argc, char **argv) {
    static vk_linux_board board; /* The second thread lives until the program ends. */
    const bool asks_help = argc == 2 && strcmp(argv[1], "--help") == 0;
    vk_error error;
    if (argc != 2 || asks_help) {
        fputs(usage, asks_help ? stdout : stderr);
        return asks_help ? 0 : 2;
    }
    const int signals = take_signals();
    if (open_board(&board, argv[1], &error) && run(&board, signals, &error)) return 0;
    fprintf(stderr, "vitalkit-device: %s\n", error.text);
    return 1;
}
