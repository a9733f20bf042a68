#include "core/record/crc.h"

#include "core/record/bytes.h"

/* A CRC is linear, so two tables of 16, for the halves of a byte, do the work of one of 256. The compiler fills them.
 */
#define BIT(x) (((x) >> 1) ^ (((x)&1) * 0xEDB88320U))
#define HIGH(x) BIT(BIT(BIT(BIT(x))))
#define LOW(x)                                                                                                         \
    (((x)&1) * 0x77073096U ^ ((x) >> 1 & 1) * 0xEE0E612CU ^ ((x) >> 2 & 1) * 0x076DC419U ^ ((x) >> 3) * 0x0EDB8832U)
#define FOUR(f, x) f(x), f((x) + 1), f((x) + 2), f((x) + 3)
#define SIXTEEN(f) FOUR(f, 0U), FOUR(f, 4U), FOUR(f, 8U), FOUR(f, 12U)

uint32_t vk_crc32(uint32_t crc, const uint8_t *bytes, size_t size) {
    static const uint32_t low[16] = {SIXTEEN(LOW)}, high[16] = {SIXTEEN(HIGH)};
    crc = ~crc;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        crc = low[crc & 15] ^ high[crc >> 4 & 15] ^ crc >> 8;
    }
    return ~crc;
}

void vk_crc_seal(uint8_t *bytes, size_t size) {
    size -= VK_CRC_BYTES;
    vk_set_le(bytes + size, VK_CRC_BYTES, vk_crc32(0, bytes, size));
}

bool vk_crc_holds(const uint8_t *bytes, size_t size) { return vk_crc32(0, bytes, size) == VK_CRC_RESIDUE; }
