/* Update files, which are a signed manifest and then a firmware image; and sending one to a device. */
#ifndef VK_CLIENT_UPDATE_H
#define VK_CLIENT_UPDATE_H

#include "core/link/manifest.h"
#include "host/client/connection.h"

enum { VK_UPDATE_MOST_BYTES = 64 << 20 };

typedef struct {
    const char *path; /* For messages. */
    vk_manifest manifest;
    uint8_t *bytes; /* The whole file; free it. */
} vk_update;

/* The manifest gives the profile, the version and the image's size. */
vk_update vk_update_sign(vk_manifest manifest, const uint8_t *image, const uint8_t *secret_key);

/* Only the device can judge its signature. */
bool vk_update_read(vk_update *update, const char *path, vk_error *error);

/* Sends what the device still lacks of it, and has it installed: the device then restarts. */
bool vk_update_send(vk_connection *connection, const vk_update *update, vk_error *error);

/* Waits until the new image has confirmed itself; fails if the device has gone back to the old one. */
bool vk_update_await(vk_connection *connection, const vk_update *update, vk_error *error);

#endif
