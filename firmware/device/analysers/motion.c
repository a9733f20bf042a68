#include "firmware/device/analysers/body.h"

enum { AXES = 3 };

static void take_second(void *user, const vk_motion_second *second) {
    vk_motion_part *motion = user;
    vk_device *device = motion->part.device;
    vk_device_report(device, VK_VITAL_STEPS, motion->steps += second->steps);
    vk_device_report(device, VK_VITAL_ACTIVITY, second->activity ? (int32_t)second->activity : VK_MISSING);
    vk_device_report(device, VK_VITAL_CADENCE, second->cadence_spm ? 1000 * second->cadence_spm : VK_MISSING);
    if (!vk_profile_of(device)->on_wrist)
        vk_device_report(device, VK_VITAL_POSTURE, second->posture ? (int32_t)second->posture : VK_MISSING);
}

static void push(void *analyser, const int32_t *frames, size_t count) { vk_motion_push(analyser, frames, count); }

static void notice(vk_part *part, const vk_notice *news) {
    vk_motion_part *motion = (vk_motion_part *)part;
    const vk_feed *feed = news->feed;
    if (!feed || feed->channels[0].kind != VK_KIND_ACCELERATION) return;
    if (news->kind == VK_NOTICE_FEED_OPENS) {
        const vk_motion_config config = {vk_feed_rate_millihertz(feed), (uint32_t)feed->channels[0].gain, take_second,
                                         motion};
        vk_motion_init(&motion->analyser, &config);
    } else if (news->kind == VK_NOTICE_FRAMES) {
        vk_feed_pick(news, 0, AXES, push, &motion->analyser);
    } else {
        vk_motion_flush(&motion->analyser);
        vk_device_forget(part->device, VK_VITAL_BIT(ACTIVITY) | VK_VITAL_BIT(CADENCE) | VK_VITAL_BIT(POSTURE));
    }
}

const vk_part_type vk_motion_type = {.notice = notice};
