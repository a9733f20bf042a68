#include "firmware/device/analysers/pulse.h"

#include <vitalkit/motion.h>

#include "core/dsp/maths.h"

enum { FINGER_SHARE = 32 /* Of the converter's range: a finger gives back over ten times that. */ };

static const uint32_t VITALS =
    VK_VITAL_BIT(PULSE_RATE) | VK_VITAL_BIT(SPO2) | VK_VITAL_BIT(PERFUSION) | VK_VITAL_BIT(PPG_QUALITY);

static void report(vk_device *device, vk_vital vital, bool is_known, float value) {
    vk_device_report(device, vital, is_known ? 10 * vk_round(value * 100) : VK_MISSING);
}

static void take_reading(void *user, const vk_pulse_reading *reading) {
    vk_device *device = user;
    const bool is_good = reading->quality == VK_PULSE_GOOD;
    vk_device_report(device, VK_VITAL_PPG_QUALITY, (int32_t)(is_good ? reading->oxygen_quality : reading->quality));
    report(device, VK_VITAL_PERFUSION, reading->has_perfusion, reading->perfusion_pct);
    report(device, VK_VITAL_PULSE_RATE, is_good, reading->rate_bpm);
    report(device, VK_VITAL_SPO2, reading->oxygen_quality == VK_PULSE_GOOD, reading->spo2_pct);
}

static float coefficient(const vk_device *device, vk_setting setting) {
    return (float)vk_device_setting(device, setting) / 1000;
}

static void begin(vk_pulse_part *pulse, const vk_feed *feed) {
    vk_device *device = pulse->part.device;
    const vk_pulse_config config = {.rate_millihertz = vk_feed_rate_millihertz(feed),
                                    .is_light = true,
                                    .finger = feed->channels[0].highest / FINGER_SHARE,
                                    .full_scale = feed->channels[0].highest,
                                    .curve = {coefficient(device, VK_SET_SPO2_A), coefficient(device, VK_SET_SPO2_B),
                                              coefficient(device, VK_SET_SPO2_C)},
                                    .reading_sink = take_reading,
                                    .user = device};
    if (vk_pulse_init(&pulse->analyser, &config) == VK_OK) pulse->feed = feed;
}

/* A frame is red, and then infrared. */
static void push(void *analyser, const int32_t *frames, size_t count) {
    for (size_t i = 0; i < count; i++) vk_pulse_push(analyser, &frames[2 * i + 1], &frames[2 * i], 1);
}

/* The last reading is the result. */
static void end(vk_pulse_part *pulse) {
    vk_device *device = pulse->part.device;
    vk_pulse_flush(&pulse->analyser);
    vk_device_announce(device, VK_PROGRESS_PEAKS_DONE);
    vk_device_announce(device, VK_PROGRESS_AUTOCORRELATION_DONE);
    if (device->vitals[VK_VITAL_PULSE_RATE] == VK_MISSING) vk_device_announce(device, VK_PROGRESS_PULSE_NOT_VALID);
    for (vk_vital vital = 0; vital < VK_VITALS; vital++)
        if (VITALS >> vital & 1) vk_device_conclude(device, vital, device->vitals[vital]);
    vk_device_forget(device, VITALS);
    pulse->feed = NULL;
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_pulse_part *pulse = (vk_pulse_part *)part;
    if (news->kind == VK_NOTICE_FEED_OPENS && news->feed->channels[0].kind == VK_KIND_RED) begin(pulse, news->feed);
    if (pulse->feed && news->vital == VK_VITAL_ACTIVITY && news->value >= VK_ACTIVITY_WALKING)
        vk_pulse_note_motion(&pulse->analyser);
    if (!pulse->feed || news->feed != pulse->feed) return;
    if (news->kind == VK_NOTICE_FRAMES) vk_feed_pick(news, 0, 2, push, &pulse->analyser);
    if (news->kind == VK_NOTICE_FEED_CLOSES) end(pulse);
}

const vk_part_type vk_pulse_type = {.notice = notice};
