#include "firmware/device/analysers/heart.h"
#include "firmware/device/session.h"

enum {
    EARLY_PCT = 85, /* Of the interval before: a beat that comes sooner is not taken for a normal one. */
    STALE_S = 40    /* A level lasts for a few windows. */
};

static vk_st_lead *leads_of(const vk_st_part *st) { return vk_part_room(&st->part); }

static int32_t size_of(int32_t level_uv) { return level_uv < 0 ? -level_uv : level_uv; }

/* The vital sign is the level of the lead that is furthest from zero. */
static void report(const vk_st_part *st) {
    int32_t furthest_uv = VK_MISSING;
    for (size_t i = 0; i < st->lead_count; i++) {
        const vk_st_lead *lead = &leads_of(st)[i];
        if (lead->level_uv == VK_MISSING) continue;
        if (furthest_uv == VK_MISSING || size_of(lead->level_uv) > size_of(furthest_uv)) furthest_uv = lead->level_uv;
    }
    vk_device_report(st->part.device, VK_VITAL_ST, furthest_uv);
}

static void take_event(void *user, const vk_st_event *event) {
    vk_st_lead *lead = user;
    const vk_st_part *st = lead->owner;
    const int64_t time_us = vk_feed_time(st->feed, event->time_us);
    if (event->kind == VK_ST_LEVEL) {
        lead->level_uv = event->level_uv;
        lead->level_us = time_us;
        report(st);
    } else if (event->kind == VK_ST_SHIFT_BEGAN) {
        lead->began_us = time_us;
    } else {
        vk_session_event(st->part.device, (vk_event){.type = VK_EVENT_EPISODE,
                                                     .channel = st->feed->first_channel + lead->channel,
                                                     .text = event->shift_uv < 0 ? "st_depression" : "st_elevation",
                                                     .value_count = 1,
                                                     .values = {event->shift_uv},
                                                     .time_us = lead->began_us,
                                                     .duration_us = time_us - lead->began_us});
    }
}

static void begin(vk_st_part *st, const vk_feed *feed) {
    const int first = vk_feed_find(feed, VK_KIND_ECG);
    if (first < 0) return;
    const size_t most = st->part.fitting->room_size / sizeof(vk_st_lead), count = vk_feed_count(feed, VK_KIND_ECG);
    *st = (vk_st_part){st->part, feed, count < most ? count : most, VK_MISSING};
    for (size_t i = 0; i < st->lead_count; i++) {
        vk_st_lead *lead = &leads_of(st)[i];
        *lead = (vk_st_lead){.owner = st, .level_uv = VK_MISSING, .channel = (uint8_t)((size_t)first + i)};
        const float count_uv = 1000 / (float)feed->channels[lead->channel].gain;
        vk_st_init(&lead->analyser, &(vk_st_config){vk_feed_rate_millihertz(feed), count_uv, take_event, lead});
    }
}

static void push(void *analyser, const int32_t *samples, size_t count) { vk_st_push(analyser, samples, count); }

static void hear(vk_st_lead *lead, const vk_notice *news) {
    vk_feed_pick_connected(news, lead->channel, push, &lead->analyser);
    if (lead->level_uv == VK_MISSING || news->time_us < lead->level_us + STALE_S * VK_US_PER_S) return;
    lead->level_uv = VK_MISSING;
    report(lead->owner);
}

static bool is_on_time(vk_st_part *st, int32_t interval_us) {
    const int32_t before_us = st->interval_us;
    st->interval_us = interval_us;
    return interval_us != VK_MISSING && (before_us == VK_MISSING || interval_us >= before_us / 100 * EARLY_PCT);
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_st_part *st = (vk_st_part *)part;
    if (news->kind == VK_NOTICE_FEED_OPENS) begin(st, news->feed);
    if (!st->feed || news->feed != st->feed) return;
    const bool is_normal_beat = news->kind == VK_NOTICE_BEAT && is_on_time(st, news->value);
    for (size_t i = 0; i < st->lead_count; i++) {
        vk_st_lead *lead = &leads_of(st)[i];
        if (news->kind == VK_NOTICE_FRAMES) hear(lead, news);
        if (is_normal_beat) vk_st_beat(&lead->analyser, news->nominal_us);
        if (news->kind == VK_NOTICE_FEED_CLOSES) vk_st_flush(&lead->analyser);
    }
    if (news->kind != VK_NOTICE_FEED_CLOSES) return;
    st->feed = NULL;
    vk_device_forget(part->device, VK_VITAL_BIT(ST));
}

const vk_part_type vk_st_type = {.notice = notice};
