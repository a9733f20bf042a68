/* Serial ports: raw, 8N1, without flow control. */
#ifndef VK_HOST_TTY_H
#define VK_HOST_TTY_H

#include <stdint.h>
#include <sys/types.h>
#include <termios.h>

#include "host/base/error.h"

/* A descriptor that does not block and is locked against other readers; or -1. */
int vk_tty_open(const char *path, speed_t speed, vk_error *error);
bool vk_tty_set_speed(int descriptor, speed_t speed);

/* Waits up to so long. Returns how many bytes came, or -1 once the port is gone. */
ssize_t vk_tty_read(int descriptor, void *bytes, size_t most, int wait_ms);

/* A pseudo-terminal, which clients take for a serial port. Its slave stays open, so that they may come and go. */
typedef struct {
    int master, slave; /* The master does not block. */
    const char *path;
} vk_pty;

/* Links it at `path`, which it keeps. */
bool vk_pty_open(vk_pty *pty, const char *path, vk_error *error);
void vk_pty_close(vk_pty *pty);

#endif
