#include "core/dsp/maths.h"
#include "firmware/device/analysers/body.h"

static void take_event(void *user, const vk_breathing_event *event) {
    const vk_breathing_part *breathing = user;
    const bool has_rate = event->kind == VK_BREATHING_BREATH && event->has_rate;
    vk_device_report(breathing->part.device, VK_VITAL_BREATH_RATE,
                     has_rate ? 100 * vk_round(event->rate_bpm * 10) : VK_MISSING);
}

static void begin(vk_breathing_part *breathing, const vk_feed *feed) {
    const int channel = vk_feed_find(feed, VK_KIND_RESPIRATION);
    const vk_breathing_config config = {vk_feed_rate_millihertz(feed), take_event, breathing};
    if (channel < 0 || vk_breathing_init(&breathing->analyser, &config) != VK_OK) return;
    breathing->feed = feed;
    breathing->channel = (uint8_t)channel;
}

static void push(void *analyser, const int32_t *samples, size_t count) { vk_breathing_push(analyser, samples, count); }

static void notice(vk_part *part, const vk_notice *news) {
    vk_breathing_part *breathing = (vk_breathing_part *)part;
    if (news->kind == VK_NOTICE_FEED_OPENS) begin(breathing, news->feed);
    if (!breathing->feed || news->feed != breathing->feed) return;
    if (news->kind == VK_NOTICE_FRAMES) vk_feed_pick_connected(news, breathing->channel, push, &breathing->analyser);
    if (news->kind != VK_NOTICE_FEED_CLOSES) return;
    breathing->feed = NULL;
    vk_device_forget(part->device, VK_VITAL_BIT(BREATH_RATE));
}

const vk_part_type vk_breathing_type = {.notice = notice};
