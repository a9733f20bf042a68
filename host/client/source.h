/* Where recordings come from: a device at the end of a line, or its memory as an image or a card. */
#ifndef VK_CLIENT_SOURCE_H
#define VK_CLIENT_SOURCE_H

#include <glob.h>

#include "host/client/connection.h"
#include "host/formats/vkr_image.h"

typedef struct {
    const char *name;
    vk_connection *connection; /* One of these two is NULL. */
    vk_image *image;
} vk_source;

/* A serial port, "ble:NAME-OR-ADDRESS", an image, a card, or "auto". Close it only after success. */
bool vk_source_open(vk_source *source, const char *name, vk_error *error);
void vk_source_close(vk_source *source);

bool vk_source_is_bluetooth(const char *name);
bool vk_source_is_port(const char *path);

/* Adds the names that "auto" tries to a zeroed list, and returns their patterns. */
const char *vk_source_find_ports(glob_t *ports);

/* Greets whatever is on a port, once at each bit rate. */
vk_connection *vk_source_probe(const char *path, vk_error *error);

typedef struct {
    uint16_t volume;
    uint32_t id;
    uint64_t size;      /* Of one under way, as much as is safe in the memory. */
    uint64_t lost_size; /* Known only of an image: damaged bytes, which are copied as zeros. */
    bool finished, uncertain;
    vk_record_start start;
    int64_t duration_ms; /* -1 where it cannot be told. */
    size_t place;        /* Among an image's. */
} vk_listed_recording;

/* The caller frees the list, whatever the outcome. */
bool vk_source_list(vk_source *source, vk_listed_recording **list, size_t *count, vk_error *error);

/* Is given a recording's bytes in order. It is false, with the error set, to stop. */
typedef bool vk_byte_taker(void *user, const uint8_t *bytes, size_t size, vk_error *error);

/* VK_OK; VK_ERR_IDENTITY if the recording does not have the fetch's tail at its offset; else the error is set. */
vk_status vk_source_fetch(vk_source *source, const vk_listed_recording *recording, vk_fetch fetch, vk_byte_taker *take,
                          void *user, vk_error *error);

/* These explain a status that the device gave for its memory. The second is false. */
const char *vk_memory_words(vk_status status);
bool vk_memory_failure(const char *name, vk_status status, vk_error *error);

#endif
