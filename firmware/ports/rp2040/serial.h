/* The link's serial line, which is two: the UART and USB. The answer goes to the one that last brought bytes. */
#ifndef VK_RP2040_SERIAL_H
#define VK_RP2040_SERIAL_H

#include <vitalkit/port.h>

enum { VK_RP_QUEUE_BYTES = 512 };

/* Outside a handler, it is touched only while interrupts are held. */
typedef struct {
    uint8_t bytes[VK_RP_QUEUE_BYTES];
    uint32_t written, taken;
} vk_rp_queue;

static inline size_t vk_rp_queued(const vk_rp_queue *queue) { return queue->written - queue->taken; }
static inline size_t vk_rp_room(const vk_rp_queue *queue) { return VK_RP_QUEUE_BYTES - vk_rp_queued(queue); }
static inline void vk_rp_put(vk_rp_queue *queue, uint8_t byte) {
    queue->bytes[queue->written++ % VK_RP_QUEUE_BYTES] = byte;
}
static inline uint8_t vk_rp_take(vk_rp_queue *queue) { return queue->bytes[queue->taken++ % VK_RP_QUEUE_BYTES]; }

typedef struct {
    vk_rp_queue in, out;
    void (*move)(void); /* Between the queues and the hardware, as far as that goes without waiting. */
    uint32_t bytes_per_s;
} vk_rp_line;

/* Fills in `serial`, and keeps its bytes_per_s that of the line in use. */
void vk_rp_serial_start(vk_serial *serial, uint32_t bit_s, const char *serial_number);

/* For the handlers: moves bytes, and wakes the firmware if there is something to read, or room again. */
void vk_rp_line_serve(vk_rp_line *line);

vk_rp_line *vk_rp_uart_start(uint32_t bit_s);
void vk_rp_on_uart(void);

vk_rp_line *vk_rp_usb_start(const char *serial_number);
void vk_rp_on_usb(void);

#endif
