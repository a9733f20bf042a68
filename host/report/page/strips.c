/* Strips of ECG: the whole of a short recording, and the moments of a long one that a reader should see. */
#include <math.h>
#include <string.h>

#include "host/analysis/heart_rate.h"
#include "host/base/text.h"
#include "host/report/page/paper.h"
#include "host/report/page/sections.h"

enum {
    MOST_LEADS = 2,
    TALLEST_LEAD_MM = 45,
    WHOLE_STRIP_MM = 135, /* What one page can spare. */
    LEADS_MM = 75,        /* Of which the standard leads take this. */
    LOWEST_ROW_MM = 15,
    TYPICAL_TRIES = 64,
    SETTLING_S = 10, /* Electrodes that were just touched still drift. */
    MOST_SYMPTOMS = 12,
    LEAD_IN_S = 2 /* Shown before an episode that is longer than the strip. */
};

static const double HALF_ROW_S = VK_ROW_S / 2.0;

static const vk_channel *first_lead(const vk_page *page) {
    return page->results->lead ? page->results->lead : vk_recording_find(page->recording, VK_KIND_ECG, NULL);
}

/* The lead that reads best, then the next that shows anything at this time. */
static size_t read_leads(const vk_page *page, double from_s, const vk_channel **leads, vk_trace *traces) {
    leads[0] = first_lead(page);
    traces[0] = vk_trace_read(page->recording, leads[0], from_s, from_s + VK_ROW_S);
    size_t count = 1;
    for (const vk_channel *lead = NULL;
         count < MOST_LEADS && (lead = vk_recording_find(page->recording, VK_KIND_ECG, lead));) {
        if (lead == leads[0]) continue;
        traces[count] = vk_trace_read(page->recording, lead, from_s, from_s + VK_ROW_S);
        const vk_range range = vk_trace_range(&traces[count]);
        if (range.high > range.low && traces[count].in_mv == traces[0].in_mv)
            leads[count++] = lead;
        else
            vk_trace_free(&traces[count]);
    }
    return count;
}

/* Leads in volts share the gain of the tallest. Returns the paper's height. */
static double fit_leads(const vk_trace *traces, size_t count, vk_fit *fits) {
    double gain = INFINITY, height_mm = VK_SQUARE_MM;
    for (size_t i = 0; i < count; i++) {
        fits[i] = vk_fit_range(vk_trace_range(&traces[i]), traces[i].in_mv, TALLEST_LEAD_MM);
        gain = fmin(gain, fits[i].mm_per_unit);
        height_mm += fits[i].above_mm + fits[i].below_mm;
    }
    for (size_t i = 0; i < count; i++)
        if (fits[i].in_mv) fits[i].mm_per_unit = gain;
    return height_mm;
}

double vk_strip_start_s(const vk_page *page, double middle_s) {
    return fmax(fmin(middle_s - HALF_ROW_S, page->recording->duration_s - VK_ROW_S), 0);
}

/* Shows a stretch, or its beginning. With a tone, a bar along the top marks it. */
static void put_strip(const vk_page *page, const char *title, vk_range stretch_s, const char *tone) {
    const bool fits_whole = stretch_s.high - stretch_s.low < VK_ROW_S - 1;
    const double from_s = vk_strip_start_s(page, fits_whole ? (stretch_s.low + stretch_s.high) / 2
                                                            : stretch_s.low - LEAD_IN_S + HALF_ROW_S);
    const vk_channel *leads[MOST_LEADS];
    vk_trace traces[MOST_LEADS];
    vk_fit fits[MOST_LEADS] = {{0}};
    const size_t count = read_leads(page, from_s, leads, traces);
    const double height_mm = fit_leads(traces, count, fits);
    const vk_words detail = vk_say("from %s%s · %s", vk_say_time(page->recording, from_s).text,
                                   vk_in_motion(page->results, from_s, from_s + VK_ROW_S) ? " · in strong motion" : "",
                                   vk_say_scale(fits[0], VK_MM_PER_S).text);
    vk_paper_begin(page, title, detail.text, VK_PAPER_MM, height_mm);
    vk_row row = {from_s, from_s + VK_ROW_S, VK_PULSE_MM, VK_SQUARE_MM, VK_MM_PER_S};
    if (tone)
        vk_paper_box(page, vk_say("band %s", tone).text,
                     (vk_range){vk_row_x(row, stretch_s.low) - 2, vk_row_x(row, fmin(stretch_s.high, row.to_s)) + 2},
                     (vk_range){0, VK_SQUARE_MM});
    vk_paper_beats(page, row, (vk_range){0, height_mm}, false);
    for (size_t i = 0; i < count; i++) {
        row.zero_mm += fits[i].above_mm;
        vk_paper_pulse(page, row.zero_mm, fits[i]);
        vk_paper_text(page, "name", 1, row.zero_mm + 4, leads[i]->name);
        vk_paper_trace(page, &traces[i], row, fits[i], "trace");
        row.zero_mm += fits[i].below_mm;
        vk_trace_free(&traces[i]);
    }
    vk_paper_end(page);
}

