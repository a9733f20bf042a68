/* The wiring file: which profile runs, and on which of the computer's devices. docs/linux.md describes it. */
#ifndef VK_LINUX_WIRING_H
#define VK_LINUX_WIRING_H

#include <vitalkit/device.h>

#include "host/base/error.h"

/* The lines of a GPIO chip: each vk_pin, and then each vk_interrupt. */
enum { VK_LINUX_LINES = VK_PINS + VK_INTERRUPTS, VK_LINUX_TEXT_BYTES = 256 };

typedef struct {
    bool is_wired, is_active_low;
    uint32_t offset;
} vk_linux_line;

/* A text that is not given is empty. */
typedef struct {
    const vk_profile *profile;
    char storage[VK_LINUX_TEXT_BYTES], i2c[VK_LINUX_TEXT_BYTES], spi[VK_LINUX_TEXT_BYTES], gpio[VK_LINUX_TEXT_BYTES];
    char serial[VK_LINUX_TEXT_BYTES], terminal[VK_LINUX_TEXT_BYTES], bluetooth[VK_LINUX_TEXT_BYTES];
    char serial_number[17];
    uint32_t storage_mib;
    vk_linux_line lines[VK_LINUX_LINES];
} vk_linux_wiring;

bool vk_linux_read_wiring(vk_linux_wiring *wiring, const char *path, vk_error *error);

/* As the file names it. */
const char *vk_linux_line_name(size_t line);

#endif
