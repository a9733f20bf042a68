#include "core/link/manifest.h"

#include <string.h>

#include "core/record/bytes.h"

enum { VERSION_AT = 4, SIZE_AT = 8, PROFILE_AT = 12, DIGEST_AT = PROFILE_AT + VK_MANIFEST_PROFILE_BYTES };

static const uint8_t mark[] = {'v', 'k', 'u', 1};

void vk_manifest_pack(const vk_manifest *manifest, uint8_t bytes[VK_MANIFEST_SIGNED_BYTES]) {
    memcpy(bytes, mark, sizeof mark);
    vk_set_le(bytes + VERSION_AT, sizeof manifest->version, manifest->version);
    vk_set_le(bytes + SIZE_AT, sizeof manifest->size, manifest->size);
    memcpy(bytes + PROFILE_AT, manifest->profile, sizeof manifest->profile);
    memcpy(bytes + DIGEST_AT, manifest->digest, sizeof manifest->digest);
}

bool vk_manifest_unpack(const uint8_t bytes[VK_MANIFEST_SIGNED_BYTES], vk_manifest *manifest) {
    manifest->version = (uint32_t)vk_le(bytes + VERSION_AT, sizeof manifest->version);
    manifest->size = (uint32_t)vk_le(bytes + SIZE_AT, sizeof manifest->size);
    memcpy(manifest->profile, bytes + PROFILE_AT, sizeof manifest->profile);
    memcpy(manifest->digest, bytes + DIGEST_AT, sizeof manifest->digest);
    return memcmp(bytes, mark, sizeof mark) == 0 && manifest->size > 0 && bytes[DIGEST_AT - 1] == '\0';
}
