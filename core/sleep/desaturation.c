#include "core/sleep/desaturation.h"

#include "core/dsp/maths.h"

enum {
    LOWEST = 500, /* No oximeter is calibrated below this. */
    HIGHEST = 1000,
    STEEPEST_PER_S = 40, /* Blood cannot change faster: the probe moved. */
    DOUBT_S = 4,         /* Readings this close to a dropout are left out with it. */
    SETTLING_S = 20,     /* An oximeter that was off for a minute needs longer. */
    LONGEST_HOLE_S = 15, /* A longer dropout could hide a fall, so the level is learnt anew. */
    BLOCK_S = 10,
    SHALLOWEST = 30,
    RECOVERY = 20, /* Above the nadir, which ends a fall. */
    SHORTEST_S = 10,
    LONGEST_S = 180 /* What stays low for longer is a new level. */
};

void vk_desaturation_init(vk_desaturation *finder, const vk_desaturation_config *config) {
    *finder = (vk_desaturation){.config = *config, .doubted_until_s = INT32_MIN};
}

static void forget_level(vk_desaturation *finder) {
    for (int i = 0; i < VK_SATURATION_BLOCKS; i++) finder->peaks[i] = (vk_saturation){0};
    finder->falling = false;
}

static vk_saturation recent_peak(vk_desaturation *finder, vk_saturation now) {
    vk_saturation *block = &finder->peaks[(uint32_t)now.time_s / BLOCK_S % VK_SATURATION_BLOCKS], top = now;
    if (block->time_s / BLOCK_S != now.time_s / BLOCK_S || now.saturation >= block->saturation) *block = now;
    for (block = finder->peaks; block < finder->peaks + VK_SATURATION_BLOCKS; block++) {
        if (now.time_s - block->time_s > VK_SATURATION_BLOCKS * BLOCK_S) continue;
        if (block->saturation > top.saturation || (block->saturation == top.saturation && block->time_s > top.time_s))
            top = *block;
    }
    return top;
}

static void follow(vk_desaturation *finder, vk_saturation now) {
    if (finder->falling) {
        finder->nadir = vk_min(finder->nadir, now.saturation);
        bool recovered = now.saturation >= finder->nadir + RECOVERY;
        int32_t length_s = now.time_s - finder->top.time_s;
        if (!recovered && length_s <= LONGEST_S) return;
        if (recovered && now.time_s - finder->left_s >= SHORTEST_S)
            finder->config.fall(finder->config.user, finder->top.time_s, now.time_s,
                                finder->top.saturation - finder->nadir);
        forget_level(finder);
    }
    finder->top = recent_peak(finder, now);
    finder->nadir = now.saturation;
    if (finder->top.saturation - now.saturation < RECOVERY) finder->left_s = now.time_s;
    finder->falling = finder->top.saturation - now.saturation >= SHALLOWEST;
}

/* Falls are sought in the median of three, so that one odd reading makes none. */
static void believe(vk_desaturation *finder, vk_saturation now) {
    finder->config.reading(finder->config.user, now.time_s, now.saturation);
    vk_saturation *before = finder->before;
    if (before[0].saturation == 0 || now.time_s - before[0].time_s > LONGEST_HOLE_S) {
        forget_level(finder);
        before[0] = before[1] = now;
    }
    int32_t low = vk_min(before[0].saturation, before[1].saturation),
            high = vk_max(before[0].saturation, before[1].saturation);
    bool is_sparse = now.time_s - before[0].time_s > 2; /* Then each reading is already a mean. */
    follow(finder, is_sparse ? now : (vk_saturation){before[0].time_s, vk_clamp(now.saturation, low, high)});
    before[1] = before[0];
    before[0] = now;
}

static void release_oldest(vk_desaturation *finder) {
    believe(finder, finder->waiting[0]);
    finder->waiting_count--;
    for (int i = 0; i < finder->waiting_count; i++) finder->waiting[i] = finder->waiting[i + 1];
}

void vk_desaturation_push(vk_desaturation *finder, int32_t time_s, int32_t saturation) {
    bool is_reading = saturation >= LOWEST && saturation <= HIGHEST;
    int32_t step = is_reading && finder->last.saturation ? saturation - finder->last.saturation : 0;
    if (!is_reading || vk_max(step, -step) > STEEPEST_PER_S * vk_min(time_s - finder->last.time_s, HIGHEST)) {
        while (finder->waiting_count > 0 && time_s - finder->waiting[finder->waiting_count - 1].time_s <= DOUBT_S)
            finder->waiting_count--;
        bool was_long =
            finder->before[0].saturation && time_s - finder->before[0].time_s > 4 * LONGEST_HOLE_S && !is_reading;
        finder->doubted_until_s = time_s + (was_long ? SETTLING_S : DOUBT_S);
    }
    finder->last = (vk_saturation){time_s, is_reading ? saturation : 0};
    if (time_s <= finder->doubted_until_s) return;
    if (finder->waiting_count == VK_SATURATION_DELAY) release_oldest(finder);
    finder->waiting[finder->waiting_count++] = finder->last;
}

void vk_desaturation_flush(vk_desaturation *finder) {
    while (finder->waiting_count > 0) release_oldest(finder);
}
