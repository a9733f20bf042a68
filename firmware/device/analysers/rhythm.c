#include "firmware/device/analysers/heart.h"
#include "firmware/device/session.h"

enum { SILENCE_S = 20 /* Without beats for this long, the rhythm is no longer known. */ };

typedef struct {
    vk_status (*init)(vk_af *af, const vk_af_config *config);
} analyser_kind;

static int32_t vital_of(vk_af_state state) { return state == VK_AF_UNKNOWN ? VK_MISSING : state == VK_AF_PRESENT; }

static void take_event(void *user, const vk_af_event *event) {
    vk_device *device = ((vk_part *)user)->device;
    static const char *const names[] = {[VK_AF_UNKNOWN] = "(U", [VK_AF_ABSENT] = "(N", [VK_AF_PRESENT] = "(AFIB"};
    vk_session_event(device,
                     (vk_event){.type = VK_EVENT_RHYTHM, .text = names[event->state], .time_us = event->time_us});
    vk_device_report(device, VK_VITAL_AF, vital_of(event->state));
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_rhythm_part *rhythm = (vk_rhythm_part *)part;
    if (news->kind == VK_NOTICE_BEAT) {
        vk_af_push(&rhythm->analyser, &(vk_af_beat){news->time_us, .follows_gap = news->value == VK_MISSING});
        rhythm->beat_us = news->time_us;
        rhythm->has_beats = true;
    } else if (news->kind == VK_NOTICE_FRAMES) {
        if (!rhythm->has_beats || news->time_us < rhythm->beat_us + SILENCE_S * VK_US_PER_S) return;
        vk_af_flush(&rhythm->analyser);
        rhythm->has_beats = false;
    } else if (news->feed && vk_feed_find(news->feed, VK_KIND_ECG) >= 0) {
        const analyser_kind *kind = part->fitting->type->methods;
        if (news->kind == VK_NOTICE_FEED_OPENS) kind->init(&rhythm->analyser, &(vk_af_config){take_event, rhythm});
        if (news->kind == VK_NOTICE_FEED_CLOSES)
            vk_device_conclude(part->device, VK_VITAL_AF, vital_of(vk_af_flush(&rhythm->analyser)));
        rhythm->has_beats = false;
    }
}

static const analyser_kind full = {vk_af_init}, small = {vk_af_init_small};

const vk_part_type vk_rhythm_type = {.notice = notice, .methods = &full};
const vk_part_type vk_small_rhythm_type = {.notice = notice, .methods = &small};
