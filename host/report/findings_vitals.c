/* The findings of every signal but the ECG. */
#include <math.h>

#include "host/analysis/pulse.h"
#include "host/analysis/spo2.h"
#include "host/report/sentences.h"

enum { NOTABLE_PER_H = 5, LOW_SPO2_PCT = 90, MOSTLY_PCT = 80 };

static const double LEAST_EXPLAINED = 0.1; /* Of the variance, by a cosine whose peak is worth naming. */

static double figure(const vk_author *author, const char *key) { return vk_results_number(author->results, key); }

static void mark_if(vk_author *author, bool notable) {
    author->findings.items[author->findings.count - 1].notable = notable;
}

static void find_recorded_rate(vk_author *author) {
    if (vk_has_heart(author->results) || !vk_results_have(author->results, VK_KIND_HEART_RATE)) return;
    if (vk_begin_figure(author, "Heart rate", "ecg.heart_rate_bpm"))
        vk_add(author, "%.0f bpm on average, as the device recorded it.", figure(author, "ecg.heart_rate_bpm"));
}

static void find_pulse(vk_author *author) {
    const bool has_light = vk_ppg_channel(author->results->recording) != NULL;
    if (!has_light && !vk_results_have(author->results, VK_KIND_PULSE_RATE)) return;
    if (!vk_begin_figure(author, "Pulse", "ppg.pulse_rate_bpm")) return;
    vk_add(author, "%.0f bpm on average%s", figure(author, "ppg.pulse_rate_bpm"),
           has_light ? "" : ", as the device recorded it");
    if (!isnan(figure(author, "ppg.readable_pct")))
        vk_add(author, "; %s of the signal could be read", vk_say_share(figure(author, "ppg.readable_pct")).text);
    vk_add(author, ".");
    vk_find_episodes(author, "Pulse and ECG", "rate_disagreement", "The two rates disagree", "episode");
}

static void add_lowest(vk_author *author, const char *key, double mean_pct) {
    if (round(figure(author, key)) < round(mean_pct))
        vk_add(author, ", at its lowest %.0f %%", round(figure(author, key)));
}

/* A mean of a part of the time must not pass for one of the whole. */
static void add_coverage(vk_author *author, const char *key) {
    if (figure(author, key) < MOSTLY_PCT)
        vk_add(author, " It could be read for %s of the time.", vk_say_share(figure(author, key)).text);
}

static void find_oxygen(vk_author *author) {
    if (!vk_results_have(author->results, VK_KIND_RED) || !vk_begin_figure(author, "Oxygen", "ppg.spo2_pct")) return;
    vk_add(author, "SpO2 about %.0f %%", figure(author, "ppg.spo2_pct"));
    add_lowest(author, "ppg.lowest_spo2_pct", figure(author, "ppg.spo2_pct"));
    vk_add(author, ", by %s curve.",
           vk_has_own_spo2_curve(author->results->recording) ? "the device's own" : "an uncalibrated");
    add_coverage(author, "ppg.spo2_readable_pct");
    mark_if(author, figure(author, "ppg.spo2_pct") < LOW_SPO2_PCT);
}

static void find_oximetry(vk_author *author) {
    if (!vk_results_have(author->results, VK_KIND_SPO2) || !vk_begin_figure(author, "Oximetry", "oximetry.mean_pct"))
        return;
    vk_add(author, "SpO2 %.1f %% on average", figure(author, "oximetry.mean_pct"));
    add_lowest(author, "oximetry.lowest_pct", figure(author, "oximetry.mean_pct"));
    if (figure(author, "oximetry.below_90_s") > 0)
        vk_add(author, "; below 90 %% for %s", vk_say_duration(figure(author, "oximetry.below_90_s")).text);
    vk_add(author, ".");
    mark_if(author, figure(author, "oximetry.mean_pct") < LOW_SPO2_PCT);
}

static void find_desaturations(vk_author *author) {
    if (isnan(figure(author, "oximetry.odi3_per_h"))) return;
    vk_begin_finding(author, "Desaturations", false);
    vk_add(author, "%.1f dips an hour of 3 %% or more, and %.1f of 4 %% or more.",
           figure(author, "oximetry.odi3_per_h"), figure(author, "oximetry.odi4_per_h"));
    mark_if(author, figure(author, "oximetry.odi3_per_h") >= NOTABLE_PER_H);
}

