/* Bytes that grow, as a recorder's sink and as a file. Zeroed, it is empty; free its bytes. */
#ifndef VK_TAPE_H
#define VK_TAPE_H

#include <vitalkit/record.h>

#include "host/recording/recording.h"
#include "sim/random.h"

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} tape;

vk_status tape_append(void *to, const uint8_t *bytes, size_t size);
void tape_append_noise(tape *to, vk_random *random, size_t size);

/* Writes a scratch file of that name, and returns its path. */
const char *tape_save(const tape *from, const char *name);

/* Opens it as a .vkr file, which must work. */
vk_recording tape_open(const tape *from);

/* Whether one of the recording's warnings holds these words. */
bool has_warning(const vk_recording *recording, const char *words);

#endif
