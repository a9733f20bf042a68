#include "host/analysis/verdict.h"

#include <math.h>

#include "host/analysis/heart_rate.h"

enum {
    SHORTEST_AF_S = 30,     /* By the clinical definition. */
    LASTING_AF_S = 300,     /* Counts however long the recording is. */
    NOTABLE_BURDEN_PCT = 5, /* Below this, brief episodes may be the detector's mistakes. */
    PREVAILING_BURDEN_PCT = 50,
    FREQUENT_ECTOPY_PCT = 10,
    LEAST_READABLE_PCT = 10,
    SLOWEST_BPM = 40 /* As a mean. No rate is too fast for the sinus node: the wearer may be running. */
};

vk_rhythm vk_set_verdict(vk_results *results, vk_rhythm rhythm, const char *reason) {
    static const char *const names[VK_RHYTHMS] = {"sinus", "af", "other", "unreadable"};
    vk_results_set_text(results, "ecg.rhythm", names[rhythm]);
    vk_results_set_text(results, "ecg.rhythm_reason", reason);
    return rhythm;
}

static bool shows(const vk_results *results, const char *kind) {
    return vk_results_episode_time(results, kind, 0, results->recording->duration_s) > 0;
}

/* NULL where the rhythm is sinus. */
static const char *why_not_sinus(const vk_results *results) {
    const vk_beat_census census = vk_count_beats(results);
    if (shows(results, "ventricular_tachycardia")) return "a run of beats looks like ventricular tachycardia";
    if (vk_results_number(results, "ecg.af.longest_s") >= SHORTEST_AF_S) {
        return "a few short stretches are as irregular as atrial fibrillation";
    }
    if (100 * (census.ventricular + census.premature) >= FREQUENT_ECTOPY_PCT * results->beat_count) {
        return "a tenth of the beats or more are ectopic";
    }
    if (vk_results_number(results, "ecg.heart_rate_bpm") < SLOWEST_BPM) return "the rate is very slow";
    if (results->lead && isnan(vk_results_number(results, "ecg.pr_ms")))
        return "no P wave can be seen before the beats";
    return NULL;
}

static vk_rhythm judge_by_findings(vk_results *results) {
    const double burden_pct = vk_results_number(results, "ecg.af.burden_pct");
    const double longest_s = vk_results_number(results, "ecg.af.longest_s");
    if (isnan(burden_pct)) return vk_set_verdict(results, VK_RHYTHM_UNREADABLE, VK_TOO_FEW_BEATS);
    if (burden_pct >= PREVAILING_BURDEN_PCT) {
        return vk_set_verdict(results, VK_RHYTHM_AF, "the intervals follow no pattern for most of the time");
    }
    if (longest_s >= LASTING_AF_S || (longest_s >= SHORTEST_AF_S && burden_pct >= NOTABLE_BURDEN_PCT)) {
        return vk_set_verdict(results, VK_RHYTHM_AF, "the intervals follow no pattern for a part of the time");
    }
    if (100 * vk_count_beats(results).readable_s < LEAST_READABLE_PCT * results->recording->duration_s) {
        return vk_set_verdict(results, VK_RHYTHM_UNREADABLE, "beats could be read in under a tenth of the recording");
    }
    const char *reason = why_not_sinus(results);
    if (reason) return vk_set_verdict(results, VK_RHYTHM_OTHER, reason);
    return vk_set_verdict(results, VK_RHYTHM_SINUS,
                          results->lead ? "P waves lead the beats, and few beats are ectopic"
                                        : "the intervals fit sinus rhythm; there is no signal to show P waves");
}

void vk_analyse_verdict(vk_results *results) {
    if (shows(results, "ventricular_fibrillation")) {
        vk_set_verdict(results, VK_RHYTHM_OTHER, "a stretch looks like ventricular flutter or fibrillation");
    } else if (vk_results_figure(results, "ecg.af.judged_s") && !vk_results_figure(results, "ecg.rhythm")) {
        judge_by_findings(results);
    }
}
