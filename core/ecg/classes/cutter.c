#include "core/ecg/classes/cutter.h"

#include <string.h>

/* In samples. The smoothing takes one more at each end. */
enum { BEFORE = VK_EXCERPT_BEFORE + 1, LENGTH = VK_EXCERPT_SAMPLES + 2, QRS_REACH = 8 };

static int64_t first_sample(int64_t time_us) {
    return (time_us + VK_CUTTER_SAMPLE_US / 2) / VK_CUTTER_SAMPLE_US - BEFORE;
}

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

void vk_cutter_add(vk_cutter *cutter, const int32_t *samples, size_t count) {
    for (size_t done = 0, part; done < count; done += part) {
        part = least(count - done, VK_CUTTER_KEPT - cutter->next);
        memcpy(&cutter->samples[cutter->next], samples + done, part * sizeof *samples);
        cutter->next = (cutter->next + part) % VK_CUTTER_KEPT;
    }
    cutter->count += (int64_t)count;
}

bool vk_cutter_has_passed(const vk_cutter *cutter, int64_t time_us) {
    return first_sample(time_us) + LENGTH <= cutter->count;
}

static void read_ring(const vk_cutter *cutter, int64_t first, int32_t raw[LENGTH]) {
    const int64_t oldest = cutter->count > VK_CUTTER_KEPT ? cutter->count - VK_CUTTER_KEPT : 0;
    for (size_t done = 0, part; done < LENGTH; done += part) {
        const int64_t sample = first + (int64_t)done;
        if (sample < oldest || sample >= cutter->count) {
            part = 1;
            raw[done] = VK_MISSING;
            continue;
        }
        const size_t held = (size_t)(cutter->count - sample),
                     at = (cutter->next + VK_CUTTER_KEPT - held) % VK_CUTTER_KEPT;
        part = least(least(LENGTH - done, held), VK_CUTTER_KEPT - at);
        memcpy(raw + done, &cutter->samples[at], part * sizeof *raw);
    }
}

static bool any_missing(const int32_t *samples, int count) {
    int missing = 0;
    for (int i = 0; i < count; i++) missing |= samples[i] == VK_MISSING;
    return missing;
}

static void bridge_outwards(int32_t raw[LENGTH]) {
    for (int i = BEFORE; i >= 0; i--)
        if (raw[i] == VK_MISSING) raw[i] = raw[i + 1];
    for (int i = BEFORE; i < LENGTH; i++)
        if (raw[i] == VK_MISSING) raw[i] = raw[i - 1];
}

VK_WIDE bool vk_cutter_cut(const vk_cutter *cutter, int64_t time_us, vk_excerpt *excerpt) {
    int32_t raw[LENGTH];
    read_ring(cutter, first_sample(time_us), raw);
    if (any_missing(raw + BEFORE - QRS_REACH, 2 * QRS_REACH + 1)) return false;
    if (any_missing(raw, LENGTH)) bridge_outwards(raw);
    /* 1, 2, 1 leaves a tenth of 50 Hz mains and none of 60 Hz. The offset goes first, or floats would lose the beat. */
    const int32_t offset = raw[BEFORE - QRS_REACH];
    float level[LENGTH];
    for (int i = 0; i < LENGTH; i++) level[i] = (float)(raw[i] - offset);
    for (int i = 0; i < VK_EXCERPT_SAMPLES; i++) excerpt->samples[i] = level[i] + 2 * level[i + 1] + level[i + 2];
    vk_excerpt_find_centre(excerpt);
    return true;
}
