/* The findings of an ECG, or of beat intervals. */
#include <math.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/report/sentences.h"

enum { NOTABLE_BURDEN_PCT = 10, POORLY_READABLE_PCT = 80, SHORTEST_RANGE_S = 60 };

static const double LEAST_LOSS_S = 0.5; /* Less is not worth naming. */

static double figure(const vk_author *author, const char *group, const char *name) {
    return vk_results_number(author->results, vk_say("ecg.%s%s%s", group, *group ? "." : "", name).text);
}

static void find_rhythm(vk_author *author) {
    static const struct {
        const char *rhythm, *words;
        bool notable;
    } verdicts[] = {
        {"sinus", "Looks like sinus rhythm", false},
        {"af", "Looks like atrial fibrillation", true},
        {"other", "Not plain sinus rhythm", true},
        {"unreadable", "Cannot be told", false},
    };
    const vk_figure *rhythm = vk_results_figure(author->results, "ecg.rhythm");
    const vk_figure *why = vk_results_figure(author->results, "ecg.rhythm_reason");
    for (size_t i = 0; i < VK_COUNT(verdicts) && rhythm && rhythm->text; i++) {
        if (strcmp(rhythm->text, verdicts[i].rhythm) != 0) continue;
        vk_begin_finding(author, "Rhythm", verdicts[i].notable);
        vk_add(author, "%s", verdicts[i].words);
        if (why && why->text) vk_add(author, ": %s", why->text);
        vk_add(author, ".");
    }
}

static void find_rate(vk_author *author) {
    const vk_recording *recording = author->results->recording;
    if (!vk_begin_figure(author, "Heart rate", "ecg.heart_rate_bpm")) return;
    vk_add(author, "%.0f bpm on average over %s", figure(author, "", "heart_rate_bpm"),
           vk_say_count((double)author->results->beat_count, "beat").text);
    if (recording->duration_s > SHORTEST_RANGE_S && !isnan(figure(author, "", "slowest_bpm")))
        vk_add(author, "; slowest %.0f at %s, fastest %.0f at %s", figure(author, "", "slowest_bpm"),
               vk_say_time(recording, figure(author, "", "slowest_at_s")).text, figure(author, "", "fastest_bpm"),
               vk_say_time(recording, figure(author, "", "fastest_at_s")).text);
    vk_add(author, ".");
}

static void add_runs(vk_author *author, const char *origin, const char *kind) {
    const double runs = figure(author, origin, "runs"), beats = figure(author, origin, "longest_run_beats");
    const double bpm = figure(author, origin, "fastest_run_bpm");
    if (runs == 1) vk_add(author, " 1 run of %.0f beats at %.0f bpm.", beats, bpm);
    if (runs > 1)
        vk_add(author, " %s, the longest of %.0f beats, the fastest at %.0f bpm.", vk_say_count(runs, "run").text,
               beats, bpm);
    vk_add_motion(author, kind, "run");
}

/* Returns whether there were none. */
static bool find_ectopy(vk_author *author, const char *topic, const char *origin, const char *run_kind) {
    const double beats = figure(author, origin, "beats"), couplets = figure(author, origin, "couplets");
    if (!(beats > 0)) return beats == 0;
    const double share_pct = 100 * beats / (double)author->results->beat_count;
    vk_begin_finding(author, topic, share_pct >= NOTABLE_BURDEN_PCT || figure(author, origin, "runs") > 0);
    vk_add(author, "%s (%s)", vk_say_count(beats, "beat").text, vk_say_share(share_pct).text);
    if (couplets > 0) vk_add(author, ", with %s", vk_say_count(couplets, "couplet").text);
    if (figure(author, origin, "bigeminy_beats") > 0)
        vk_add(author, "; %s of the beats lie in bigeminy",
               vk_say_number(figure(author, origin, "bigeminy_beats"), 0).text);
    vk_add(author, ".");
    add_runs(author, origin, run_kind);
    return false;
}

