/* The ADS1296R as a part: the chip's first channel measures respiration, and the next three are the leads. */
#include "firmware/device/sensors/ecg.h"
#include "firmware/device/session.h"

enum {
    LEADS = 3,
    RESPIRATION_GAIN = 4, /* What its maker advises. */
    HIGHEST_COUNT = (1 << 23) - 1,
    TEST_GAIN = 6,
    TEST_COUNTS = 20972 /* The chip's test signal is +-1 mV. */
};

static const char *const lead_names[][LEADS] = {[VK_PLACEMENT_LIMB] = {"I", "II", "V2"},
                                                [VK_PLACEMENT_CHEST] = {"II", "V1", "V5"},
                                                [VK_PLACEMENT_EASI] = {"ES", "AS", "AI"},
                                                [VK_PLACEMENT_OTHER] = {"ECG1", "ECG2", "ECG3"}};

static void add_channel(vk_ads129x_part *ads, uint8_t input, vk_channel_info info) {
    const uint8_t channel = ads->converter.sensor.feed.channel_count++;
    info.lowest = -HIGHEST_COUNT - 1;
    info.highest = HIGHEST_COUNT;
    ads->channels[channel] = info;
    ads->inputs[channel] = input;
}

static bool configure(vk_sensor *sensor) {
    vk_ads129x_part *ads = (vk_ads129x_part *)sensor;
    const int32_t *settings = sensor->part.device->settings.number;
    const bool testing = sensor->part.device->state == VK_DEVICE_TESTING;
    sensor->feed = (vk_feed){ads->channels, .frames = (uint32_t)settings[VK_SET_ECG_RATE_HZ], .seconds = 1};
    const double per_mv = settings[VK_SET_ECG_GAIN] * (VK_ADS129X_COUNTS_PER_VOLT(1) / 1000);
    for (int lead = 0; lead < LEADS; lead++) {
        const char *name = lead_names[settings[VK_SET_PLACEMENT]][lead];
        if (testing || settings[VK_SET_ECG_1 + lead])
            add_channel(ads, (uint8_t)(1 + lead), (vk_channel_info){name, "mV", VK_KIND_ECG, .gain = per_mv});
    }
    if (!testing && settings[VK_SET_RESPIRATION])
        add_channel(ads, 0, (vk_channel_info){"RESP", "", VK_KIND_RESPIRATION, .gain = 1});
    vk_converter_pace(&ads->converter);
    sensor->latency_us = 1500000 / settings[VK_SET_ECG_RATE_HZ]; /* The middle of its filter. */
    return sensor->feed.channel_count > 0;
}

static vk_status init_driver(vk_ads129x_part *ads) {
    const vk_device *device = ads->converter.sensor.part.device;
    const int32_t *settings = device->settings.number;
    vk_ads129x_config config = {.bus = &device->port->bus,
                                .line = VK_SPI_ECG,
                                .rate_hz = (uint16_t)settings[VK_SET_ECG_RATE_HZ],
                                .test_signal = device->state == VK_DEVICE_TESTING,
                                .respiration_decidegrees = (uint16_t)settings[VK_SET_PHASE_DECIDEGREES]};
    config.high_resolution = settings[VK_SET_HIGH_RESOLUTION] && config.rate_hz > 250; /* It has no such rate. */
    for (size_t i = 0; i < ads->converter.sensor.feed.channel_count; i++)
        config.gain[ads->inputs[i]] = config.test_signal ? TEST_GAIN : (uint8_t)settings[VK_SET_ECG_GAIN];
    if (config.gain[0]) {
        config.gain[0] = RESPIRATION_GAIN;
        config.respiration_khz = (uint8_t)settings[VK_SET_CARRIER_KHZ];
    }
    vk_device_set_pin(device, VK_PIN_ECG_CLOCK, settings[VK_SET_EXTERNAL_CLOCK]);
    return vk_ads129x_init(&ads->driver, &config);
}

