#include "firmware/ports/rp2040/buses.h"
#include "firmware/ports/rp2040/gpio.h"
#include "firmware/ports/rp2040/system.h"

typedef struct {
    uint32_t cr0, cr1, dr, sr, cpsr;
} spi_registers;

enum { FRAMES_OF_8_BITS = 7, IDLES_HIGH = 1 << 6, SECOND_EDGE = 1 << 7, DIVIDER_AT = 8, MOST_DIVIDER = 256 };
enum { ON = 1 << 1, RECEIVED = 1 << 2, BUSY = 1 << 4, FIFO_BYTES = 8, PRESCALE = 2 };
enum { FASTEST_HZ = 8000000 /* What loose wires carry. */ };

static const struct {
    volatile spi_registers *spi;
    vk_rp_block block;
    vk_gpio sck, mosi, miso, select;
} lines[] = {[VK_SPI_ECG] = {(void *)0x40040000, VK_RP_SPI1, GP_ECG_SCK, GP_ECG_MOSI, GP_ECG_MISO, GP_ECG_CS},
             [VK_SPI_CARD] = {(void *)0x4003C000, VK_RP_SPI0, GP_CARD_SCK, GP_CARD_MOSI, GP_CARD_MISO, GP_CARD_CS}};

void vk_rp_spi_start(void) {
    for (size_t i = 0; i < sizeof lines / sizeof lines[0]; i++) {
        vk_rp_reset(lines[i].block);
        lines[i].spi->cpsr = PRESCALE;
        vk_gpio_make_output(lines[i].select, true);
        vk_gpio_connect(lines[i].sck, VK_GPIO_SPI, VK_PULL_NONE);
        vk_gpio_connect(lines[i].mosi, VK_GPIO_SPI, VK_PULL_NONE);
        vk_gpio_connect(lines[i].miso, VK_GPIO_SPI, VK_PULL_UP);
    }
}

static uint32_t format_of(uint8_t mode, uint32_t max_hz) {
    const uint32_t hz = max_hz < FASTEST_HZ ? max_hz : FASTEST_HZ;
    const uint32_t divider = (VK_RP_SYSTEM_HZ / PRESCALE + hz - 1) / hz;
    return ((divider < MOST_DIVIDER ? divider : MOST_DIVIDER) - 1) << DIVIDER_AT | (mode & 2 ? IDLES_HIGH : 0) |
           (mode & 1 ? SECOND_EDGE : 0) | FRAMES_OF_8_BITS;
}

void vk_rp_spi_select(void *user, uint8_t line, uint8_t mode, uint32_t max_hz, bool selected) {
    (void)user;
    volatile spi_registers *spi = lines[line].spi;
    const uint32_t format = format_of(mode, max_hz);
    while (spi->sr & BUSY) continue;
    if (spi->cr0 != format) {
        spi->cr1 = 0;
        spi->cr0 = format;
        spi->cr1 = ON;
    }
    vk_gpio_write(lines[line].select, !selected);
}

void vk_rp_spi_exchange(void *user, uint8_t line, const uint8_t *out, uint8_t *in, size_t size) {
    (void)user;
    volatile spi_registers *spi = lines[line].spi;
    for (size_t sent = 0, received = 0; received < size;) {
        if (sent < size && sent < received + FIFO_BYTES) {
            spi->dr = out ? out[sent] : 0xFF;
            sent++;
        } else if (spi->sr & RECEIVED) {
            const uint8_t byte = (uint8_t)spi->dr;
            if (in) in[received] = byte;
            received++;
        }
    }
}
