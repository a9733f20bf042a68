#include "host/analysis/strip/strip.h"
#include "host/analysis/heart_rate.h"

#include <vitalkit/af.h>

#include "host/analysis/strip/features.h"

enum { LONGEST_STRIP_S = 75, FEWEST_INTERVALS = 4, SLOW_BPM = 52, FAST_BPM = 98, WIDE_QRS_MS = 120, LONG_PR_MS = 210 };
static const double SHORTEST_READABLE_S = 5;
static const float AF_OVER_SINUS = 2.5f; /* Odds of 12 to 1: a false alarm costs more than a second strip. */

bool vk_is_strip(const vk_results *results) {
    return results->lead && results->recording->duration_s <= LONGEST_STRIP_S &&
           results->beat_count <= VK_STRIP_MOST_BEATS;
}

static vk_rhythm likeliest(const float scores[VK_RHYTHMS]) {
    vk_rhythm best = VK_RHYTHM_SINUS;
    for (vk_rhythm rhythm = best; rhythm < VK_RHYTHMS; rhythm++) {
        if (scores[rhythm] > scores[best]) best = rhythm;
    }
    return best;
}

/* The trees give no reasons, so this names the first thing that a reader can check on the trace. */
static const char *what_is_unusual(const vk_results *results, const vk_beat_census *census) {
    const double rate_bpm = vk_mean_heart_rate(results);
    if (rate_bpm < SLOW_BPM) return "the rate is slow";
    if (rate_bpm > FAST_BPM) return "the rate is fast";
    if (census->ventricular > 0) return "some beats look ventricular";
    if (census->premature > 0) return "some beats come early";
    if (vk_results_number(results, "ecg.qrs_ms") >= WIDE_QRS_MS) return "the QRS is wide";
    if (vk_results_number(results, "ecg.pr_ms") >= LONG_PR_MS) return "the PR interval is long";
    return "the timing or shape of the beats fits neither plain sinus rhythm nor atrial fibrillation";
}

vk_rhythm vk_judge_strip(vk_results *results) {
    const vk_beat_census census = vk_count_beats(results);
    if (census.intervals < FEWEST_INTERVALS || census.readable_s < SHORTEST_READABLE_S) {
        return vk_set_verdict(results, VK_RHYTHM_UNREADABLE, VK_TOO_FEW_BEATS);
    }
    vk_strip_features features;
    float scores[VK_RHYTHMS];
    vk_strip_describe(results, &features);
    vk_trees_score(&vk_strip_trees, features.values, scores);
    const vk_rhythm rhythm = likeliest(scores);
    if (rhythm == VK_RHYTHM_SINUS) return vk_set_verdict(results, rhythm, "even beats of one shape, at a usual rate");
    if (rhythm == VK_RHYTHM_OTHER) return vk_set_verdict(results, rhythm, what_is_unusual(results, &census));
    if (rhythm == VK_RHYTHM_UNREADABLE) {
        return vk_set_verdict(results, rhythm,
                              "noise hides the rhythm: keep still, and press the electrodes to the skin");
    }
    if (census.intervals < VK_AF_FEWEST_INTERVALS || scores[VK_RHYTHM_AF] - scores[VK_RHYTHM_SINUS] < AF_OVER_SINUS) {
        return vk_set_verdict(results, VK_RHYTHM_OTHER,
                              "the beats are uneven, but this strip cannot tell why: record again");
    }
    return vk_set_verdict(results, rhythm, "the intervals follow no pattern, and no steady P wave leads the beats");
}
