/* Lead I on the processor's own converter, behind an analog front end. */
#include "firmware/device/sensors/ecg.h"
#include "firmware/device/session.h"

enum { RATE_HZ = 500 };

static const vk_front_end *front_end_of(const vk_sensor *sensor) { return sensor->part.fitting->details; }

static bool configure(vk_sensor *sensor) {
    sensor->feed = (vk_feed){front_end_of(sensor)->channels, 1, .frames = RATE_HZ, .seconds = 1};
    return vk_device_setting(sensor->part.device, VK_SET_ECG_1);
}

static vk_status start(vk_sensor *sensor, bool afresh) {
    const vk_adc *adc = &sensor->part.device->port->adc;
    (void)afresh;
    if (!adc->start) return VK_ERR_IO;
    return adc->start(adc->user, RATE_HZ, front_end_of(sensor)->conversions, front_end_of(sensor)->batch);
}

/* On the right wrist the arms have changed places, so the lead is mirrored in its converter's range. */
static void add_samples(vk_batch *batch, const vk_adc_batch *taken) {
    const vk_front_end *front_end = front_end_of(batch->sensor);
    const bool mirrored = vk_device_setting(batch->sensor->part.device, VK_SET_WRIST) == VK_WRIST_RIGHT;
    for (size_t i = 0; i < taken->count; i++) {
        int32_t value = taken->samples[i];
        if (mirrored) value = front_end->channels[0].highest - value;
        vk_batch_add(batch, &value, i == 0 ? taken->lost : 0);
    }
    vk_sensor_sync(batch, taken->last_us, taken->last_us);
}

static vk_status read(vk_sensor *sensor, vk_batch *batch) {
    const vk_adc *adc = &sensor->part.device->port->adc;
    for (vk_adc_batch taken; adc->take(adc->user, &taken);) add_samples(batch, &taken);
    return VK_OK;
}

static vk_status read_with_lead_off(vk_sensor *sensor, vk_batch *batch) {
    vk_device *device = sensor->part.device;
    vk_feed_set_channels_off(device, &sensor->feed, vk_device_pin(device, VK_PIN_LEAD_OFF));
    return read(sensor, batch);
}

static void stop(vk_sensor *sensor) {
    const vk_adc *adc = &sensor->part.device->port->adc;
    if (adc->stop) adc->stop(adc->user);
}

static void notice(vk_sensor *sensor, const vk_notice *news) {
    vk_device *device = sensor->part.device;
    if (news->kind == VK_NOTICE_FEED_OPENS && news->feed == &sensor->feed)
        vk_session_keep_setting(device, VK_SET_WRIST);
}

static const vk_sensor_methods methods = {configure, start, read, stop, notice, VK_ECG_SENSOR};
static const vk_sensor_methods ad8232_methods = {configure, start, read_with_lead_off, stop, NULL, VK_ECG_SENSOR};

const vk_part_type vk_adc_ecg_type = {VK_HARDWARE_ADC, VK_PROGRESS_ECG_FAILED, VK_SETTING(ECG_1) | VK_SETTING(WRIST),
                                      VK_SENSOR(&methods)};
const vk_part_type vk_ad8232_type = {VK_HARDWARE_ADC, VK_PROGRESS_ECG_FAILED, VK_SETTING(ECG_1),
                                     VK_SENSOR(&ad8232_methods)};
