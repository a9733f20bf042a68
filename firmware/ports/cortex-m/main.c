/* The least of ports: a loop, an interrupt and a clock, on an MPS2 board, where no chip answers. */
#include "firmware/ports/cortex-m/core.h"
#include "firmware/ports/cortex-m/firmware.h"

enum { TICKS_A_MICROSECOND = 25 };

static vk_device *device;

/* The timer goes round in 171 s, and the loop looks at it far more often. */
static int64_t now_us(void *user) {
    static int64_t time_us;
    (void)user;
    time_us += (~vk_timer.value - (uint32_t)time_us * TICKS_A_MICROSECOND) / TICKS_A_MICROSECOND;
    return time_us;
}

static void wait_until(int64_t time_us) {
    while (now_us(NULL) < time_us) continue;
}

static void wait_us(void *user, uint32_t us) { wait_until(now_us(user) + us + 1); }

static vk_status i2c(UNUSED void *user, UNUSED uint8_t address, UNUSED const uint8_t *out, UNUSED size_t out_size,
                     UNUSED uint8_t *in, UNUSED size_t in_size) {
    return VK_ERR_IO;
}

static void spi_select(UNUSED void *user, UNUSED uint8_t line, UNUSED uint8_t mode, UNUSED uint32_t max_hz,
                       UNUSED bool selected) {}

static void spi_exchange(UNUSED void *user, UNUSED uint8_t line, UNUSED const uint8_t *out, uint8_t *in, size_t size) {
    while (in && size-- > 0) in[size] = 0xFF;
}

void vk_on_fault(void) {
    for (;;) continue;
}

void vk_on_interrupt(void) { vk_firmware.interrupt(device, VK_INTERRUPT_ECG); }

void vk_main(void) {
    static const vk_port port = {.bus = {i2c, spi_select, spi_exchange, now_us, wait_us, NULL}};
    device = vk_firmware.init(&port);
    for (;;) wait_until(vk_firmware.step(device));
}
