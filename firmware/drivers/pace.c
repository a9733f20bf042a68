#include "firmware/drivers/pace.h"

enum {
    MEASURED_FRAMES = 256, /* A FIFO's count is uncertain by one frame: fewer would tell less than the data sheet. */
    STALL_PERIODS = 4,
    STALL_US = 100000 /* On top of those periods, for a chip that is slow to start. */
};

#define NS_MILLIHERTZ INT64_C(1000000000000)

void vk_pace_start(vk_pace *pace, uint32_t rate_millihertz, int64_t now_us) {
    *pace = (vk_pace){.last_us = now_us, .rate_millihertz = rate_millihertz, .period_us = 1000000000 / rate_millihertz};
}

static int64_t period_ns(const vk_pace *pace) {
    const int64_t frames = pace->frames - pace->first_frames;
    const int64_t nominal_ns = NS_MILLIHERTZ / pace->rate_millihertz;
    if (frames < MEASURED_FRAMES) return nominal_ns;
    const int64_t measured_ns = (pace->last_us - pace->first_us) * 1000 / frames;
    return measured_ns > nominal_ns / 2 ? measured_ns : nominal_ns; /* The board's clock may have stood still. */
}

uint32_t vk_pace_due(const vk_pace *pace, int64_t now_us) {
    if (now_us <= pace->last_us) return 0;
    const int64_t period = period_ns(pace);
    const int64_t frames = ((now_us - pace->last_us) * 1000 + period / 2) / period;
    return frames < INT32_MAX ? (uint32_t)frames : INT32_MAX;
}

uint32_t vk_pace_skipped(const vk_pace *pace, int64_t ready_us) {
    if (ready_us - pace->last_us < pace->period_us + pace->period_us / 2 || !pace->frames) return 0;
    return vk_pace_overflow(pace, ready_us, 1, 0);
}

uint32_t vk_pace_overflow(const vk_pace *pace, int64_t now_us, uint32_t kept, uint32_t known) {
    const uint32_t due = vk_pace_due(pace, now_us);
    return due > kept + known ? due - kept : known;
}

void vk_pace_count(vk_pace *pace, int64_t now_us, uint32_t frames) {
    if (!pace->frames) {
        pace->first_us = now_us;
        pace->first_frames = frames;
    }
    pace->frames += frames;
    pace->last_us = now_us;
}

vk_status vk_pace_drained(vk_pace *pace, int64_t now_us, uint32_t kept, uint32_t lost) {
    if (!kept)
        return now_us - pace->last_us > STALL_US + (int64_t)STALL_PERIODS * pace->period_us ? VK_ERR_TIMEOUT : VK_OK;
    vk_pace_count(pace, now_us, kept + lost);
    pace->lost += lost;
    return VK_OK;
}