static vk_range moment(double time_s) { return (vk_range){time_s, time_s}; }

/* The mean noise of a strip's beats, from 0 to 255; with `plain`, each beat that is not normal counts as the worst. */
static double noise_around(const vk_results *results, double time_s, bool plain) {
    const size_t first = vk_results_beat_from(results, time_s - HALF_ROW_S);
    const size_t end = vk_results_beat_from(results, time_s + HALF_ROW_S);
    double sum = 0;
    for (size_t i = first; i < end; i++) {
        const vk_found_beat *beat = &results->beats[i];
        sum += beat->follows_gap || (plain && beat->label != 'N') ? UINT8_MAX : beat->noise;
    }
    return end > first ? sum / (double)(end - first) : UINT8_MAX;
}

static double rate_around(const vk_results *results, double time_s) {
    return vk_heart_rate_between(results, time_s - HALF_ROW_S, time_s + HALF_ROW_S);
}

/* A beat a minute away from the mean rate costs as much as two steps of noise. */
double vk_typical_moment_s(const vk_results *results) {
    const double mean_bpm = vk_results_number(results, "ecg.heart_rate_bpm");
    const double settled_s = fmin(SETTLING_S, results->recording->duration_s / 3);
    double best_s = results->recording->duration_s / 2, least = INFINITY;
    for (size_t i = 0; i < TYPICAL_TRIES && results->beat_count; i++) {
        const double time_s = results->beats[results->beat_count * i / TYPICAL_TRIES].time_s;
        const double cost = 2 * fabs(rate_around(results, time_s) - mean_bpm) + noise_around(results, time_s, true);
        if (cost < least && time_s >= settled_s) least = cost, best_s = time_s;
    }
    return best_s;
}

static void put_typical(const vk_page *page) {
    const double time_s = vk_typical_moment_s(page->results), bpm = rate_around(page->results, time_s);
    put_strip(page, isnan(bpm) ? "The middle of the recording" : vk_say("Typical, %.0f bpm", bpm).text, moment(time_s),
              NULL);
}

static void put_extreme(const vk_page *page, const char *title, const char *key) {
    const double bpm = vk_results_number(page->results, vk_say("ecg.%s_bpm", key).text);
    const double time_s = vk_results_number(page->results, vk_say("ecg.%s_at_s", key).text);
    if (!isnan(time_s)) put_strip(page, vk_say("%s, %.0f bpm", title, bpm).text, moment(time_s), NULL);
}

static const vk_episode *choose_episode(const vk_results *results, const vk_episode_kind *kind) {
    const vk_episode *best = NULL;
    double least = INFINITY;
    for (const vk_episode *episode = NULL; (episode = vk_next_episode(results, kind->kind, episode));) {
        const double cost = kind->showing != VK_SHOW_CLEANEST ? episode->start_s - episode->end_s
                                                              : noise_around(results, episode->start_s, false);
        if (cost < least) least = cost, best = episode;
    }
    return best;
}

static void put_episodes(const vk_page *page) {
    const vk_episode *shown = NULL; /* A ventricular tachycardia is a run too. */
    for (const vk_episode_kind *kind = vk_episode_kinds; kind < vk_episode_kinds + vk_episode_kind_count; kind++) {
        const vk_episode *episode = kind->showing == VK_SHOW_NONE ? NULL : choose_episode(page->results, kind);
        if (!episode || (shown && shown->start_s == episode->start_s && shown->end_s == episode->end_s)) continue;
        if (strcmp(kind->kind, "ventricular_tachycardia") == 0) shown = episode;
        const size_t count = vk_tally_episodes(page->results, kind->kind).count;
        const bool by_length = kind->showing != VK_SHOW_CLEANEST;
        const bool by_middle = kind->showing == VK_SHOW_MIDDLE;
        const vk_words length = vk_say(", %s", vk_say_duration(episode->end_s - episode->start_s).text);
        const vk_words among =
            vk_say(" (%s of %s)", by_length ? "longest" : "one", vk_say_number((double)count, 0).text);
        put_strip(page, vk_say("%s%s%s", kind->name, by_length ? length.text : "", count > 1 ? among.text : "").text,
                  by_middle ? moment((episode->start_s + episode->end_s) / 2)
                            : (vk_range){episode->start_s, episode->end_s},
                  by_middle ? NULL : kind->tone);
    }
}