static void find_arrhythmias(vk_author *author) {
    const bool in_af = figure(author, "af", "episodes") > 0;
    const char *absent[4];
    size_t count = 0;
    vk_find_episodes(
        author, "Atrial fibrillation", "af",
        vk_say("Its pattern fills %s of the time judged", vk_say_share(figure(author, "af", "burden_pct")).text).text,
        "episode");
    if (figure(author, "af", "episodes") == 0) absent[count++] = "atrial fibrillation";
    if (author->results->lead) {
        if (find_ectopy(author, "Ventricular", "ventricular", "run")) absent[count++] = "ventricular beats";
        /* In fibrillation no beat can be told to be early. */
        if (find_ectopy(author, "Supraventricular", "supraventricular", "supraventricular_run") && !in_af)
            absent[count++] = "supraventricular beats";
    } else if (find_ectopy(author, "Premature beats", "ectopic", "run") && !in_af) {
        absent[count++] = "premature beats";
    }
    vk_find_episodes(author, "Pauses", "pause", "No beat for 2 s or more", "pause");
    if (figure(author, "pauses", "count") == 0) absent[count++] = "pauses";
    vk_find_episodes(author, "ST level", "st_elevation", "Above the wearer's usual level", "episode");
    vk_find_episodes(author, "ST level", "st_depression", "Below the wearer's usual level", "episode");
    /* That nothing was seen means nothing where the rhythm could not be read. */
    const vk_figure *rhythm = vk_results_figure(author->results, "ecg.rhythm");
    if (count == 0 || (rhythm && rhythm->text && strcmp(rhythm->text, "unreadable") == 0)) return;
    vk_begin_finding(author, "Not seen", false);
    for (size_t i = 0; i < count; i++)
        vk_add(author, "%s %s%s", i ? ", no" : "No", absent[i], i + 1 < count ? "" : ".");
}

static void find_intervals(vk_author *author) {
    if (isnan(figure(author, "", "qrs_ms"))) return;
    vk_begin_finding(author, "Intervals", false);
    if (!isnan(figure(author, "", "pr_ms"))) vk_add(author, "PR %.0f ms, ", figure(author, "", "pr_ms"));
    vk_add(author, "QRS %.0f ms", figure(author, "", "qrs_ms"));
    if (!isnan(figure(author, "", "qt_ms"))) vk_add(author, ", QT %.0f ms", figure(author, "", "qt_ms"));
    if (!isnan(figure(author, "", "qtc_fridericia_ms")))
        vk_add(author, ", QTc %.0f ms (Fridericia)", figure(author, "", "qtc_fridericia_ms"));
    if (!isnan(figure(author, "", "axis_deg"))) vk_add(author, "; axis %.0f degrees", figure(author, "", "axis_deg"));
    vk_add(author, ".");
}

static void find_variability(vk_author *author) {
    if (isnan(figure(author, "hrv", "rmssd_ms"))) return;
    vk_begin_finding(author, "Variability", false);
    if (!isnan(figure(author, "hrv", "sdnn_ms"))) vk_add(author, "SDNN %.0f ms, ", figure(author, "hrv", "sdnn_ms"));
    vk_add(author, "RMSSD %.0f ms, with %s of the intervals left out.", figure(author, "hrv", "rmssd_ms"),
           vk_say_share(figure(author, "hrv", "excluded_pct")).text);
}

static vk_words say_portion(double share_pct) {
    if (share_pct > 99.9) return vk_say("%s", share_pct < 100 ? "Nearly all" : "All");
    return share_pct < 0.1 ? vk_say("%s", share_pct > 0 ? "Hardly any" : "None") : vk_say_share(share_pct);
}

static void find_readability(vk_author *author) {
    static const char *const reasons[] = {"lead_off", "missing", "flat", "clipped", "noise"};
    const vk_results *results = author->results;
    const double lost_s = vk_tally_episodes(results, "unreadable").total_s;
    const double readable_pct = lost_s > 0 ? fmax(0, 100 - 100 * lost_s / results->recording->duration_s) : 100;
    vk_begin_finding(author, "Signal", readable_pct < POORLY_READABLE_PCT);
    vk_add(author, "%s of the %s could be read", say_portion(readable_pct).text,
           vk_results_have(results, VK_KIND_ECG) ? "ECG" : "list of intervals");
    const char *joint = ". Lost to";
    for (size_t r = 0; r < VK_COUNT(reasons); r++) {
        const double total_s = vk_results_lost_time(results, reasons[r]);
        if (total_s < LEAST_LOSS_S) continue;
        vk_add(author, "%s %s: %s", joint, vk_say_reason(reasons[r]).text, vk_say_duration(total_s).text);
        joint = "; to";
    }
    vk_add(author, ".");
}

void vk_find_in_heart(vk_author *author) {
    find_rhythm(author);
    vk_find_episodes(author, "Ventricles", "ventricular_fibrillation", "The trace looks like flutter or fibrillation",
                     "episode");
    find_rate(author);
    find_arrhythmias(author);
    find_intervals(author);
    find_variability(author);
    find_readability(author);
}
