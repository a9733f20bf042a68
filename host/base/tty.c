#ifndef __wasi__
#include "host/base/tty.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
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

static bool open_terminal(vk_pty *pty, vk_error *error) {
    struct termios mode;
    pty->master = posix_openpt(O_RDWR | O_NOCTTY);
    const bool made = pty->master >= 0 && grantpt(pty->master) == 0 && unlockpt(pty->master) == 0;
    const char *name = made ? ptsname(pty->master) : NULL;
    pty->slave = name ? open(name, O_RDWR | O_NOCTTY) : -1;
    if (pty->slave >= 0 && tcgetattr(pty->slave, &mode) == 0) {
        cfmakeraw(&mode);
        if (tcsetattr(pty->slave, TCSANOW, &mode) == 0 && fcntl(pty->master, F_SETFL, O_NONBLOCK) == 0) return true;
    }
    return vk_fail(error, "no pseudo-terminal could be made: %s; check that /dev/pts is mounted", strerror(errno));
}

/* A link that an earlier run has left leads nowhere, or to the terminal that has now taken its number. */
static bool link_terminal(const vk_pty *pty, const char *path, vk_error *error) {
    struct stat own, link, target;
    if (lstat(path, &link) == 0 && S_ISLNK(link.st_mode) && fstat(pty->slave, &own) == 0 &&
        (stat(path, &target) != 0 || (S_ISCHR(target.st_mode) && target.st_rdev == own.st_rdev)))
        unlink(path);
    const char *name = ptsname(pty->master);
    if (name && symlink(name, path) == 0) return true;
    return vk_fail(error, "%s: %s; name another path for the serial port", path, strerror(errno));
}

bool vk_pty_open(vk_pty *pty, const char *path, vk_error *error) {
    pty->path = open_terminal(pty, error) && link_terminal(pty, path, error) ? path : NULL;
    if (pty->path) return true;
    vk_pty_close(pty);
    return false;
}

void vk_pty_close(vk_pty *pty) {
    if (pty->path) unlink(pty->path);
    if (pty->slave >= 0) close(pty->slave);
    if (pty->master >= 0) close(pty->master);
    *pty = (vk_pty){-1, -1, NULL};
}
#endif
