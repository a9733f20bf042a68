#include "firmware/ports/rp2040/serial.h"

#include "firmware/ports/rp2040/system.h"

static vk_rp_line *uart, *usb, *in_use;
static bool wants_room;

void vk_rp_line_serve(vk_rp_line *line) {
    line->move();
    if (vk_rp_queued(&line->in) > 0 || (wants_room && vk_rp_room(&line->out) >= VK_RP_QUEUE_BYTES / 2)) vk_rp_wake();
}

static size_t read_bytes(void *user, uint8_t *bytes, size_t most) {
    size_t count = 0;
    vk_rp_hold_interrupts();
    if (vk_rp_queued(&uart->in) > 0) in_use = uart;
    if (vk_rp_queued(&usb->in) > 0) in_use = usb;
    while (count < most && vk_rp_queued(&in_use->in) > 0) bytes[count++] = vk_rp_take(&in_use->in);
    if (count > 0) in_use->move();
    vk_rp_allow_interrupts();
    ((vk_serial *)user)->bytes_per_s = in_use->bytes_per_s;
    return count;
}

static size_t write_bytes(void *user, const uint8_t *bytes, size_t size) {
    (void)user;
    size_t count = 0;
    vk_rp_hold_interrupts();
    while (count < size && vk_rp_room(&in_use->out) > 0) vk_rp_put(&in_use->out, bytes[count++]);
    wants_room = count < size;
    vk_rp_line_serve(in_use);
    vk_rp_allow_interrupts();
    return count;
}

void vk_rp_serial_start(vk_serial *serial, uint32_t bit_s, const char *serial_number) {
    in_use = uart = vk_rp_uart_start(bit_s);
    usb = vk_rp_usb_start(serial_number);
    *serial = (vk_serial){read_bytes, write_bytes, in_use->bytes_per_s, serial};
}
