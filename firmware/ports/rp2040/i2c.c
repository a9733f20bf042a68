#include "firmware/ports/rp2040/buses.h"
#include "firmware/ports/rp2040/gpio.h"
#include "firmware/ports/rp2040/system.h"

static volatile struct {
    uint32_t con, tar, sar, unused, data_cmd, ss_hcnt, ss_lcnt, fs_hcnt, fs_lcnt, gap[2];
    uint32_t intr_stat, intr_mask, raw_intr_stat, rx_tl, tx_tl, clr_intr, clr_each[10];
    uint32_t enable, status, txflr, rxflr, sda_hold, others[8], fs_spklen;
} *const i2c = (void *)0x40044000;

enum { MASTER = 1 << 0, FAST_MODE = 2 << 1, RESTART_ON = 1 << 5, SLAVE_OFF = 1 << 6 };
enum { READ = 1 << 8, STOP = 1 << 9, RESTART = 1 << 10 };
enum { ABORTED = 1 << 6, STOPPED = 1 << 9, FIFO_BYTES = 16 };

#define CYCLES(ns) ((VK_RP_SYSTEM_HZ / 1000000 * (ns) + 999) / 1000)

enum {
    LOW_NS = 1600, /* Fast mode asks for 1300 and 600. With what the controller adds, these give about 370 kHz. */
    HIGH_NS = 950,
    HOLD_NS = 300,
    SPIKE_NS = 50,
    STUCK_US = 2000, /* Without a byte. None of our chips stretches the clock. */
    HALF_CLOCK_US = 5,
    CLOCKS_A_BYTE = 9
};

static void set_line(vk_gpio pin, bool high) {
    if (high)
        vk_gpio_release(pin);
    else
        vk_gpio_make_output(pin, false);
    vk_rp_wait_us(NULL, HALF_CLOCK_US);
}

/* A chip that is sending lets go within nine clocks. A start and a stop then end what any chip was doing. */
static void free_bus(void) {
    set_line(GP_SDA, true);
    set_line(GP_SCL, true);
    for (int i = 0; i < CLOCKS_A_BYTE && !vk_gpio_read(GP_SDA); i++) {
        set_line(GP_SCL, false);
        set_line(GP_SCL, true);
    }
    set_line(GP_SDA, false);
    set_line(GP_SDA, true);
}

void vk_rp_i2c_start(void) {
    free_bus();
    vk_rp_reset(VK_RP_I2C0);
    i2c->enable = 0;
    i2c->con = MASTER | FAST_MODE | RESTART_ON | SLAVE_OFF;
    i2c->fs_lcnt = CYCLES(LOW_NS);
    i2c->fs_hcnt = CYCLES(HIGH_NS);
    i2c->fs_spklen = CYCLES(SPIKE_NS);
    i2c->sda_hold = CYCLES(HOLD_NS);
    vk_gpio_connect(GP_SDA, VK_GPIO_I2C, VK_PULL_UP);
    vk_gpio_connect(GP_SCL, VK_GPIO_I2C, VK_PULL_UP);
}

static uint32_t command_at(size_t at, const uint8_t *out, size_t out_size, size_t size) {
    const uint32_t command = at < out_size ? out[at] : READ | (at > 0 && at == out_size ? RESTART : 0);
    return at + 1 == size ? command | STOP : command;
}

/* No more is asked for than the receiving FIFO holds, so an interrupt may take as long as it likes. */
static vk_status transfer(const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size) {
    const size_t size = out_size + in_size;
    size_t asked = 0, received = 0;
    for (int64_t moved_us = vk_rp_now_us(NULL);;) {
        const int64_t now_us = vk_rp_now_us(NULL);
        const uint32_t events = i2c->raw_intr_stat;
        if (i2c->rxflr > 0 && received < in_size) {
            in[received++] = (uint8_t)i2c->data_cmd;
            moved_us = now_us;
        } else if (events & STOPPED) {
            return events & ABORTED || asked < size || received < in_size ? VK_ERR_IO : VK_OK;
        } else if (!(events & ABORTED) && asked < size && asked < out_size + received + FIFO_BYTES &&
                   i2c->txflr < FIFO_BYTES) {
            i2c->data_cmd = command_at(asked++, out, out_size, size);
            moved_us = vk_rp_now_us(NULL);
        } else if (now_us > moved_us + STUCK_US) {
            return VK_ERR_TIMEOUT;
        }
    }
}

vk_status vk_rp_i2c(void *user, uint8_t address, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size) {
    (void)user;
    uint8_t dropped;
    if (out_size + in_size == 0) { /* The controller cannot send an address alone. */
        in = &dropped;
        in_size = 1;
    }
    if (!vk_gpio_read(GP_SDA)) vk_rp_i2c_start();
    (void)i2c->clr_intr;
    i2c->tar = address;
    i2c->enable = 1;
    const vk_status status = transfer(out, out_size, in, in_size);
    i2c->enable = 0;
    if (status == VK_ERR_TIMEOUT) vk_rp_i2c_start();
    return status == VK_OK ? VK_OK : VK_ERR_IO;
}
