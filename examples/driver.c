/* Uses one driver, the TMP117's, on a bus of your own. Here the bus is a stand-in with three registers on it. */
#include <stdio.h>

#include <vitalkit/drivers/tmp117.h>

/* On a board, this calls your I2C peripheral. */
static vk_status transfer(void *user, uint8_t address, const uint8_t *out, size_t out_size, uint8_t *in,
                          size_t in_size) {
    static const uint16_t registers[16] = {
        [0] = 0x1240 /* 36.5 C */, [1] = 0x2400 /* ready */, [15] = 0x0117 /* its id */};
    (void)user;
    if (address != VK_TMP117_ADDRESS) return VK_ERR_IO;
    if (out_size == 1 && in_size == 2) {
        in[0] = (uint8_t)(registers[out[0] % 16] >> 8);
        in[1] = (uint8_t)registers[out[0] % 16];
    }
    return VK_OK;
}

/* And these read, and wait on, a timer. */
static int64_t now_us(void *clock_us) { return *(int64_t *)clock_us; }
static void wait_us(void *clock_us, uint32_t us) { *(int64_t *)clock_us += us; }

int main(void) {
    int64_t clock_us = 0;
    const vk_bus bus = {.i2c = transfer, .now_us = now_us, .wait_us = wait_us, .user = &clock_us};
    vk_tmp117 sensor;
    int32_t counts = 0;
    const vk_tmp117_config config = {.bus = &bus, .address = VK_TMP117_ADDRESS, .averaging = 8};
    vk_status status = vk_tmp117_init(&sensor, &config);
    if (status == VK_OK) /* A driver never waits: sleep, or do other work, until it says. */
        while ((status = vk_tmp117_measure(&sensor, &counts)) == VK_BUSY) clock_us = sensor.chip.retry_us;
    if (status != VK_OK) {
        fprintf(stderr, "TMP117: %s\n", vk_status_text(status));
        return 1;
    }
    printf("%.2f C\n", (double)counts / VK_TMP117_COUNTS_PER_KELVIN);
    return 0;
}
