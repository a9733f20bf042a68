#include "firmware/ports/rp2040/gpio.h"

#include "firmware/ports/rp2040/system.h"

static volatile struct {
    struct {
        uint32_t status, ctrl;
    } pins[30];
    uint32_t intr[4], inte[4], intf[4], ints[4]; /* Four bits a pin. */
} *const io = (void *)0x40014000;

static volatile struct { uint32_t voltage, pins[30]; } *const pads = (void *)0x4001C000;

static volatile struct {
    uint32_t cpuid, in, high_in, unused, out, out_set, out_clear, out_xor, oe, oe_set, oe_clear;
} *const sio = (void *)0xD0000000;

enum { SCHMITT = 1 << 1, DRIVE_4_MA = 1 << 4, INPUT_ON = 1 << 6, OUTPUT_OFF = 1 << 7 };
enum { PULL_US = 50 /* Ten time constants of a 50 kilohm pull on 100 pF of wire. */ };

void vk_gpio_start(void) {
    vk_rp_reset(VK_RP_IO);
    vk_rp_reset(VK_RP_PADS);
}

void vk_gpio_connect(vk_gpio pin, vk_gpio_function function, vk_pull pull) {
    pads->pins[pin] = INPUT_ON | DRIVE_4_MA | SCHMITT | (uint32_t)pull;
    io->pins[pin].ctrl = function;
}

void vk_gpio_make_analog(vk_gpio pin) { pads->pins[pin] = OUTPUT_OFF; }

void vk_gpio_make_output(vk_gpio pin, bool high) {
    vk_gpio_write(pin, high);
    sio->oe_set = 1U << pin;
    vk_gpio_connect(pin, VK_GPIO_PLAIN, VK_PULL_NONE);
}

bool vk_gpio_read(vk_gpio pin) { return sio->in >> pin & 1; }

void vk_gpio_write(vk_gpio pin, bool high) { *(high ? &sio->out_set : &sio->out_clear) = 1U << pin; }

void vk_gpio_release(vk_gpio pin) {
    sio->oe_clear = 1U << pin;
    vk_gpio_connect(pin, VK_GPIO_PLAIN, VK_PULL_UP);
}

static bool level_under(vk_gpio pin, vk_pull pull) {
    vk_gpio_connect(pin, VK_GPIO_PLAIN, pull);
    vk_rp_wait_us(NULL, PULL_US);
    return vk_gpio_read(pin);
}

bool vk_gpio_is_driven(vk_gpio pin) {
    const bool rises = level_under(pin, VK_PULL_UP), falls = !level_under(pin, VK_PULL_DOWN);
    return !(rises && falls);
}

static uint32_t edge_bits(vk_gpio pin, vk_edge edge) { return (uint32_t)edge << 4 * (pin % 8); }

void vk_gpio_watch(vk_gpio pin, vk_edge edge) {
    level_under(pin, VK_PULL_UP);
    io->intr[pin / 8] = edge_bits(pin, VK_EDGE_EITHER);
    io->inte[pin / 8] |= edge_bits(pin, edge);
}

bool vk_gpio_take_edge(vk_gpio pin) {
    const uint32_t edges = io->ints[pin / 8] & edge_bits(pin, VK_EDGE_EITHER);
    if (edges) io->intr[pin / 8] = edges;
    return edges != 0;
}
