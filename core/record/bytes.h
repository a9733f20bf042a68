/* Numbers and text in bytes, as blocks and the store's pages have them. Running past the end is noted, never done. */
#ifndef VK_RECORD_BYTES_H
#define VK_RECORD_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Little-endian, in up to 8 bytes. */
void vk_set_le(uint8_t *bytes, size_t size, uint64_t value);
uint64_t vk_le(const uint8_t *bytes, size_t size);

/* 0, -1, 1, -2, ... as 0, 1, 2, 3, ... */
static inline uint64_t vk_fold(int64_t value) { return (uint64_t)value << 1 ^ (value < 0 ? UINT64_MAX : 0); }
static inline int64_t vk_unfold(uint64_t value) { return (int64_t)(value >> 1) ^ -(int64_t)(value & 1); }

/* `size` goes on counting past `capacity`, so with a capacity of 0 it only measures. */
typedef struct {
    uint8_t *bytes;
    size_t capacity, size;
} vk_packer;

void vk_pack_byte(vk_packer *packer, uint8_t byte);
void vk_pack_number(vk_packer *packer, uint64_t number); /* Seven bits a byte, lowest first. */
void vk_pack_signed(vk_packer *packer, int64_t number);
void vk_pack_real(vk_packer *packer, double real);
void vk_pack_text(vk_packer *packer, const char *text); /* With its zero; NULL is empty. */

size_t vk_number_size(uint64_t number);

/* After a failure everything reads as 0 or empty. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
    bool failed;
} vk_unpacker;

uint8_t vk_unpack_byte(vk_unpacker *unpacker);
uint64_t vk_unpack_number(vk_unpacker *unpacker, uint64_t highest);
int64_t vk_unpack_signed(vk_unpacker *unpacker, int64_t highest); /* From -highest - 1. */
double vk_unpack_real(vk_unpacker *unpacker);
const char *vk_unpack_text(vk_unpacker *unpacker); /* Points into the bytes. */

#endif