static void put_lone_beat(const vk_page *page, char label, const char *title, const char *tone) {
    const vk_results *results = page->results;
    double best_s = NAN, least = INFINITY;
    for (size_t i = 1; i + 1 < results->beat_count; i++) {
        const vk_found_beat *beat = &results->beats[i];
        if (beat->label != label || beat[-1].label != 'N' || beat[1].label != 'N') continue;
        const double cost = noise_around(results, beat->time_s, true);
        if (cost < least) least = cost, best_s = beat->time_s;
    }
    if (!isnan(best_s)) put_strip(page, title, moment(best_s), tone);
}

static void put_symptom_strips(const vk_page *page) {
    size_t count = 0;
    for (size_t i = 0; i < page->recording->mark_count && count < MOST_SYMPTOMS; i++) {
        const vk_mark *mark = &page->recording->marks[i];
        if (mark->kind != VK_MARK_SYMPTOM) continue;
        put_strip(page, vk_say("Symptom %zu%s%s", ++count, *mark->text ? ": " : "", mark->text).text,
                  moment(mark->start_s), "amber");
    }
}

static void put_key(const vk_page *page) {
    vk_put_note(page,
                "Beats: N normal, S supraventricular, V ventricular, F fusion, Q unclassified; between them, "
                "milliseconds. Mains hum and baseline wander are removed. The scale holds when printed at 100 %.");
}

void vk_put_strips(const vk_page *page) {
    if (!first_lead(page)) return;
    vk_begin_section(page, "strips", "Strips");
    put_key(page);
    put_typical(page);
    put_extreme(page, "Slowest", "slowest");
    put_extreme(page, "Fastest", "fastest");
    put_episodes(page);
    put_lone_beat(page, 'V', "Single ventricular beat", "red");
    put_lone_beat(page, 'S', "Single supraventricular beat", "blue");
    put_symptom_strips(page);
    vk_end_section(page);
}

void vk_put_whole_strip(const vk_page *page) {
    const vk_channel *lead = first_lead(page);
    const double duration_s = page->recording->duration_s, rows = fmax(ceil(duration_s / VK_ROW_S - 0.02), 1);
    vk_trace trace = vk_trace_read(page->recording, lead, 0, duration_s);
    const double room_mm = vk_has_limb_leads(page) ? WHOLE_STRIP_MM - LEADS_MM : WHOLE_STRIP_MM;
    const double most_mm =
        fmax(fmin(VK_SQUARE_MM * floor(room_mm / rows / VK_SQUARE_MM), TALLEST_LEAD_MM), LOWEST_ROW_MM);
    /* As on any ECG paper, a tall wave may reach into the next row. */
    const vk_fit fit = vk_fit_range(vk_trace_range(&trace), trace.in_mv, trace.in_mv ? 1.5 * most_mm : most_mm - 3);
    const double needed_mm = VK_SQUARE_MM + fit.above_mm + fit.below_mm, pitch_mm = fmin(needed_mm, most_mm);
    vk_begin_section(page, "strip", NULL);
    vk_paper_begin(page, vk_say("%s%s", vk_has_word(lead->name, "ecg|ekg|lead") ? "" : "Lead ", lead->name).text,
                   vk_say_scale(fit, VK_MM_PER_S).text, VK_PAPER_MM, (rows - 1) * pitch_mm + needed_mm);
    for (int i = 0; i < rows; i++) {
        const double top_mm = i * pitch_mm;
        const vk_row row = {i * VK_ROW_S, (i + 1) * VK_ROW_S, VK_PULSE_MM, top_mm + VK_SQUARE_MM + fit.above_mm,
                            VK_MM_PER_S};
        vk_paper_beats(page, row, (vk_range){top_mm, top_mm + (i + 1 < rows ? pitch_mm : needed_mm)},
                       needed_mm - pitch_mm > VK_SQUARE_MM);
        vk_paper_pulse(page, row.zero_mm, fit);
        vk_paper_text(page, "name", 1, row.zero_mm + 4, vk_say("%d s", i * VK_ROW_S).text);
        vk_paper_trace(page, &trace, row, fit, "trace");
    }
    vk_paper_end(page);
    put_key(page);
    vk_end_section(page);
    vk_trace_free(&trace);
}
