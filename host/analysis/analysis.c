#include "host/analysis/analysis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/progress.h"

#include "host/analysis/af.h"
#include "host/analysis/apnea.h"
#include "host/analysis/beats.h"
#include "host/analysis/breathing.h"
#include "host/analysis/classes.h"
#include "host/analysis/ectopy.h"
#include "host/analysis/heart_rate.h"
#include "host/analysis/intervals.h"
#include "host/analysis/leads.h"
#include "host/analysis/motion.h"
#include "host/analysis/oximetry.h"
#include "host/analysis/pressure.h"
#include "host/analysis/pulse.h"
#include "host/analysis/temperature.h"
#include "host/analysis/variability.h"
#include "host/analysis/verdict.h"
#include "host/analysis/waves.h"

enum { MOST_ROWS = 4000000 };

/* Each may use what those before it found. */
static void (*const passes[])(vk_results *) = {
    vk_analyse_motion,   vk_analyse_beats,       vk_analyse_intervals, vk_analyse_classes,     vk_analyse_waves,
    vk_analyse_af,       vk_analyse_heart_rate,  vk_analyse_ectopy,    vk_analyse_variability, vk_analyse_leads,
    vk_analyse_verdict,  vk_analyse_pulse,       vk_analyse_breathing, vk_analyse_pressure,    vk_analyse_apnea,
    vk_analyse_oximetry, vk_analyse_temperature,
};

static double choose_step(vk_recording *recording, double wanted_s) {
    double duration_s = recording->duration_s;
    if (wanted_s <= 0) return duration_s <= 600 ? 1 : duration_s <= 6 * 3600 ? 10 : 60;
    if (duration_s / wanted_s <= MOST_ROWS) return wanted_s;
    double step_s = ceil(duration_s / MOST_ROWS);
    vk_warn(&recording->warnings, "a step of %g s would give over %d rows of trends, so it is %g s", wanted_s,
            MOST_ROWS, step_s);
    return step_s;
}

/* Scripts may count on these keys, whatever the recording holds. */
static void complete_figures(vk_results *results) {
    static const struct {
        const char *key, *reason;
    } promised[] = {
        {"ecg.heart_rate_bpm", "the recording has no ECG"},
        {"ecg.rhythm", "the recording has no ECG"},
        {"ppg.pulse_rate_bpm", "the recording has no PPG"},
        {"ppg.spo2_pct", "the recording has no red and infrared PPG"},
        {"ppg.ratio", "the recording has no red and infrared PPG"},
        {"motion.steps", "the recording has no acceleration"},
        {"temperature.mean_c", "the recording has no temperature"},
        {"oximetry.mean_pct", "the recording has no SpO2 channel"},
    };
    for (size_t i = 0; i < VK_COUNT(promised); i++)
        if (!vk_results_figure(results, promised[i].key))
            vk_results_set_unknown(results, promised[i].key, promised[i].reason);
}

static bool is_strong_motion(const vk_episode *episode) { return strcmp(episode->kind, "strong_motion") == 0; }

/* The episodes are in order, and those of strong motion do not overlap. */
static void mark_motion(vk_results *results) {
    const vk_episode *motion = results->episodes, *end = motion + results->episode_count;
    for (vk_episode *episode = results->episodes; episode < end; episode++) {
        while (motion < end && (!is_strong_motion(motion) || motion->end_s <= episode->start_s)) motion++;
        episode->in_motion = motion < end && motion->start_s < episode->end_s;
    }
}

void vk_analyse(vk_results *results, vk_recording *recording, const vk_analysis_options *options) {
    vk_results_init(results, recording, choose_step(recording, options->step_s));
    for (size_t i = 0; i < options->cuff_count; i++)
        *VK_APPEND(results->cuffs, results->cuff_count) = options->cuffs[i];
    vk_results_set_number(results, "duration_s", recording->duration_s, 3);
    double done = 0;
    for (size_t i = 0; i < VK_COUNT(passes); i++) {
        double share = passes[i] == vk_analyse_beats                                      ? 0.4
                       : passes[i] == vk_analyse_classes || passes[i] == vk_analyse_waves ? 0.2
                                                                                          : 0.01;
        vk_progress_stage("analysing", done, done + share);
        passes[i](results);
        done += share;
    }
    vk_progress_stage("", 0, 0);
    complete_figures(results);
    vk_sort_episodes(results->episodes, results->episode_count);
    mark_motion(results);
}
