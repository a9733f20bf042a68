#ifndef __wasi__
#include "host/base/tty.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

bool vk_tty_set_speed(int descriptor, speed_t speed) {
    struct termios settings;
    if (tcgetattr(descriptor, &settings) != 0) return false;
    cfmakeraw(&settings);
    settings.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    settings.c_cflag = (settings.c_cflag & ~(tcflag_t)(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
    cfsetspeed(&settings, speed);
    return tcsetattr(descriptor, TCSANOW, &settings) == 0;
}

static const char *way_out(int cause) {
    if (cause == EWOULDBLOCK || cause == EBUSY) return "another program is using this port; close that first";
    if (cause == EACCES) return "you may not use this port; join its group (usually dialout) and log in again";
    return cause == ENOTTY ? "is no serial port; name a port, a memory image or a card" : NULL;
}

/* Two readers of one port would each get half of its bytes. */
int vk_tty_open(const char *path, speed_t speed, vk_error *error) {
    const int descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor >= 0 && flock(descriptor, LOCK_EX | LOCK_NB) == 0 && vk_tty_set_speed(descriptor, speed)) {
        tcflush(descriptor, TCIFLUSH);
        return descriptor;
    }
    if (way_out(errno))
        vk_error_set(error, "%s: %s", path, way_out(errno));
    else
        vk_error_set(error, "%s: cannot be opened (%s); check the cable", path, strerror(errno));
    if (descriptor >= 0) close(descriptor);
    return -1;
}

ssize_t vk_tty_read(int descriptor, void *bytes, size_t most, int wait_ms) {
    if (poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, wait_ms) <= 0) return 0;
    const ssize_t count = read(descriptor, bytes, most);
    return count > 0 ? count : count < 0 && (errno == EAGAIN || errno == EINTR) ? 0 : -1;
}
#endif
