#include "host/analysis/strip/strays.h"

#include <math.h>
#include <stdlib.h>

#include "core/dsp/order.h"
#include "host/base/memory.h"

/* Shares of the usual interval. */
#define EARLY 0.85
#define WAITING 1.05
#define FULL_PAUSE 1.7 /* The intervals before and after, together. */
#define OUT_OF_STEP 0.7

static double usual_interval(const vk_results *results) {
    float *lengths_s = vk_allocate(results->beat_count, sizeof *lengths_s);
    size_t count = 0;
    for (size_t i = 1; i < results->beat_count; i++)
        if (!results->beats[i].follows_gap) lengths_s[count++] = (float)vk_results_interval_s(results, i);
    double usual_s = count > 0 ? vk_median(lengths_s, count) : NAN;
    free(lengths_s);
    return usual_s;
}

void vk_doubt_strays(vk_results *results) {
    const double usual_s = usual_interval(results);
    for (size_t i = 0; i < results->beat_count; i++) {
        vk_found_beat *beat = &results->beats[i];
        const double before = vk_results_interval_s(results, i) / usual_s,
                     after = vk_results_interval_s(results, i + 1) / usual_s;
        if ((beat->label != 'V' && beat->label != 'F') ||
            (before < EARLY && after > WAITING && before + after > FULL_PAUSE))
            continue;
        beat->label = 'Q';
        if (before < OUT_OF_STEP) beat->follows_gap = true;
        if (after < OUT_OF_STEP) beat[1].follows_gap = true;
    }
}
