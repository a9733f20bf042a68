#include "host/client/signing.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/input.h"
#include "host/base/output.h"

#ifdef VK_HAS_SODIUM

#include <sodium.h>

bool vk_signing_start(vk_error *error) {
    return sodium_init() >= 0 || vk_fail(error, "libsodium cannot start; check that this system has random numbers");
}

void vk_make_secret_key(uint8_t *secret) { randombytes_buf(secret, VK_SIGNING_KEY_BYTES); }

void vk_public_key_of(const uint8_t *secret, uint8_t *public_key) {
    uint8_t pair[crypto_sign_ed25519_SECRETKEYBYTES];
    crypto_sign_ed25519_seed_keypair(public_key, pair, secret);
    sodium_memzero(pair, sizeof pair);
}

void vk_sign(const uint8_t *secret, const uint8_t *bytes, size_t size, uint8_t *signature) {
    uint8_t public_key[VK_SIGNING_KEY_BYTES], pair[crypto_sign_ed25519_SECRETKEYBYTES];
    crypto_sign_ed25519_seed_keypair(public_key, pair, secret);
    crypto_sign_ed25519_detached(signature, NULL, bytes, size, pair);
    sodium_memzero(pair, sizeof pair);
}

bool vk_verify(const uint8_t *public_key, const uint8_t *signature, const uint8_t *bytes, size_t size) {
    return crypto_sign_ed25519_verify_detached(signature, bytes, size, public_key) == 0;
}

void vk_hash(const uint8_t *bytes, size_t size, uint8_t *digest) { crypto_hash_sha256(digest, bytes, size); }

#else

#pragma GCC diagnostic ignored "-Wunused-parameter"

bool vk_signing_start(vk_error *error) {
    return vk_fail(error, "keys need libsodium, which this build lacks; install libsodium-dev, and build it again");
}

void vk_make_secret_key(uint8_t *secret) { abort(); }
void vk_public_key_of(const uint8_t *secret, uint8_t *public_key) { abort(); }
void vk_sign(const uint8_t *secret, const uint8_t *bytes, size_t size, uint8_t *signature) { abort(); }
bool vk_verify(const uint8_t *public_key, const uint8_t *signature, const uint8_t *bytes, size_t size) { abort(); }
void vk_hash(const uint8_t *bytes, size_t size, uint8_t *digest) { abort(); }

#endif

enum { MOST_FILE_BYTES = 1 << 20, KEY_DIGITS = 2 * VK_SIGNING_KEY_BYTES };

static const char *const titles[] = {
    [VK_SECRET_KEY] = "vitalkit secret key ", [VK_PUBLIC_KEY] = "vitalkit public key "};

bool vk_key_read(const char *path, vk_key_kind kind, uint8_t *key, vk_error *error) {
    const size_t title_size = strlen(titles[kind]);
    size_t size = 0;
    char *text = vk_signing_start(error) ? vk_read_file(path, MOST_FILE_BYTES, &size, error) : NULL;
    if (!text) return false;
    const bool is_key =
        strncmp(text, titles[kind], title_size) == 0 && strspn(text + title_size, "0123456789abcdef") == KEY_DIGITS;
    for (size_t i = 0; is_key && i < VK_SIGNING_KEY_BYTES; i++) {
        const char *digits = text + title_size + 2 * i;
        key[i] = (uint8_t)strtoul((char[]){digits[0], digits[1], '\0'}, NULL, 16);
    }
    free(text);
    return is_key || vk_fail(error, "%s: is not a %s key; name the %s file that vitalkit keys made", path,
                             kind == VK_SECRET_KEY ? "secret" : "public", kind == VK_SECRET_KEY ? ".key" : ".pub");
}

bool vk_key_write(const char *path, vk_key_kind kind, const uint8_t *key, vk_error *error) {
    vk_output output;
    if (!vk_output_open(&output, path, error)) return false;
    fputs(titles[kind], output.file);
    for (size_t i = 0; i < VK_SIGNING_KEY_BYTES; i++) fprintf(output.file, "%02x", key[i]);
    fputc('\n', output.file);
    return vk_output_commit(&output, error);
}
