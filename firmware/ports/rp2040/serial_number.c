/* The RP2040 has no number of its own, but its flash has. The program runs from RAM, so the flash is free to be asked.
 */
#include "firmware/ports/rp2040/system.h"

static volatile struct {
    uint32_t ctrlr0, ctrlr1, ssienr, mwcr, ser, baudr, levels[4], sr, others[13], dr;
} *const ssi = (void *)0x18000000;

static volatile uint32_t *const flash_select = (void *)0x4001800C;

enum { FRAMES_OF_8_BITS = 7 << 16, DIVIDER = 16, RECEIVED = 1 << 3, FORCE_LOW = 2 << 8, FORCE_HIGH = 3 << 8 };
enum { READ_UNIQUE_ID = 0x4B, DUMMY_BYTES = 4, ID_BYTES = 8 };

static uint8_t exchange(uint8_t byte) {
    ssi->dr = byte;
    while (!(ssi->sr & RECEIVED)) continue;
    return (uint8_t)ssi->dr;
}

const char *vk_rp_serial_number(void) {
    static const char digits[] = "0123456789ABCDEF";
    static char text[2 * ID_BYTES + 1];
    ssi->ssienr = 0;
    ssi->baudr = DIVIDER;
    ssi->ctrlr0 = FRAMES_OF_8_BITS;
    ssi->ssienr = 1;
    *flash_select = FORCE_LOW;
    exchange(READ_UNIQUE_ID);
    for (int i = 0; i < DUMMY_BYTES; i++) exchange(0);
    for (int i = 0; i < ID_BYTES; i++) {
        const uint8_t byte = exchange(0);
        text[2 * i] = digits[byte >> 4];
        text[2 * i + 1] = digits[byte & 15];
    }
    *flash_select = FORCE_HIGH;
    return text;
}
