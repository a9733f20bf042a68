#include "sim/board/line.h"

#include "sim/chips/model.h"

enum { BITS_A_BYTE = 10, UART_BYTES = 64 /* That the device's hardware holds for sending. */ };

static size_t put(vk_line_queue *queue, const uint8_t *bytes, size_t size) {
    size_t done = 0;
    for (; done < size && queue->count < VK_LINE_QUEUE_BYTES; done++)
        queue->bytes[(queue->first + queue->count++) % VK_LINE_QUEUE_BYTES] = bytes[done];
    return done;
}

static size_t take(vk_line_queue *queue, uint8_t *bytes, size_t most) {
    size_t done = 0;
    for (; done < most && queue->count > 0; done++, queue->count--) {
        bytes[done] = queue->bytes[queue->first];
        queue->first = (queue->first + 1) % VK_LINE_QUEUE_BYTES;
    }
    return done;
}

static size_t read_bytes(void *line, uint8_t *bytes, size_t most) {
    return take(&((vk_line *)line)->to_device, bytes, most);
}

static size_t write_bytes(void *user, const uint8_t *bytes, size_t size) {
    vk_line *line = user;
    if (line->bytes_per_s == 0) return put(&line->from_device, bytes, size);
    const int64_t byte_ns = VK_NS_PER_S / line->bytes_per_s;
    if (line->free_ns < *line->now_ns) line->free_ns = *line->now_ns;
    const size_t room = UART_BYTES - (size_t)((line->free_ns - *line->now_ns + byte_ns - 1) / byte_ns);
    const size_t done = put(&line->from_device, bytes, size < room ? size : room);
    line->free_ns += (int64_t)done * byte_ns;
    if (done == room && done < size) line->wake_ns = line->free_ns - UART_BYTES / 2 * byte_ns;
    return done;
}

void vk_line_init(vk_line *line, const int64_t *now_ns, uint32_t bit_s) {
    *line = (vk_line){.now_ns = now_ns, .bytes_per_s = bit_s / BITS_A_BYTE, .wake_ns = VK_NEVER_NS};
}

vk_serial vk_line_port(vk_line *line) { return (vk_serial){read_bytes, write_bytes, line->bytes_per_s, line}; }

size_t vk_line_send(vk_line *line, const uint8_t *bytes, size_t size) { return put(&line->to_device, bytes, size); }
size_t vk_line_receive(vk_line *line, uint8_t *bytes, size_t most) { return take(&line->from_device, bytes, most); }

void vk_line_clear(vk_line *line) { line->to_device.count = 0; }
