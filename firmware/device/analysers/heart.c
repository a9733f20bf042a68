#include "firmware/device/analysers/heart.h"

#include <string.h>

#include "firmware/device/session.h"

enum {
    FEWEST_INTERVALS = 2,
    LONGEST_INTERVAL_MS = 6000 /* After a longer pause the last rate is no longer the heart's. */
};

typedef struct {
    vk_status (*init)(vk_beats *beats, const vk_beats_config *config);
    size_t lead_size;
} detector_kind;

static int32_t rate_of(int64_t intervals, int64_t total_us) {
    return intervals < FEWEST_INTERVALS ? VK_MISSING : (int32_t)(intervals * 60000 * VK_US_PER_S / total_us);
}

static void forget_rate(vk_heart_part *heart) {
    heart->interval_count = 0;
    vk_device_forget(heart->part.device, VK_VITAL_BIT(HEART_RATE));
}

static void add_interval(vk_heart_part *heart, int32_t interval_us) {
    memmove(heart->intervals_us + 1, heart->intervals_us, sizeof heart->intervals_us - sizeof(int32_t));
    heart->intervals_us[0] = interval_us;
    if (heart->interval_count < VK_HEART_INTERVALS) heart->interval_count++;
    heart->total_us += interval_us;
    heart->total_count++;
    int32_t sum_us = 0;
    for (size_t i = 0; i < heart->interval_count; i++) sum_us += heart->intervals_us[i];
    vk_device_report(heart->part.device, VK_VITAL_HEART_RATE, rate_of(heart->interval_count, sum_us));
}

static void take_event(void *user, const vk_beats_event *event) {
    vk_heart_part *heart = user;
    vk_device *device = heart->part.device;
    if (event->kind == VK_BEATS_QUALITY) {
        vk_device_report(device, VK_VITAL_ECG_QUALITY, (int32_t)event->quality);
        if (event->quality != VK_ECG_READABLE) forget_rate(heart);
        return;
    }
    const int64_t nominal_us = event->time_us - heart->beat_us;
    const bool has_interval = !event->follows_gap && nominal_us > 0 && nominal_us <= LONGEST_INTERVAL_MS * VK_US_PER_MS;
    const int32_t interval_us = has_interval ? (int32_t)vk_feed_duration(heart->feed, nominal_us) : VK_MISSING;
    heart->beat_us = event->time_us;
    heart->heard_us = vk_feed_time(heart->feed, event->time_us);
    if (has_interval) add_interval(heart, interval_us);
    vk_session_event(device, (vk_event){.type = VK_EVENT_BEAT, .text = "N", .time_us = heart->heard_us});
    vk_device_tell(device, &(vk_notice){VK_NOTICE_BEAT, .value = interval_us, .feed = heart->feed,
                                        .time_us = heart->heard_us, .nominal_us = event->time_us});
}

static void begin(vk_heart_part *heart, const vk_feed *feed) {
    const int first = vk_feed_find(feed, VK_KIND_ECG);
    const detector_kind *kind = heart->part.fitting->type->methods;
    if (first < 0) return;
    const size_t most = heart->part.fitting->room_size / kind->lead_size, count = vk_feed_count(feed, VK_KIND_ECG);
    *heart = (vk_heart_part){
        .part = heart->part, .first_channel = (uint8_t)first, .lead_count = (uint8_t)(count < most ? count : most)};
    const vk_beats_config config = {vk_feed_rate_millihertz(feed),
                                    heart->lead_count,
                                    vk_part_room(&heart->part),
                                    feed->channels[first].lowest,
                                    feed->channels[first].highest,
                                    take_event,
                                    heart};
    if (kind->init(&heart->detector, &config) == VK_OK) heart->feed = feed;
}

static void push(void *detector, const int32_t *frames, size_t count) { vk_beats_push(detector, frames, count); }

static void hear(vk_heart_part *heart, const vk_notice *notice) {
    vk_device *device = heart->part.device;
    const unsigned all_leads = (1u << vk_feed_count(heart->feed, VK_KIND_ECG)) - 1;
    const unsigned leads_off = heart->feed->channels_off >> heart->first_channel & all_leads;
    if (device->vitals[VK_VITAL_LEADS_OFF] != (int32_t)leads_off) {
        vk_beats_set_leads_off(&heart->detector, leads_off);
        vk_device_report(device, VK_VITAL_LEADS_OFF, (int32_t)leads_off);
    }
    vk_feed_pick(notice, heart->first_channel, heart->lead_count, push, &heart->detector);
    const int64_t silence_us = heart->feed->next_us - heart->heard_us;
    if (heart->interval_count && silence_us > (LONGEST_INTERVAL_MS + VK_BEATS_DELAY_MS) * VK_US_PER_MS)
        forget_rate(heart);
}

static void end(vk_heart_part *heart) {
    vk_device *device = heart->part.device;
    vk_beats_flush(&heart->detector);
    const int32_t rate = rate_of(heart->total_count, heart->total_us);
    vk_device_conclude(device, VK_VITAL_HEART_RATE, rate);
    if (rate == VK_MISSING) {
        vk_device_conclude(device, VK_VITAL_ECG_QUALITY, device->vitals[VK_VITAL_ECG_QUALITY]);
        vk_device_announce(device, VK_PROGRESS_ECG_NOT_VALID);
    }
    vk_device_forget(device, VK_VITAL_BIT(HEART_RATE) | VK_VITAL_BIT(ECG_QUALITY) | VK_VITAL_BIT(LEADS_OFF));
    heart->feed = NULL;
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_heart_part *heart = (vk_heart_part *)part;
    if (news->kind == VK_NOTICE_FEED_OPENS) begin(heart, news->feed);
    if (!heart->feed || news->feed != heart->feed) return;
    if (news->kind == VK_NOTICE_FRAMES) hear(heart, news);
    if (news->kind == VK_NOTICE_FEED_CLOSES) end(heart);
}

static const detector_kind full = {vk_beats_init, sizeof(vk_beats_lead)};
static const detector_kind small = {vk_beats_init_small, VK_BEATS_SMALL_LEAD_BYTES};

const vk_part_type vk_heart_type = {.notice = notice, .methods = &full};
const vk_part_type vk_small_heart_type = {.notice = notice, .methods = &small};
