/* The signed description that begins an update file and a slot. docs/safety.md gives its bytes. */
#ifndef VK_LINK_MANIFEST_H
#define VK_LINK_MANIFEST_H

#include <vitalkit/update.h>

enum {
    VK_MANIFEST_PROFILE_BYTES = 20,
    VK_MANIFEST_SIGNED_BYTES = 64, /* Their signature follows them. */
    VK_MANIFEST_BYTES = VK_MANIFEST_SIGNED_BYTES + VK_SIGNATURE_BYTES,
    VK_UPDATE_PIECE_BYTES = 128 /* Of the image in each request but the last. */
};

typedef struct {
    uint32_t version, size;
    char profile[VK_MANIFEST_PROFILE_BYTES];
    uint8_t digest[VK_DIGEST_BYTES];
} vk_manifest;

void vk_manifest_pack(const vk_manifest *manifest, uint8_t bytes[VK_MANIFEST_SIGNED_BYTES]);

/* False if it is none. The signature is not looked at. */
bool vk_manifest_unpack(const uint8_t bytes[VK_MANIFEST_SIGNED_BYTES], vk_manifest *manifest);

#endif
