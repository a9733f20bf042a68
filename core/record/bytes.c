#include "core/record/bytes.h"

#include <string.h>

enum { MORE = 0x80 };

void vk_set_le(uint8_t *bytes, size_t size, uint64_t value) {
    for (size_t i = 0; i < size; i++, value >>= 8) bytes[i] = (uint8_t)value;
}

uint64_t vk_le(const uint8_t *bytes, size_t size) {
    uint64_t value = 0;
    while (size > 0) value = value << 8 | bytes[--size];
    return value;
}

/* A round number's low bytes are zero; reversed, it is short. */
static uint64_t reversed(uint64_t bits) {
    uint64_t result = 0;
    for (size_t i = 0; i < sizeof bits; i++, bits >>= 8) result = result << 8 | (bits & 0xFF);
    return result;
}

void vk_pack_byte(vk_packer *packer, uint8_t byte) {
    if (packer->size < packer->capacity) packer->bytes[packer->size] = byte;
    packer->size++;
}

void vk_pack_number(vk_packer *packer, uint64_t number) {
    for (; number >= MORE; number >>= 7) vk_pack_byte(packer, (uint8_t)(number | MORE));
    vk_pack_byte(packer, (uint8_t)number);
}

void vk_pack_signed(vk_packer *packer, int64_t number) { vk_pack_number(packer, vk_fold(number)); }

void vk_pack_real(vk_packer *packer, double real) {
    uint64_t bits;
    _Static_assert(sizeof bits == sizeof real, "a double must have 64 bits");
    memcpy(&bits, &real, sizeof bits);
    vk_pack_number(packer, reversed(bits));
}

void vk_pack_text(vk_packer *packer, const char *text) {
    for (; text && *text; text++) vk_pack_byte(packer, (uint8_t)*text);
    vk_pack_byte(packer, 0);
}

size_t vk_number_size(uint64_t number) {
    size_t size = 1;
    for (; number >= MORE; number >>= 7) size++;
    return size;
}

static uint8_t fail(vk_unpacker *unpacker) {
    unpacker->failed = true;
    unpacker->size = 0;
    return 0;
}

uint8_t vk_unpack_byte(vk_unpacker *unpacker) {
    if (unpacker->size == 0) return fail(unpacker);
    unpacker->size--;
    return *unpacker->bytes++;
}

uint64_t vk_unpack_number(vk_unpacker *unpacker, uint64_t highest) {
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        uint8_t byte = vk_unpack_byte(unpacker);
        number |= (uint64_t)(byte & (MORE - 1)) << shift;
        if (byte < MORE) return number <= highest && !unpacker->failed ? number : fail(unpacker);
    }
    return fail(unpacker);
}

int64_t vk_unpack_signed(vk_unpacker *unpacker, int64_t highest) {
    return vk_unfold(vk_unpack_number(unpacker, vk_fold(highest) + 1));
}

double vk_unpack_real(vk_unpacker *unpacker) {
    uint64_t bits = reversed(vk_unpack_number(unpacker, UINT64_MAX));
    double real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

const char *vk_unpack_text(vk_unpacker *unpacker) {
    const char *text = (const char *)unpacker->bytes;
    while (vk_unpack_byte(unpacker) != 0) continue;
    return unpacker->failed ? "" : text;
}
