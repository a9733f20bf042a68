/* UART 0: 8 bits, no parity, one stop bit, no flow control. */
#include "firmware/ports/rp2040/gpio.h"
#include "firmware/ports/rp2040/serial.h"
#include "firmware/ports/rp2040/system.h"

static volatile struct {
    uint32_t dr, rsr, gap[4], fr, unused, ilpr, ibrd, fbrd, lcr_h, cr, ifls, imsc;
} *const uart = (void *)0x40034000;

enum { NOTHING_RECEIVED = 1 << 4, NO_ROOM = 1 << 5, GARBLED = 7 << 8 };
enum { FIFOS_ON = 1 << 4, WORDS_OF_8_BITS = 3 << 5, UART_ON = 1 << 0, SEND = 1 << 8, RECEIVE = 1 << 9 };
enum { ON_BYTES = 1 << 4, ON_ROOM = 1 << 5, ON_PAUSE = 1 << 6, BITS_A_BYTE = 10 };

static vk_rp_line line;

/* A byte that finds no room is lost, and its frame is asked for again. */
static void move(void) {
    while (!(uart->fr & NOTHING_RECEIVED)) {
        const uint32_t word = uart->dr;
        if (!(word & GARBLED) && vk_rp_room(&line.in) > 0) vk_rp_put(&line.in, (uint8_t)word);
    }
    while (vk_rp_queued(&line.out) > 0 && !(uart->fr & NO_ROOM)) uart->dr = vk_rp_take(&line.out);
    uart->imsc = ON_BYTES | ON_PAUSE | (vk_rp_queued(&line.out) > 0 ? ON_ROOM : 0);
}

void vk_rp_on_uart(void) { vk_rp_line_serve(&line); }

vk_rp_line *vk_rp_uart_start(uint32_t bit_s) {
    const uint32_t sixty_fourths = (4U * VK_RP_SYSTEM_HZ + bit_s / 2) / bit_s; /* A bit is 16 divided clocks. */
    line.move = move;
    line.bytes_per_s = bit_s / BITS_A_BYTE;
    vk_rp_reset(VK_RP_UART0);
    uart->ibrd = sixty_fourths / 64;
    uart->fbrd = sixty_fourths % 64;
    uart->lcr_h = WORDS_OF_8_BITS | FIFOS_ON; /* Only this write makes the divisor count. */
    vk_gpio_connect(GP_UART_RX, VK_GPIO_UART, VK_PULL_UP);
    uart->cr = UART_ON | SEND | RECEIVE;
    vk_gpio_connect(GP_UART_TX, VK_GPIO_UART, VK_PULL_NONE);
    move();
    vk_rp_enable(VK_IRQ_UART);
    return &line;
}
