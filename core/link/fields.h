/* The body of a request or a reply: numbers, texts and bytes, each after its key. A reader skips keys that it does not
 * know, and a writer leaves out values that it does not know. */
#ifndef VK_LINK_FIELDS_H
#define VK_LINK_FIELDS_H

#include "core/link/protocol.h"
#include "core/record/bytes.h"

void vk_put_number_field(vk_packer *packer, vk_key key, int64_t number);
void vk_put_text_field(vk_packer *packer, vk_key key, const char *text);
void vk_put_bytes_field(vk_packer *packer, vk_key key, const uint8_t *bytes, size_t size);

/* Bytes that belong to someone else. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
} vk_fields;

/* Whether they are whole fields and nothing else. */
bool vk_fields_are_valid(vk_fields fields);

/* A field that is missing or of another type gives `otherwise`, or NULL. Pointers point into the fields. */
int64_t vk_field_number(vk_fields fields, vk_key key, int64_t otherwise);
const char *vk_field_text(vk_fields fields, vk_key key, const char *otherwise);
const uint8_t *vk_field_bytes(vk_fields fields, vk_key key, size_t *size);

/* For `otherwise`, where no value would do. */
#define VK_NO_NUMBER INT64_MIN

/* Of samples and vital signs: 0 for VK_MISSING, else the folded difference from `before`, plus 1. */
void vk_pack_reading(vk_packer *packer, int32_t value, int32_t before);
int32_t vk_unpack_reading(vk_unpacker *unpacker, int32_t before);

#endif
