#include "core/link/pieces.h"

#include <string.h>

size_t vk_pieces_cut(uint8_t *message, size_t size, size_t index, uint8_t *packet, size_t packet_bytes) {
    if (size <= packet_bytes) {
        if (index > 0) return 0;
        memcpy(packet, message, size);
        return size;
    }
    const size_t each = packet_bytes - 1, at = index * each, total = size + VK_CRC_BYTES;
    if (at >= total) return 0;
    if (index == 0) vk_crc_seal(message, total);
    const bool last = total - at <= each;
    const size_t count = last ? total - at : each;
    packet[0] = (uint8_t)(VK_PACKET_PIECE | (last ? VK_PIECE_LAST : 0) | index);
    memcpy(packet + 1, message + at, count);
    return 1 + count;
}

size_t vk_pieces_join(vk_pieces *pieces, uint8_t *buffer, size_t capacity, const uint8_t *packet, size_t size) {
    const uint8_t index = packet[0] & (VK_PIECE_LAST - 1);
    const size_t at = index == 0 ? 0 : pieces->filled, total = at + size - 1;
    const bool follows = index == 0 || index == pieces->next;
    *pieces = (vk_pieces){0};
    if (!follows || total > capacity) return 0;
    memcpy(buffer + at, packet + 1, size - 1);
    if (packet[0] & VK_PIECE_LAST)
        return total > VK_CRC_BYTES && vk_crc_holds(buffer, total) ? total - VK_CRC_BYTES : 0;
    *pieces = (vk_pieces){.filled = (uint16_t)total, .next = (uint8_t)(index + 1)};
    return 0;
}
