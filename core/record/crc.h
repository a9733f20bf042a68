/* The CRC-32 of Ethernet and zip. */
#ifndef VK_RECORD_CRC_H
#define VK_RECORD_CRC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { VK_CRC_BYTES = 4 };

/* The CRC of any bytes that end in their own CRC, lowest byte first. */
#define VK_CRC_RESIDUE 0x2144DF1CU

/* Start with 0, and pass the answer on with the next piece. */
uint32_t vk_crc32(uint32_t crc, const uint8_t *bytes, size_t size);

/* In both, size includes the CRC at the end. */
void vk_crc_seal(uint8_t *bytes, size_t size);
bool vk_crc_holds(const uint8_t *bytes, size_t size);

#endif
