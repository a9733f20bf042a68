#include "core/breath/rhythm.h"

#include <math.h>
#include <string.h>

#include "core/dsp/order.h"

enum {
    SAMPLE_US = 1000000 / VK_BREATH_RATE_HZ,
    PAUSE = VK_BREATHING_PAUSE_MS * VK_BREATH_RATE_HZ / 1000,
    LONGEST_BREATH = 20 * VK_BREATH_RATE_HZ, /* Before there is a rhythm to measure a pause against. */
    LONGEST_PAUSE = 120 * VK_BREATH_RATE_HZ, /* Beyond this, an electrode has more likely moved. */
    FEWEST_LENGTHS = 2
};

/* The mean change of length from breath to breath, over the mean length. The tops of noise give about 0.5. */
static const float MOST_UNEVENNESS = 0.3f;
static const float BREATHING_OUT = 0.6f; /* The share of a breath that follows its top. */

static void tell(vk_breath_rhythm *self, int64_t time, vk_breathing_event event) {
    if (time > self->last_told) self->last_told = time;
    event.time_us = self->last_told * SAMPLE_US;
    self->sink(self->user, &event);
}

static void remember(float kept[VK_BREATHS_KEPT], float value) {
    memmove(kept + 1, kept, (VK_BREATHS_KEPT - 1) * sizeof *kept);
    kept[0] = value;
}

static float median(const float kept[VK_BREATHS_KEPT], size_t count) {
    float copy[VK_BREATHS_KEPT];
    memcpy(copy, kept, sizeof copy);
    return vk_median(copy, count);
}

static bool find_rate(const vk_breath_rhythm *self, float *rate_bpm) {
    if (self->count < FEWEST_LENGTHS) return false;
    float total = self->lengths[0], change = 0;
    for (int i = 1; i < self->count; i++) {
        total += self->lengths[i];
        change += fabsf(self->lengths[i] - self->lengths[i - 1]);
    }
    const float count = self->count, mean = total / count;
    /* Among few breaths, evenness is easily chance. */
    if (change / (count - 1) > MOST_UNEVENNESS * mean * count / VK_BREATHS_KEPT) return false;
    *rate_bpm = 60 * VK_BREATH_RATE_HZ / mean;
    return true;
}

void vk_breath_rhythm_add(vk_breath_rhythm *self, int64_t onset, int64_t top, float depth) {
    vk_breathing_event event = {.onset_us = onset * SAMPLE_US, .depth = depth, .follows_gap = !self->following};
    if (self->following && !self->paused) {
        remember(self->lengths, (float)(top - self->last_top));
        remember(self->depths, depth);
        if (self->count < VK_BREATHS_KEPT) self->count++;
    }
    event.has_rate = find_rate(self, &event.rate_bpm);
    if (self->count > FEWEST_LENGTHS && (event.has_rate || self->usual_depth > 0)) {
        self->usual_length = median(self->lengths, self->count);
        self->usual_depth = median(self->depths, self->count);
    }
    self->last_top = top;
    self->following = true;
    self->paused = false;
    tell(self, top, event);
}

void vk_breath_rhythm_wait(vk_breath_rhythm *self, int64_t now) {
    if (!self->following) return;
    const int64_t waited = now - self->last_top, rest = self->last_top + (int64_t)(BREATHING_OUT * self->usual_length);
    if (waited > (self->usual_length > 0 ? LONGEST_PAUSE : LONGEST_BREATH)) {
        vk_breath_rhythm_lose(self, self->paused ? now : rest);
    } else if (!self->paused && self->usual_length > 0 && (float)waited >= self->usual_length + PAUSE) {
        self->paused = true;
        tell(self, rest, (vk_breathing_event){.kind = VK_BREATHING_PAUSE});
    }
}

void vk_breath_rhythm_lose(vk_breath_rhythm *self, int64_t now) {
    if (!self->following) return;
    tell(self, now, (vk_breathing_event){.kind = VK_BREATHING_LOST});
    *self = (vk_breath_rhythm){.sink = self->sink, .user = self->user, .last_told = self->last_told};
}
