#include "core/sleep/skin.h"

enum {
    COOLEST_MILLICELSIUS = 28000, /* A wrist in a cool room stays above this, and a sensor in a warm one below. */
    WARMEST_MILLICELSIUS = 43000,
    SETTLED_MK_PER_MINUTE = 100, /* A sensor that has just been put on or taken off changes faster. */
    LONGEST_SETTLING_S = 900
};

void vk_skin_init(vk_skin *skin, vk_skin_sink *sink, void *user) { *skin = (vk_skin){.sink = sink, .user = user}; }

/* Whether `warm` is the warmer of two neighbours, by more than settled skin changes. */
static bool is_steep(const vk_skin_reading *warm, const vk_skin_reading *cool) {
    if (warm->millicelsius == VK_MISSING || cool->millicelsius == VK_MISSING) return false;
    int64_t apart_s = warm->time_s > cool->time_s ? warm->time_s - cool->time_s : cool->time_s - warm->time_s;
    return 60 * ((int64_t)warm->millicelsius - cool->millicelsius) > SETTLED_MK_PER_MINUTE * apart_s;
}

static void release_oldest(vk_skin *skin) {
    skin->sink(skin->user, &skin->held[0]);
    skin->count--;
    for (int i = 0; i < skin->count; i++) skin->held[i] = skin->held[i + 1];
}

void vk_skin_push(vk_skin *skin, int32_t time_s, int32_t millicelsius) {
    if (skin->count == VK_SKIN_DELAY) release_oldest(skin);
    vk_skin_reading *now = &skin->held[skin->count++];
    *now = (vk_skin_reading){time_s, millicelsius,
                             millicelsius >= COOLEST_MILLICELSIUS && millicelsius <= WARMEST_MILLICELSIUS};
    if (now->worn) {
        now->worn =
            skin->count == 1 || now[-1].worn || time_s - skin->off_s > LONGEST_SETTLING_S || !is_steep(now, now - 1);
        return;
    }
    skin->off_s = time_s;
    for (vk_skin_reading *at = now;
         at - skin->held >= 2 && time_s - at[-1].time_s <= LONGEST_SETTLING_S && is_steep(at - 2, at - 1); at--)
        at[-1].worn = false;
}

void vk_skin_flush(vk_skin *skin) {
    while (skin->count > 0) release_oldest(skin);
}
