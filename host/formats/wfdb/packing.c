#include "host/formats/wfdb/packing.h"

#include <string.h>

#include "core/dsp/wide.h"
#include "host/base/memory.h"

static inline int32_t signed_bits(uint32_t value, int bits) { return (int32_t)(value << (32 - bits)) >> (32 - bits); }
static inline uint32_t word(const uint8_t *bytes) { return bytes[0] | (uint32_t)bytes[1] << 8; }

static void unpack_8(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++) samples[i] = signed_bits(bytes[i], 8);
}

static void unpack_16(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++) {
        int16_t sample; /* As one load, which vectorises far better than two bytes. */
        memcpy(&sample, bytes + 2 * i, sizeof sample);
        samples[i] = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? sample : signed_bits(word(bytes + 2 * i), 16);
    }
}

static void unpack_24(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++, bytes += 3) samples[i] = signed_bits(bytes[0] | word(bytes + 1) << 8, 24);
}

static void unpack_32(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++, bytes += 4) samples[i] = (int32_t)(word(bytes) | word(bytes + 2) << 16);
}

static void unpack_61(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++, bytes += 2) samples[i] = signed_bits((uint32_t)bytes[0] << 8 | bytes[1], 16);
}

static void unpack_80(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++) samples[i] = bytes[i] - 128;
}

static void unpack_160(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++) samples[i] = (int32_t)word(bytes + 2 * i) - 32768;
}

#ifdef VK_ONLY_WIDE
#include <immintrin.h>

/* Eight groups a step: each sample's two bytes go to a word, from whose top it is shifted down with its sign. It reads
 * four bytes past them, so it stops short of the end, and returns how many groups it did. */
VK_ONLY_WIDE static size_t unpack_212_wide(const uint8_t *bytes, size_t groups, int32_t *samples) {
    const __m256i pairs = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 1, 3, 4, 5, 4, 6, 7, 8, 7, 9, 10, 11, 10));
    size_t done = 0;
    for (; done + 10 <= groups; done += 8) {
        const uint8_t *at = bytes + 3 * done;
        __m256i words = _mm256_shuffle_epi8(_mm256_loadu2_m128i((const void *)(at + 12), (const void *)at), pairs);
        __m256i raised = _mm256_slli_epi16(words, 4);
        __m256i second = _mm256_or_si256(_mm256_and_si256(words, _mm256_set1_epi16(-0x1000)),
                                         _mm256_and_si256(raised, _mm256_set1_epi16(0xFF0)));
        __m256i both = _mm256_srai_epi16(_mm256_blend_epi16(raised, second, 0xAA), 4);
        _mm256_storeu_si256((void *)(samples + 2 * done), _mm256_cvtepi16_epi32(_mm256_castsi256_si128(both)));
        _mm256_storeu_si256((void *)(samples + 2 * done + 8), _mm256_cvtepi16_epi32(_mm256_extracti128_si256(both, 1)));
    }
    return done;
}
#endif

static void unpack_212(const uint8_t *bytes, size_t groups, int32_t *samples) {
    size_t i = 0;
#ifdef VK_ONLY_WIDE
    if (VK_IS_WIDE) i = unpack_212_wide(bytes, groups, samples);
#endif
    for (bytes += 3 * i; i < groups; i++, bytes += 3) {
        samples[2 * i] = signed_bits(word(bytes), 12);
        samples[2 * i + 1] = signed_bits((bytes[1] & 0xF0u) << 4 | bytes[2], 12);
    }
}

static void unpack_310(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++, bytes += 4) {
        uint32_t first = word(bytes), second = word(bytes + 2);
        *samples++ = signed_bits(first >> 1, 10);
        *samples++ = signed_bits(second >> 1, 10);
        *samples++ = signed_bits(first >> 11 | second >> 11 << 5, 10);
    }
}

static void unpack_311(const uint8_t *bytes, size_t groups, int32_t *samples) {
    for (size_t i = 0; i < groups; i++, bytes += 4)
        for (int shift = 0; shift < 30; shift += 10)
            *samples++ = signed_bits((word(bytes) | word(bytes + 2) << 16) >> shift, 10);
}

const vk_packing *vk_wfdb_packing(int format) {
    static const vk_packing packings[] = {
        {8, 32, 1, 1, unpack_8},     {16, 16, 1, 2, unpack_16},   {24, 24, 1, 3, unpack_24},
        {32, 32, 1, 4, unpack_32},   {61, 16, 1, 2, unpack_61},   {80, 8, 1, 1, unpack_80},
        {160, 16, 1, 2, unpack_160}, {212, 12, 2, 3, unpack_212}, {310, 10, 3, 4, unpack_310},
        {311, 10, 3, 4, unpack_311}, {508, 8, 1, 1, NULL},        {516, 16, 1, 2, NULL},
        {524, 24, 1, 3, NULL},
    };
    for (size_t i = 0; i < VK_COUNT(packings); i++)
        if (packings[i].format == format) return &packings[i];
    return NULL;
}

int32_t vk_packing_missing(const vk_packing *packing) { return (int32_t)(-((int64_t)1 << (packing->bits - 1))); }

int64_t vk_packing_samples(const vk_packing *packing, int64_t bytes) {
    int64_t rest = bytes % packing->group_bytes;
    int64_t partial = packing->format == 310 ? rest / 2 : rest * 8 / packing->bits;
    return bytes / packing->group_bytes * packing->group_samples + partial;
}
