/* A message that is longer than the line's packets travels, with its CRC-32, in numbered pieces. */
#ifndef VK_LINK_PIECES_H
#define VK_LINK_PIECES_H

#include "core/link/protocol.h"
#include "core/record/crc.h"

/* Writes packet number `index` of a message and returns its size, or 0 past the last. A short message is its own one
 * packet. After its `size` bytes the message must have room for VK_CRC_BYTES more. */
size_t vk_pieces_cut(uint8_t *message, size_t size, size_t index, uint8_t *packet, size_t packet_bytes);

static inline bool vk_is_piece(uint8_t first_byte) {
    return (first_byte & (VK_PACKET_CELL | VK_PACKET_PIECE)) == VK_PACKET_PIECE;
}

/* Zeroed, it awaits a first piece. */
typedef struct {
    uint16_t filled;
    uint8_t next;
} vk_pieces;

/* Adds a piece to the buffer. Returns the message's size once that is whole and sound; else 0. */
size_t vk_pieces_join(vk_pieces *pieces, uint8_t *buffer, size_t capacity, const uint8_t *packet, size_t size);

#endif