static void find_apnea(vk_author *author) {
    const double minutes = figure(author, "sleep.apnea_minutes"), per_h = figure(author, "sleep.apnea_index_per_h");
    if (isnan(minutes)) return;
    vk_begin_finding(author, "Apnoea pattern", per_h >= NOTABLE_PER_H);
    if (minutes == 0)
        vk_add(author, "Not seen in the %s of heart rate that could be judged.",
               vk_say_duration(3600 * figure(author, "sleep.judged_h")).text);
    else
        vk_add(author, "The heart rate swings as it does in apnoea in %s, %.1f an hour.",
               vk_say_count(minutes, "minute").text, per_h);
}

static void find_breathing(vk_author *author) {
    const vk_figure *source = vk_results_figure(author->results, "breathing.source");
    if (!vk_results_have(author->results, VK_KIND_RESPIRATION) && isnan(figure(author, "breathing.rate_bpm"))) return;
    if (vk_begin_figure(author, "Breathing", "breathing.rate_bpm")) {
        vk_add(author, "%.0f breaths a minute on average", figure(author, "breathing.rate_bpm"));
        if (figure(author, "breathing.pauses") > 0) vk_add(author, ", pauses included");
        if (source && source->text) vk_add(author, " (from %s)", source->text);
        vk_add(author, ".");
        if (author->results->breath_count == 0 && author->results->recording->duration_s <= VK_BRIEF_S)
            vk_add(author, " This is a rough guide: few breaths show in the heartbeats of so short a recording.");
        else
            add_coverage(author, "breathing.readable_pct");
    }
    vk_find_episodes(author, "Breathing pauses", "breathing_pause", "No breath seen", "pause");
}

static void find_pressure(vk_author *author) {
    if (author->results->cuff_count == 0 || !vk_begin_figure(author, "Blood pressure", "pressure.systolic_mmhg"))
        return;
    vk_add(author, "Experimental: systolic about %.0f mmHg on average, estimated from the pulse's arrival and %s.",
           figure(author, "pressure.systolic_mmhg"),
           vk_say_count(figure(author, "pressure.cuff_readings"), "cuff reading").text);
}

static void find_motion(vk_author *author) {
    if (!vk_begin_figure(author, "Motion", "motion.steps")) return;
    const double walking_s = vk_tally_episodes(author->results, "walking").total_s;
    const double running_s = vk_tally_episodes(author->results, "running").total_s;
    vk_add(author, "%s", vk_say_count(figure(author, "motion.steps"), "step").text);
    if (walking_s > 0) vk_add(author, "; %s of walking", vk_say_duration(walking_s).text);
    if (running_s > 0) vk_add(author, "; %s of running", vk_say_duration(running_s).text);
    vk_add(author, ".");
}

static void find_temperature(vk_author *author) {
    if (!vk_begin_figure(author, "Temperature", "temperature.mean_c")) return;
    const double night_c = figure(author, "temperature.night_c"), day_c = figure(author, "temperature.day_c");
    const double peak_h = figure(author, "temperature.peak_hour");
    vk_add(author, "%.1f °C on average", figure(author, "temperature.mean_c"));
    if (!isnan(night_c + day_c)) vk_add(author, "; %.1f by night and %.1f by day", night_c, day_c);
    vk_add(author, ".");
    if (figure(author, "temperature.cosinor_r2") < LEAST_EXPLAINED)
        vk_add(author, " It shows no clear daily rhythm.");
    else if (!isnan(peak_h) && vk_tells_clock_time(author->results->recording))
        vk_add(author, " Its daily swing of ±%.1f °C peaks near %02ld:%02ld.",
               figure(author, "temperature.amplitude_k"), lround(60 * peak_h) / 60 % 24, lround(60 * peak_h) % 60);
    if (!isnan(figure(author, "humidity.mean_pct")))
        vk_add(author, " Skin humidity %.0f %%.", figure(author, "humidity.mean_pct"));
}

void vk_find_in_vitals(vk_author *author) {
    find_recorded_rate(author);
    find_pulse(author);
    find_oxygen(author);
    find_oximetry(author);
    find_desaturations(author);
    find_apnea(author);
    find_breathing(author);
    find_pressure(author);
    find_motion(author);
    find_temperature(author);
}
