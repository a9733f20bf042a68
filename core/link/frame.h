/* Packets on a serial line. A frame is a zero, the packet and its CRC-32 with their zeros stuffed away (COBS), and a
 * zero: so damage costs only the frames that it touches. */
#ifndef VK_LINK_FRAME_H
#define VK_LINK_FRAME_H

#include "core/link/protocol.h"
#include "core/record/crc.h"

enum { VK_FRAME_HEAD_BYTES = 2, VK_FRAME_EXTRA_BYTES = VK_FRAME_HEAD_BYTES + VK_CRC_BYTES + 1 };

/* Makes a frame, in place, around the packet at frame + VK_FRAME_HEAD_BYTES. Returns size + VK_FRAME_EXTRA_BYTES. */
size_t vk_frame_wrap(uint8_t *frame, size_t size);

/* Takes a line's next byte into a buffer, of which *filled bytes are in use (at first none). Once a sound frame has
 * ended it returns the size of its packet, which is at the buffer's start until the next call; else 0.
 * The capacity is that of the longest packet plus VK_FRAME_EXTRA_BYTES. */
size_t vk_frame_take(uint8_t *buffer, size_t capacity, size_t *filled, uint8_t byte);

#endif
