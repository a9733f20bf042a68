#include "host/client/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "core/link/frame.h"
#include "host/base/memory.h"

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
    struct timespec now;
    (void)user;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static bool configure(port *line) {
    struct termios settings;
    line->tried_ms = now_ms(NULL);
    if (tcgetattr(line->descriptor, &settings) != 0) return false;
    cfmakeraw(&settings);
    settings.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    settings.c_cflag = (settings.c_cflag & ~(tcflag_t)(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
    cfsetspeed(&settings, speeds[line->speed]);
    return tcsetattr(line->descriptor, TCSANOW, &settings) == 0;
}

static void hang_up(port *line) {
    const int cause = errno;
    if (line->descriptor >= 0) close(line->descriptor);
    line->descriptor = -1;
    errno = cause;
}

/* Two readers of one port would each get half of its bytes. */
static bool attach(port *line) {
    line->descriptor = open(line->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (line->descriptor >= 0 && flock(line->descriptor, LOCK_EX | LOCK_NB) == 0 && configure(line)) {
        tcflush(line->descriptor, TCIFLUSH);
        return true;
    }
    hang_up(line);
    return false;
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
    const int64_t left_ms = until_ms - now_ms(NULL);
    struct pollfd wanted = {.fd = line->descriptor, .events = POLLIN};
    if (poll(&wanted, 1, left_ms < 0 ? 0 : left_ms < REOPEN_MS ? (int)left_ms : REOPEN_MS) <= 0)
        return line->descriptor < 0 && left_ms > 0 && attach(line);
    const ssize_t count = read(line->descriptor, line->bytes, sizeof line->bytes);
    line->taken = 0;
    line->count = count > 0 ? (size_t)count : 0;
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) hang_up(line);
    return count > 0 || line->descriptor < 0;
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
    } while (listen_until(line, until_ms) && (line->descriptor < 0 || now_ms(NULL) <= until_ms + REOPEN_MS));
    return VK_TRANSPORT_QUIET;
}

static void send_packet(void *user, const uint8_t *packet, size_t size) {
    port *line = user;
    uint8_t frame[VK_PACKET_MOST_BYTES + VK_FRAME_EXTRA_BYTES];
    if (line->descriptor < 0) return;
    if (!line->understood && now_ms(NULL) >= line->tried_ms + TRIAL_MS) {
        line->speed = (line->speed + 1) % VK_COUNT(speeds);
        configure(line);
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

static const char *way_out(int cause) {
    if (cause == EWOULDBLOCK || cause == EBUSY) return "another program is using this port; close that first";
    if (cause == EACCES) return "you may not use this port; join its group (usually dialout) and log in again";
    return cause == ENOTTY ? "is no serial port; name a port, a memory image or a card" : NULL;
}

bool vk_serial_open(vk_transport *transport, const char *path, vk_error *error) {
    port *line = vk_allocate(1, sizeof *line);
    line->path = vk_copy_text(path);
    *transport = (vk_transport){wait_for_packet, send_packet, now_ms, close_port, line};
    if (attach(line)) return true;
    const int cause = errno;
    close_port(line);
    if (way_out(cause)) return vk_fail(error, "%s: %s", path, way_out(cause));
    return vk_fail(error, "%s: cannot be opened (%s); check the cable", path, strerror(cause));
}
