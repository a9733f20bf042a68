#include "core/link/frame.h"

_Static_assert(VK_PACKET_MOST_BYTES + VK_CRC_BYTES < 254, "every distance to the next zero fits one byte");

size_t vk_frame_wrap(uint8_t *frame, size_t size) {
    const size_t end = VK_FRAME_HEAD_BYTES + size + VK_CRC_BYTES;
    vk_crc_seal(frame + VK_FRAME_HEAD_BYTES, size + VK_CRC_BYTES);
    frame[0] = frame[1] = frame[end] = 0;
    for (size_t at = end - 1, next_zero = end; at > 0; at--) {
        if (frame[at] != 0) continue;
        frame[at] = (uint8_t)(next_zero - at);
        next_zero = at;
    }
    return end + 1;
}

static size_t unwrap(uint8_t *buffer, size_t size) {
    if (size <= 1 + VK_CRC_BYTES) return 0;
    size_t next_zero = buffer[0];
    for (size_t at = 1; at < size; at++) {
        const bool is_zero = at == next_zero;
        if (is_zero) next_zero += buffer[at];
        buffer[at - 1] = is_zero ? 0 : buffer[at];
    }
    return next_zero == size && vk_crc_holds(buffer, size - 1) ? size - 1 - VK_CRC_BYTES : 0;
}

size_t vk_frame_take(uint8_t *buffer, size_t capacity, size_t *filled, uint8_t byte) {
    if (byte != 0) {
        if (*filled < capacity) buffer[(*filled)++] = byte;
        return 0;
    }
    const size_t size = *filled;
    *filled = 0;
    return size + 2 <= capacity ? unwrap(buffer, size) : 0; /* The two zeros count. */
}
