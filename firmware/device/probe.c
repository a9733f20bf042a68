#include "firmware/device/probe.h"

#include "firmware/device/session.h"

enum { LATEST_S = 2 };

static const vk_probe_methods *methods_of(const vk_probe *probe) { return probe->part.fitting->type->methods; }

static int64_t period_us(const vk_probe *probe) { return probe->part.fitting->every_s * VK_US_PER_S; }

static bool is_enabled(const vk_probe *probe) {
    return !methods_of(probe)->channels || vk_device_setting(probe->part.device, VK_SET_TEMPERATURE);
}

static void forget_readings(vk_probe *probe) { vk_device_forget(probe->part.device, methods_of(probe)->vitals); }

static bool has_slot(const vk_probe *probe) {
    return probe->feed.open && probe->feed.next_us < probe->part.device->session.end_us;
}

static void measure(vk_probe *probe) {
    vk_device *device = probe->part.device;
    const vk_probe_methods *methods = methods_of(probe);
    const bool afresh = !probe->measuring;
    int32_t frame[VK_PROBE_CHANNELS];
    if (afresh) vk_device_set_pin(device, methods->supply, true);
    const vk_status status = methods->measure(probe, afresh, frame);
    probe->measuring = status == VK_BUSY;
    if (probe->measuring) return;
    vk_device_set_pin(device, methods->supply, false);

    const bool is_due = has_slot(probe) && device->now_us >= probe->feed.next_us;
    if (status == VK_OK) {
        vk_part_succeed(&probe->part);
        probe->due_us = device->now_us + period_us(probe);
        if (is_due) vk_feed_push(device, &probe->feed, frame, 1, probe->feed.next_us);
    } else {
        probe->due_us = vk_part_fail(&probe->part, status);
        forget_readings(probe);
        /* A reading that comes a little late still counts. */
        if (!is_due) return;
        if (probe->due_us < probe->feed.next_us + LATEST_S * VK_US_PER_S) return;
        vk_feed_push(device, &probe->feed, NULL, 1, probe->feed.next_us);
    }
    if (has_slot(probe)) probe->due_us = probe->feed.next_us;
}

int64_t vk_probe_step(vk_part *part) {
    vk_probe *probe = (vk_probe *)part;
    const vk_device *device = part->device;
    const bool is_on = part->fitting->always && device->state != VK_DEVICE_ASLEEP && is_enabled(probe);
    if (!is_on && !probe->measuring && part->health != VK_BUSY && !has_slot(probe)) return VK_NEVER_US;
    if (device->now_us >= probe->due_us) measure(probe);
    return probe->due_us;
}

static void try_now(vk_probe *probe) {
    vk_part_try(&probe->part);
    if (!probe->measuring) probe->due_us = 0;
}

static void follow_state(vk_probe *probe) {
    vk_device *device = probe->part.device;
    const bool records = methods_of(probe)->channels && is_enabled(probe);
    if (device->state == VK_DEVICE_TESTING || (device->state == VK_DEVICE_STARTING && records)) try_now(probe);
    if (device->state == VK_DEVICE_MEASURING && probe->feed.stream) {
        vk_feed_open(device, &probe->feed, vk_session_next_slot(device, period_us(probe)));
        if (!probe->measuring) probe->due_us = probe->feed.next_us;
    } else if (device->state != VK_DEVICE_STARTING) {
        vk_feed_close(device, &probe->feed);
    }
    if (device->state == VK_DEVICE_ASLEEP || (device->state == VK_DEVICE_ENDING && !probe->part.fitting->always)) {
        forget_readings(probe);
        probe->due_us = 0;
    }
}

void vk_probe_notice(vk_part *part, const vk_notice *notice) {
    vk_probe *probe = (vk_probe *)part;
    if (notice->kind == VK_NOTICE_STATE) follow_state(probe);
    if (notice->kind == VK_NOTICE_SETTINGS && !is_enabled(probe)) forget_readings(probe);
    if (notice->kind == VK_NOTICE_DESCRIBE && probe->feed.channels && is_enabled(probe) &&
        part->health != VK_ERR_NOT_FOUND)
        vk_feed_store(part, &probe->feed, vk_part_room(part), part->fitting->room_size);
}

void vk_probe_init(vk_part *part) {
    vk_probe *probe = (vk_probe *)part;
    const vk_probe_methods *methods = methods_of(probe);
    probe->feed = (vk_feed){methods->channels, methods->channel_count, .frames = 1, .seconds = part->fitting->every_s};
    if (part->fitting->always) vk_part_try(part);
}
