#include "core/dsp/maths.h"
#include "firmware/device/analysers/heart.h"
#include "firmware/device/session.h"

enum { WINDOW_S = 300 /* The usual length, for figures that can be compared. */ };

static int32_t rmssd_us(const vk_variability_part *hrv) {
    const vk_variability_figures figures = vk_variability_read(&hrv->analyser);
    return figures.has_rmssd ? 1000 * vk_round(figures.rmssd_ms) : VK_MISSING;
}

/* The vital sign is that of the window so far; the recording keeps that of each whole one. */
static void add_beat(vk_variability_part *hrv, const vk_notice *beat) {
    vk_device *device = hrv->part.device;
    const bool in_af = device->vitals[VK_VITAL_AF] == 1;
    if (beat->time_us >= hrv->window_us + WINDOW_S * VK_US_PER_S) {
        vk_session_keep(device, VK_VITAL_RMSSD, rmssd_us(hrv), hrv->window_us + WINDOW_S * VK_US_PER_S / 2);
        vk_variability_restart(&hrv->analyser);
        hrv->window_us = beat->time_us;
    }
    vk_variability_push(&hrv->analyser, &(vk_variability_beat){beat->time_us, beat->value == VK_MISSING, in_af});
    vk_device_report(device, VK_VITAL_RMSSD, in_af ? VK_MISSING : rmssd_us(hrv));
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_variability_part *hrv = (vk_variability_part *)part;
    if (news->kind == VK_NOTICE_BEAT) add_beat(hrv, news);
    if (news->kind == VK_NOTICE_VITAL && news->vital == VK_VITAL_HEART_RATE && news->value == VK_MISSING)
        vk_device_forget(part->device, VK_VITAL_BIT(RMSSD));
    if (news->kind == VK_NOTICE_RESULT && news->vital == VK_VITAL_AF)
        vk_device_conclude(part->device, VK_VITAL_RMSSD, news->value == 0 ? rmssd_us(hrv) : VK_MISSING);
    if (news->kind == VK_NOTICE_FEED_OPENS && vk_feed_find(news->feed, VK_KIND_ECG) >= 0) {
        vk_variability_init(&hrv->analyser);
        hrv->window_us = news->feed->next_us;
    }
}

const vk_part_type vk_variability_type = {.notice = notice};
