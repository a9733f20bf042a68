/* Keys, signatures and digests, by libsodium. */
#ifndef VK_CLIENT_SIGNING_H
#define VK_CLIENT_SIGNING_H

#include <vitalkit/update.h>

#include "host/base/error.h"

enum { VK_SIGNING_KEY_BYTES = 32 };

typedef enum { VK_SECRET_KEY, VK_PUBLIC_KEY } vk_key_kind;

/* Fails in a build without libsodium. Only after it, or vk_key_read, do the rest work. */
bool vk_signing_start(vk_error *error);

void vk_make_secret_key(uint8_t *secret);
void vk_public_key_of(const uint8_t *secret, uint8_t *public_key);
void vk_sign(const uint8_t *secret, const uint8_t *bytes, size_t size, uint8_t *signature);
bool vk_verify(const uint8_t *public_key, const uint8_t *signature, const uint8_t *bytes, size_t size);
void vk_hash(const uint8_t *bytes, size_t size, uint8_t *digest);

/* A key's file is one line: its kind in words, and its bytes in hexadecimal. */
bool vk_key_read(const char *path, vk_key_kind kind, uint8_t *key, vk_error *error);
bool vk_key_write(const char *path, vk_key_kind kind, const uint8_t *key, vk_error *error);

#endif
