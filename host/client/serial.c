#include "host/client/serial.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/link/frame.h"
#include "host/base/clock.h"
#include "host/base/memory.h"
#include "host/base/tty.h"

enum {
    TRIAL_MS = 600, /* Of one bit rate: two greetings. */
    REOPEN_MS = 200
};

static const speed_t speeds[] = {
#ifdef B1000000
    B1000000,
#endif
    B115200, B4800};

typedef struct {
    char *path;
    int descriptor;
    bool announced, understood;
    size_t speed, filled, taken, count;
    int64_t tried_ms;
    uint8_t frame[VK_PACKET_MOST_BYTES + VK_FRAME_EXTRA_BYTES], bytes[4096];
} port;

static int64_t now_ms(void *user) {
    (void)user;
    return vk_steady_ms();
}

static void hang_up(port *line) {
    if (line->descriptor >= 0) close(line->descriptor);
    line->descriptor = -1;
}

static bool attach(port *line) {
    line->descriptor = vk_tty_open(line->path, speeds[line->speed], &(vk_error){""});
    line->tried_ms = vk_steady_ms();
    return line->descriptor >= 0;
}

static size_t next_packet(port *line, uint8_t *packet) {
    while (line->taken < line->count) {
        const size_t size = vk_frame_take(line->frame, sizeof line->frame, &line->filled, line->bytes[line->taken++]);
        if (size == 0) continue;
        memcpy(packet, line->frame, size);
        line->understood = true;
        return size;
    }
    return 0;
}

/* False if nothing happened. */
static bool listen_until(port *line, int64_t until_ms) {
    const int64_t left_ms = until_ms - vk_steady_ms();
    const int wait_ms = left_ms < 0 ? 0 : left_ms < REOPEN_MS ? (int)left_ms : REOPEN_MS;
    const ssize_t count = vk_tty_read(line->descriptor, line->bytes, sizeof line->bytes, wait_ms);
    if (line->descriptor < 0) return left_ms > 0 && attach(line);
    line->taken = 0;
    line->count = count > 0 ? (size_t)count : 0;
    if (count < 0) hang_up(line);
    return count != 0;
}

static vk_transport_event wait_for_packet(void *user, int64_t until_ms, uint8_t *packet, size_t *size) {
    port *line = user;
    do {
        if (line->announced != (line->descriptor >= 0)) {
            line->announced = !line->announced;
            *size = line->announced ? VK_PACKET_MOST_BYTES : 0;
            return VK_TRANSPORT_CHANGED;
        }
        *size = next_packet(line, packet);
        if (*size > 0) return VK_TRANSPORT_PACKET;
    } while (listen_until(line, until_ms) && (line->descriptor < 0 || vk_steady_ms() <= until_ms + REOPEN_MS));
    return VK_TRANSPORT_QUIET;
}

static void send_packet(void *user, const uint8_t *packet, size_t size) {
    port *line = user;
    uint8_t frame[VK_PACKET_MOST_BYTES + VK_FRAME_EXTRA_BYTES];
    if (line->descriptor < 0) return;
    if (!line->understood && vk_steady_ms() >= line->tried_ms + TRIAL_MS) {
        line->speed = (line->speed + 1) % VK_COUNT(speeds);
        line->tried_ms = vk_steady_ms();
        vk_tty_set_speed(line->descriptor, speeds[line->speed]);
    }
    memcpy(frame + VK_FRAME_HEAD_BYTES, packet, size);
    if (write(line->descriptor, frame, vk_frame_wrap(frame, size)) < 0 && errno != EAGAIN && errno != EINTR)
        hang_up(line);
}

static void close_port(void *user) {
    port *line = user;
    hang_up(line);
    free(line->path);
    free(line);
}

bool vk_serial_open(vk_transport *transport, const char *path, vk_error *error) {
    const int descriptor = vk_tty_open(path, speeds[0], error);
    if (descriptor < 0) return false;
    port *line = vk_allocate(1, sizeof *line);
    line->path = vk_copy_text(path);
    line->descriptor = descriptor;
    line->tried_ms = vk_steady_ms();
    *transport = (vk_transport){wait_for_packet, send_packet, now_ms, close_port, line};
    return true;
}