static vk_status start(vk_sensor *sensor, bool afresh) {
    vk_ads129x_part *ads = (vk_ads129x_part *)sensor;
    const vk_status status = afresh ? init_driver(ads) : VK_OK;
    if (status != VK_OK) return status;
    return vk_converter_started(&ads->converter, &ads->driver.chip, vk_ads129x_start(&ads->driver));
}

static void take_frame(void *user, const int32_t *values, uint32_t lost) {
    vk_ads129x_part *ads = user;
    vk_converter_frame *frame = vk_converter_claim(&ads->converter, lost);
    if (!frame) return;
    unsigned channels_off = 0;
    for (unsigned i = 0; i < ads->converter.sensor.feed.channel_count; i++) {
        frame->values[i] = values[ads->inputs[i]];
        channels_off |= ((unsigned)ads->driver.lead_off >> ads->inputs[i] & 1) << i;
    }
    frame->channels_off = (uint8_t)channels_off;
    vk_converter_commit(&ads->converter);
}

/* A damaged frame is a lost one; if all are, the sensor falls silent and is started again. */
static bool interrupt(vk_part *part) {
    vk_ads129x_part *ads = (vk_ads129x_part *)part;
    int64_t ready_us = 0;
    if (vk_converter_listens(&ads->converter, &ready_us)) vk_ads129x_read(&ads->driver, ready_us, take_frame, ads);
    return false;
}

static bool is_test_signal(int32_t value) {
    const int32_t size = value < 0 ? -(value + 1) : value;
    return size > TEST_COUNTS * 8 / 10 && size < TEST_COUNTS * 12 / 10;
}

/* In the self-test each lead has to show the test signal, which some frames catch between its two levels. */
static vk_status read(vk_sensor *sensor, vk_batch *batch) {
    vk_ads129x_part *ads = (vk_ads129x_part *)sensor;
    if (!ads->driver.config.test_signal || ads->converter.taken == ads->converter.written)
        return vk_converter_read(sensor, batch);
    for (uint32_t i = ads->converter.taken; i != ads->converter.written; i++) {
        const int32_t *values = ads->converter.ring[i % VK_CONVERTER_FRAMES].values;
        if (is_test_signal(values[0]) && is_test_signal(values[1]) && is_test_signal(values[2]))
            return vk_converter_read(sensor, batch);
    }
    return VK_ERR_DAMAGED;
}

static void stop(vk_sensor *sensor) {
    vk_ads129x_part *ads = (vk_ads129x_part *)sensor;
    ads->converter.listening = false;
    vk_ads129x_stop(&ads->driver);
    vk_device_set_pin(sensor->part.device, VK_PIN_ECG_CLOCK, false);
}

static void notice(vk_sensor *sensor, const vk_notice *news) {
    if (news->kind != VK_NOTICE_FEED_OPENS || news->feed != &sensor->feed) return;
    vk_session_keep_setting(sensor->part.device, VK_SET_PLACEMENT);
    vk_session_keep_setting(sensor->part.device, VK_SET_ECG_GAIN);
}

static const vk_sensor_methods methods = {configure, start, read, stop, notice, VK_ECG_SENSOR};

const vk_part_type vk_ads129x_type = {VK_HARDWARE_ADS129X,
                                      VK_PROGRESS_ECG_FAILED,
                                      VK_SETTING(ECG_1) | VK_SETTING(ECG_2) | VK_SETTING(ECG_3) |
                                          VK_SETTING(ECG_RATE_HZ) | VK_SETTING(ECG_GAIN) | VK_SETTING(HIGH_RESOLUTION) |
                                          VK_SETTING(EXTERNAL_CLOCK) | VK_SETTING(PLACEMENT) | VK_SETTING(RESPIRATION) |
                                          VK_SETTING(CARRIER_KHZ) | VK_SETTING(PHASE_DECIDEGREES),
                                      VK_SENSOR(&methods),
                                      .interrupt = interrupt,
                                      .line = VK_INTERRUPT_ECG};
