/* The MCP3562 as a part: lead I on CH0-CH1, lead II on CH2-CH3. */
#include "firmware/device/sensors/ecg.h"

enum {
    CLOCK_HZ = 8000000,
    OVERSAMPLING = 256,
    BOTH_PAIRS = 3,
    FRAME_CLOCKS = 2 * 4 * 3 * OVERSAMPLING, /* Two conversions, each of 3 x OSR periods of a quarter of the clock. */
    STUCK_FRAMES = CLOCK_HZ / FRAME_CLOCKS / 2, /* Half a second: no wave is clipped for so long. */
    COMMON_FACTOR = 512,                        /* Of the two. */
    NEAR_RAIL = (1 << 22) / 16 * 15,            /* The amplifiers clip at half of the range. */
    FRAME_US = FRAME_CLOCKS / (CLOCK_HZ / 1000000)
};

static bool configure(vk_sensor *sensor) {
    const vk_front_end *front_end = sensor->part.fitting->details;
    sensor->feed = (vk_feed){front_end->channels, 2, .frames = CLOCK_HZ / COMMON_FACTOR, FRAME_CLOCKS / COMMON_FACTOR};
    sensor->latency_us = FRAME_US * 3 / 4; /* The middle of the first conversion. */
    vk_converter_pace((vk_converter *)sensor);
    return true;
}

static vk_status start(vk_sensor *sensor, bool afresh) {
    vk_mcp356x_part *mcp = (vk_mcp356x_part *)sensor;
    const vk_device *device = sensor->part.device;
    if (afresh) {
        const vk_mcp356x_config config = {&device->port->bus, VK_SPI_ECG, CLOCK_HZ, OVERSAMPLING, BOTH_PAIRS};
        vk_device_set_pin(device, VK_PIN_ECG_CLOCK, true);
        vk_mcp356x_init(&mcp->driver, &config);
        mcp->last_lead_1 = VK_MISSING;
        mcp->railed[0] = mcp->railed[1] = 0;
    }
    return vk_converter_started(&mcp->converter, &mcp->driver.chip, vk_mcp356x_start(&mcp->driver));
}

/* The board cannot sense its electrodes, but an open input drives the amplifier to its rail. */
static unsigned is_off(uint16_t *railed, int32_t value) {
    if (value > -NEAR_RAIL && value < NEAR_RAIL)
        *railed = 0;
    else if (*railed < STUCK_FRAMES && value != VK_MISSING)
        ++*railed;
    return *railed == STUCK_FRAMES;
}

/* Lead II was converted halfway between this lead I and the last, so their mean is lead I at that same moment. */
static void take_frame(void *user, const int32_t *values, uint32_t lost) {
    vk_mcp356x_part *mcp = user;
    const int32_t last = mcp->last_lead_1;
    mcp->last_lead_1 = values[0];
    vk_converter_frame *frame = vk_converter_claim(&mcp->converter, lost);
    if (!frame) return;
    const bool has_both = lost == 0 && last != VK_MISSING && values[0] != VK_MISSING;
    frame->values[0] = has_both ? (last + values[0]) / 2 : values[0];
    frame->values[1] = values[1];
    frame->channels_off = (uint8_t)(is_off(&mcp->railed[0], values[0]) | is_off(&mcp->railed[1], values[1]) << 1);
    vk_converter_commit(&mcp->converter);
}

static bool interrupt(vk_part *part) {
    vk_mcp356x_part *mcp = (vk_mcp356x_part *)part;
    int64_t ready_us = 0;
    if (vk_converter_listens(&mcp->converter, &ready_us)) vk_mcp356x_read(&mcp->driver, ready_us, take_frame, mcp);
    return false;
}

static void stop(vk_sensor *sensor) {
    vk_mcp356x_part *mcp = (vk_mcp356x_part *)sensor;
    mcp->converter.listening = false;
    vk_mcp356x_stop(&mcp->driver);
    vk_device_set_pin(sensor->part.device, VK_PIN_ECG_CLOCK, false);
}

static const vk_sensor_methods methods = {configure, start, vk_converter_read, stop, NULL, VK_ECG_SENSOR};

const vk_part_type vk_mcp356x_type = {VK_HARDWARE_MCP356X, VK_PROGRESS_ECG_FAILED, VK_SENSOR(&methods),
                                      .interrupt = interrupt, .line = VK_INTERRUPT_ECG};
