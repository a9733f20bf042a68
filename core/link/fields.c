#include "core/link/fields.h"

#include <vitalkit/signal.h>

/* A field begins with the number key * TYPES + type. */
typedef enum { NUMBER, TEXT, BYTES, TYPES = 4 } field_type;

typedef struct {
    uint64_t label;
    int64_t number; /* Or how many bytes. */
    const void *content;
} field;

static uint64_t label_of(vk_key key, field_type type) { return (uint64_t)key * TYPES + type; }

void vk_put_number_field(vk_packer *packer, vk_key key, int64_t number) {
    vk_pack_number(packer, label_of(key, NUMBER));
    vk_pack_signed(packer, number);
}

void vk_put_text_field(vk_packer *packer, vk_key key, const char *text) {
    vk_pack_number(packer, label_of(key, TEXT));
    vk_pack_text(packer, text);
}

void vk_put_bytes_field(vk_packer *packer, vk_key key, const uint8_t *bytes, size_t size) {
    vk_pack_number(packer, label_of(key, BYTES));
    vk_pack_number(packer, size);
    for (size_t i = 0; i < size; i++) vk_pack_byte(packer, bytes[i]);
}

static bool next_field(vk_unpacker *from, field *found) {
    if (from->size == 0) return false;
    *found = (field){.label = vk_unpack_number(from, UINT32_MAX)};
    switch (found->label % TYPES) {
    case NUMBER: found->number = vk_unpack_signed(from, INT64_MAX); break;
    case TEXT: found->content = vk_unpack_text(from); break;
    case BYTES:
        found->number = (int64_t)vk_unpack_number(from, VK_PACKET_MOST_BYTES);
        found->content = from->bytes;
        for (int64_t i = 0; i < found->number; i++) vk_unpack_byte(from);
        break;
    default: from->failed = true;
    }
    return !from->failed;
}

static bool find(vk_fields fields, vk_key key, field_type type, field *found) {
    vk_unpacker from = {.bytes = fields.bytes, .size = fields.size};
    while (next_field(&from, found))
        if (found->label == label_of(key, type)) return true;
    return false;
}

bool vk_fields_are_valid(vk_fields fields) {
    vk_unpacker from = {.bytes = fields.bytes, .size = fields.size};
    for (field found; next_field(&from, &found);) continue;
    return !from.failed;
}

int64_t vk_field_number(vk_fields fields, vk_key key, int64_t otherwise) {
    field found;
    return find(fields, key, NUMBER, &found) ? found.number : otherwise;
}

const char *vk_field_text(vk_fields fields, vk_key key, const char *otherwise) {
    field found;
    return find(fields, key, TEXT, &found) ? found.content : otherwise;
}

const uint8_t *vk_field_bytes(vk_fields fields, vk_key key, size_t *size) {
    field found;
    if (!find(fields, key, BYTES, &found)) return NULL;
    *size = (size_t)found.number;
    return found.content;
}

void vk_pack_reading(vk_packer *packer, int32_t value, int32_t before) {
    vk_pack_number(packer, value == VK_MISSING ? 0 : vk_fold((int64_t)value - before) + 1);
}

int32_t vk_unpack_reading(vk_unpacker *unpacker, int32_t before) {
    const uint64_t number = vk_unpack_number(unpacker, UINT64_C(1) << 34);
    if (number == 0) return VK_MISSING;
    const int64_t value = before + vk_unfold(number - 1);
    if (value > INT32_MIN && value <= INT32_MAX) return (int32_t)value;
    unpacker->failed = true;
    return VK_MISSING;
}
