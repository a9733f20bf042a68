#include "firmware/device/spot_checks.h"

#include "firmware/device/session.h"

enum {
    CHECK_S = 10,
    DROPPED_MS = 540, /* The first 27 samples: the LEDs and their supply are still settling. */
    /* In a journal each entry takes two pages, with the block that it cuts short. After this time every other result
     * waits for the next check and shares its pages, so that 72 h and some resets fit the patch's EEPROM. */
    SINGLY_S = 24 * 3600,
    LEAD_MS = 1000, /* It is made safe this long before that check, so that a loss of power never costs both. */
    COUNTS_A_UNIT = 10,
    PULSE_RATE = 0,
    SPO2 = 1
};

static const vk_channel_info channels[] = {
    [PULSE_RATE] = {"pulse_rate", "bpm", VK_KIND_PULSE_RATE, .gain = COUNTS_A_UNIT},
    [SPO2] = {"spo2", "%", VK_KIND_SPO2, .gain = COUNTS_A_UNIT}};

static void record_held(vk_spot_checks_part *checks) {
    if (checks->holding) vk_feed_push(checks->part.device, &checks->feed, checks->frame, 1, checks->feed.next_us);
    checks->holding = false;
}

static void finish_check(vk_spot_checks_part *checks) {
    const vk_device *device = checks->part.device;
    vk_sensor_close(checks->sensor);
    checks->checking = false;
    checks->holding = true;
    if (checks->feed.count % 2 || device->now_us - device->session.origin_us < SINGLY_S * VK_US_PER_S)
        record_held(checks);
}

static int64_t step(vk_part *part) {
    vk_spot_checks_part *checks = (vk_spot_checks_part *)part;
    const vk_device *device = part->device;
    const int64_t from_us = checks->feed.next_us + DROPPED_MS * VK_US_PER_MS;
    int64_t due_us = checks->feed.next_us;
    if (!checks->feed.open || due_us >= device->session.end_us) return VK_NEVER_US;
    if (checks->checking) due_us = from_us + CHECK_S * VK_US_PER_S;
    if (checks->holding) due_us += part->fitting->every_s * VK_US_PER_S - LEAD_MS * VK_US_PER_MS;
    if (device->now_us < due_us) return due_us;
    if (checks->holding) {
        record_held(checks);
    } else if (checks->checking) {
        finish_check(checks);
    } else {
        checks->checking = true;
        checks->frame[PULSE_RATE] = checks->frame[SPO2] = VK_MISSING;
        vk_sensor_open(checks->sensor, from_us);
    }
    return device->now_us;
}

static void take_result(vk_spot_checks_part *checks, const vk_notice *result) {
    if (result->value == VK_MISSING) return;
    const int32_t counts = (result->value * COUNTS_A_UNIT + 500) / 1000;
    if (result->vital == VK_VITAL_PULSE_RATE) checks->frame[PULSE_RATE] = counts;
    if (result->vital == VK_VITAL_SPO2) checks->frame[SPO2] = counts;
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_spot_checks_part *checks = (vk_spot_checks_part *)part;
    vk_device *device = part->device;
    if (news->kind == VK_NOTICE_RESULT) take_result(checks, news);
    if (news->kind == VK_NOTICE_DESCRIBE && vk_sensor_is_there(checks->sensor))
        vk_feed_store(part, &checks->feed, vk_part_room(part), part->fitting->room_size);
    if (news->kind != VK_NOTICE_STATE) return;
    if (checks->checking) finish_check(checks);
    record_held(checks);
    if (device->state == VK_DEVICE_MEASURING && checks->feed.stream)
        vk_feed_open(device, &checks->feed, vk_session_next_slot(device, part->fitting->every_s * VK_US_PER_S));
    else
        vk_feed_close(device, &checks->feed);
}

static void init(vk_part *part) {
    vk_spot_checks_part *checks = (vk_spot_checks_part *)part;
    checks->sensor = (vk_sensor *)vk_device_find(part->device, part->fitting->details);
    checks->feed = (vk_feed){channels, 2, .frames = 1, .seconds = part->fitting->every_s};
}

const vk_part_type vk_spot_checks_type = {.init = init, .step = step, .notice = notice};
