/* What the peer is told without asking: status, the steps of a measurement, vital signs, results and beats. */
#include <string.h>

#include "firmware/device/link_jobs.h"

enum {
    LOOK_MS = 1000,
    LOOKS_A_REFRESH = 10, /* Then all is told again, in case a message was lost. */
    MOST_TRACE_HZ = 2000,
    READING_MOST_BYTES = 6
};

static void stop_watching(vk_link_news *news) {
    news->wants_vitals = news->wants_beats = false;
    news->trace_hz = 0;
    news->vitals_due = news->results_due = 0;
    news->beat_count = 0;
}

void vk_link_start_afresh(vk_link_part *link) {
    link->transfer = (vk_link_transfer){0};
    stop_watching(&link->news);
    link->news.step_count = 0;
    link->news.status_due = false;
}

vk_status vk_link_watch(vk_link_part *link, vk_fields request, vk_packer *reply) {
    vk_link_news *news = &link->news;
    const int64_t trace_hz = vk_field_number(request, VK_KEY_TRACE_HZ, 0);
    (void)reply;
    if (trace_hz < 0 || trace_hz > MOST_TRACE_HZ) return VK_ERR_ARGUMENT;
    stop_watching(news);
    news->wants_vitals = vk_field_number(request, VK_KEY_VITALS, 0) != 0;
    news->wants_beats = vk_field_number(request, VK_KEY_BEATS, 0) != 0;
    news->trace_hz = (uint16_t)trace_hz;
    news->look_us = 0;
    news->looks = 0;
    for (size_t i = 0; i < VK_VITALS; i++) news->told[i] = VK_MISSING;
    return VK_OK;
}

static void gather_beat(vk_link_news *news, const vk_device *device, const vk_notice *notice) {
    if (!news->wants_beats || news->beat_count == VK_LINK_QUEUED_BEATS) return;
    if (!vk_link_has_session(device) || notice->time_us < device->session.origin_us) return;
    news->beats[news->beat_count].time_ms = (uint32_t)((notice->time_us - device->session.origin_us) / VK_US_PER_MS);
    news->beats[news->beat_count++].interval_ms =
        notice->value == VK_MISSING ? VK_MISSING : (notice->value + 500) / 1000;
}

void vk_link_gather_news(vk_link_part *link, const vk_notice *notice) {
    vk_link_news *news = &link->news;
    vk_device *device = link->part.device;
    switch (notice->kind) {
    case VK_NOTICE_STATE:
        if (device->state == VK_DEVICE_WAITING || device->state == VK_DEVICE_STARTING)
            news->results_known = news->results_due = 0;
        news->status_due = true;
        break;
    case VK_NOTICE_REPORT: news->status_due = true; break;
    case VK_NOTICE_PROGRESS:
        if (news->step_count < VK_LINK_QUEUED_STEPS) news->steps[news->step_count++] = (uint8_t)notice->value;
        break;
    case VK_NOTICE_RESULT:
        news->results[notice->vital] = notice->value;
        news->results_known |= UINT32_C(1) << notice->vital;
        if (news->wants_vitals) news->results_due |= UINT32_C(1) << notice->vital;
        break;
    case VK_NOTICE_BEAT: gather_beat(news, device, notice); break;
    default: return;
    }
    if (link->greeted) device->step_again = true;
}

static void look(vk_link_news *news, const vk_device *device) {
    const bool refreshes = news->looks == 0;
    news->look_us = device->now_us + LOOK_MS * VK_US_PER_MS;
    news->looks = (uint8_t)((news->looks + 1) % LOOKS_A_REFRESH);
    if (refreshes) news->results_due = news->results_known;
    for (size_t i = 0; i < VK_VITALS; i++) {
        if (device->vitals[i] != news->told[i] || (refreshes && device->vitals[i] != VK_MISSING))
            news->vitals_due |= UINT32_C(1) << i;
        news->told[i] = device->vitals[i];
    }
}

/* As many as fit one packet, so that none depends on another. */
static void compose_readings(vk_message_type type, const int32_t *values, uint32_t *due, size_t most_bytes,
                             vk_packer *message) {
    vk_pack_byte(message, (uint8_t)type);
    for (uint8_t i = 0; i < (uint8_t)VK_VITALS && message->size + READING_MOST_BYTES <= most_bytes; i++) {
        if (!(*due >> i & 1)) continue;
        *due &= ~(UINT32_C(1) << i);
        vk_pack_byte(message, i);
        vk_pack_reading(message, values[i], 0);
    }
}

void vk_link_compose_news(vk_link_part *link, vk_packer *message) {
    vk_link_news *news = &link->news;
    const vk_device *device = link->part.device;
    if (news->wants_vitals && device->now_us >= news->look_us) look(news, device);
    if (news->step_count > 0) {
        vk_pack_byte(message, VK_MESSAGE_PROGRESS);
        vk_pack_text(message, vk_progress_name((vk_progress)news->steps[0]));
        memmove(news->steps, news->steps + 1, --news->step_count);
    } else if (news->results_due) {
        compose_readings(VK_MESSAGE_RESULTS, news->results, &news->results_due, vk_link_packet_bytes(link), message);
    } else if (news->status_due) {
        news->status_due = false;
        vk_pack_byte(message, VK_MESSAGE_STATUS);
        vk_link_put_status(device, message);
    } else if (news->vitals_due) {
        compose_readings(VK_MESSAGE_VITALS, news->told, &news->vitals_due, vk_link_packet_bytes(link), message);
    } else if (news->beat_count > 0) {
        vk_pack_byte(message, VK_MESSAGE_BEAT);
        vk_pack_number(message, news->beats[0].time_ms);
        vk_pack_reading(message, news->beats[0].interval_ms, 0);
        memmove(news->beats, news->beats + 1, --news->beat_count * sizeof news->beats[0]);
    }
}
