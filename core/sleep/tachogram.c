#include "core/sleep/tachogram.h"

#include <math.h>
#include <string.h>

#include "core/dsp/maths.h"
#include "core/dsp/order.h"

enum {
    NEIGHBOURS = VK_TACHOGRAM_NEIGHBOURS,
    MOST_MISSED = 3,
    LONGEST_BRIDGE_US = 10000000 /* A straight line still follows a cycle of a minute across this. */
};
static const float SHORTEST_S = 0.3f, LONGEST_USUAL_S = 2;
static const float USUAL_QUANTILE = 0.3f, USUAL_STEP = 0.02f; /* Low, so that missed beats do not raise it. */
static const float MISSED_RATIO = 1.7f;
static const float FROM_NEIGHBOURS = 0.2f, FROM_USUAL = 0.55f; /* The largest differences of a sinus interval. */

static void draw_line_to(vk_tachogram *tachogram, int64_t time_us, float value) {
    const float from = tachogram->has_kept ? tachogram->kept : value;
    const int64_t length_us = time_us - tachogram->kept_us;
    const float slope = (value - from) / (float)length_us;
    for (; tachogram->next_us < time_us; tachogram->next_us += VK_TACHOGRAM_STEP_US) {
        tachogram->sink(tachogram->user, from + slope * (float)(tachogram->next_us - tachogram->kept_us),
                        tachogram->has_kept && length_us <= LONGEST_BRIDGE_US);
    }
    tachogram->kept = value;
    tachogram->kept_us = time_us;
    tachogram->has_kept = true;
}

static void add_interval(vk_tachogram *tachogram, int64_t middle_us, float interval_s) {
    memmove(tachogram->recent + 1, tachogram->recent, (NEIGHBOURS - 1) * sizeof *tachogram->recent);
    memmove(tachogram->middles_us + 1, tachogram->middles_us, (NEIGHBOURS - 1) * sizeof *tachogram->middles_us);
    tachogram->recent[0] = vk_logf(interval_s);
    tachogram->middles_us[0] = middle_us;
    if (tachogram->recent_count < NEIGHBOURS) tachogram->recent_count++;
    if (tachogram->recent_count < NEIGHBOURS) return;

    float sorted[NEIGHBOURS];
    memcpy(sorted, tachogram->recent, sizeof sorted);
    const float value = tachogram->recent[NEIGHBOURS / 2];
    if (fabsf(value - vk_median(sorted, NEIGHBOURS)) < FROM_NEIGHBOURS &&
        fabsf(value - vk_logf(tachogram->usual_s)) < FROM_USUAL) {
        draw_line_to(tachogram, tachogram->middles_us[NEIGHBOURS / 2], value);
    }
}

void vk_tachogram_push(vk_tachogram *tachogram, int64_t beat_us) {
    const int64_t interval_us = tachogram->has_beat ? beat_us - tachogram->last_beat_us : 0;
    const float interval_s = (float)interval_us / 1e6f;
    tachogram->last_beat_us = beat_us;
    tachogram->has_beat = true;
    if (interval_s < SHORTEST_S) return;

    const float usual_s = tachogram->usual_s > 0 ? tachogram->usual_s : interval_s;
    const float step = USUAL_STEP * (interval_s > usual_s ? USUAL_QUANTILE : USUAL_QUANTILE - 1);
    tachogram->usual_s = vk_minf(usual_s * (1 + step), LONGEST_USUAL_S);
    const float ratio = interval_s / tachogram->usual_s;
    if (ratio >= MOST_MISSED + 1.5f) return;
    add_interval(tachogram, beat_us - interval_us / 2,
                 interval_s / (float)(ratio > MISSED_RATIO ? vk_round(ratio) : 1));
}
