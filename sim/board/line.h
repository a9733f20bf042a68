/* A serial line between the device and whoever runs the board. */
#ifndef VK_SIM_BOARD_LINE_H
#define VK_SIM_BOARD_LINE_H

#include <vitalkit/port.h>

enum { VK_LINE_QUEUE_BYTES = 4096 };

typedef struct {
    uint8_t bytes[VK_LINE_QUEUE_BYTES];
    size_t first, count;
} vk_line_queue;

typedef struct {
    vk_line_queue to_device, from_device;
    const int64_t *now_ns;
    uint32_t bytes_per_s;
    int64_t free_ns; /* When all that the device has sent is out. */
    int64_t wake_ns; /* When it takes more, after it has refused some. */
} vk_line;

/* At 0 bit/s, bytes take no time. */
void vk_line_init(vk_line *line, const int64_t *now_ns, uint32_t bit_s);
vk_serial vk_line_port(vk_line *line);

/* The other end; run the board afterwards. Both answer how many bytes they moved. */
size_t vk_line_send(vk_line *line, const uint8_t *bytes, size_t size);
size_t vk_line_receive(vk_line *line, uint8_t *bytes, size_t most);

/* The device forgets what it has not read. */
void vk_line_clear(vk_line *line);

#endif
