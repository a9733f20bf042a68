/* The shapes of beats: the median beat with its marks and intervals, and the families. */
#include <math.h>

#include "host/analysis/waves.h"
#include "host/base/memory.h"
#include "host/report/page/paper.h"
#include "host/report/page/sections.h"

enum {
    WIDE_MM_PER_S = 2 * VK_MM_PER_S,
    TALLEST_MM = 35,
    TALLEST_ON_ONE_PAGE_MM = 20,
    MOST_FAMILIES = 8,
    OVERLAID_BEATS = 5,
    FAMILY_MM = 40,
    LEAST_SPAN_MS = 40
};

static const double FAMILY_BEFORE_S = 0.3, LEAST_SPAN_MV = 0.2;

static void put_marks(const vk_page *page, const float *marks_s, vk_row row, double height_mm) {
    const struct {
        const char *name, *style;
        vk_range time_s;
    } waves[] = {{"P", "band blue", {marks_s[VK_P_ONSET], marks_s[VK_P_END]}},
                 {"QRS", "band teal", {marks_s[VK_QRS_ONSET], marks_s[VK_QRS_END]}},
                 {"ST-T", "band grey", {marks_s[VK_QRS_END], marks_s[VK_T_END]}}};
    for (size_t i = 0; i < VK_COUNT(waves); i++) {
        const vk_range x_mm = {vk_row_x(row, waves[i].time_s.low), vk_row_x(row, waves[i].time_s.high)};
        if (!(x_mm.high > x_mm.low)) continue;
        vk_paper_box(page, waves[i].style, x_mm, (vk_range){0, height_mm});
        vk_paper_text(page, "soft", (x_mm.low + x_mm.high) / 2, 3.6, waves[i].name);
    }
}

static void put_median_beat(const vk_page *page, const vk_series *beat, double most_mm) {
    const vk_channel *lead = page->results->lead;
    const vk_series *marks = vk_results_series(page->results, VK_MEDIAN_BEAT_MARKS);
    const vk_trace trace = {
        beat->values, beat->count, beat->first, beat->step, vk_channel_count_in(lead, "mV") != 0, 0};
    const vk_range range = vk_trace_range(&trace);
    vk_fit fit = vk_fit_range(range, trace.in_mv, most_mm);
    if (trace.in_mv && 2 * VK_MM_PER_MV * (fmax(range.high, 1) - range.low) <= most_mm) {
        fit = vk_fit_range((vk_range){2 * range.low, 2 * fmax(range.high, 1)}, true, most_mm);
        fit.mm_per_unit *= 2;
    }
    const double span_s = (double)(beat->count - 1) * beat->step,
                 height_mm = VK_SQUARE_MM + fit.above_mm + fit.below_mm;
    const vk_row row = {beat->first, beat->first + span_s, VK_PULSE_MM, VK_SQUARE_MM + fit.above_mm, WIDE_MM_PER_S};
    vk_paper_begin(page, vk_say("Median beat, %s", lead->name).text, vk_say_scale(fit, WIDE_MM_PER_S).text,
                   VK_PULSE_MM + round(span_s * WIDE_MM_PER_S), height_mm);
    if (marks) put_marks(page, marks->values, row, height_mm);
    vk_paper_pulse(page, row.zero_mm, fit);
    vk_paper_trace(page, &trace, row, fit, "trace");
    vk_paper_end(page);
}

void vk_put_waves(const vk_page *page, bool is_strip) {
    static const vk_listed intervals[] = {
        {"ecg.p_ms", "P wave", "ms"},
        {"ecg.pr_ms", "PR", "ms"},
        {"ecg.qrs_ms", "QRS", "ms"},
        {"ecg.qt_ms", "QT", "ms"},
        {"ecg.qtc_bazett_ms", "QTc Bazett", "ms"},
        {"ecg.qtc_fridericia_ms", "QTc Fridericia", "ms"},
        {"ecg.st_mv", "ST level", "mV"},
        {"ecg.axis_deg", "QRS axis", "degrees"},
        {0},
    };
    const vk_series *beat = page->results->lead ? vk_median_beat(page->results, page->results->lead) : NULL;
    if (!beat && (page->results->beat_count == 0 || !page->results->lead)) return;
    vk_begin_section(page, "waves", is_strip ? NULL : "Waves and intervals");
    vk_put(page, "<div class=parts>");
    if (beat) put_median_beat(page, beat, is_strip ? TALLEST_ON_ONE_PAGE_MM : TALLEST_MM);
    vk_put(page, "<div>");
    vk_put_figures(page, intervals);
    vk_put(page, "</div></div>");
    if (!is_strip) {
        vk_put_trend(page, "st_mv", "ST level", "mV", "amber", LEAST_SPAN_MV);
        vk_put_trend(page, "qtc_fridericia_ms", "QTc", "ms, by Fridericia's formula", "teal", LEAST_SPAN_MS);
    }
    vk_end_section(page);
}

typedef struct {
    size_t count, of_label[3]; /* N or S; V or F; Q. */
    const vk_found_beat *examples[OVERLAID_BEATS];
} family;

/* The examples are the cleanest beats of equal parts of each family. */
static void gather_families(const vk_results *results, family *families) {
    size_t seen[MOST_FAMILIES + 1] = {0};
    const vk_found_beat *end = results->beats + results->beat_count;
    for (const vk_found_beat *beat = results->beats; beat < end; beat++) {
        if (beat->family > MOST_FAMILIES) continue;
        families[beat->family].count++;
        families[beat->family].of_label[beat->label == 'Q' ? 2 : beat->label == 'V' || beat->label == 'F']++;
    }
    for (const vk_found_beat *beat = results->beats; beat < end; beat++) {
        family *own = &families[beat->family > MOST_FAMILIES ? 0 : beat->family];
        if (own == families || own->count == 0) continue;
        const vk_found_beat **example = &own->examples[seen[beat->family]++ * OVERLAID_BEATS / own->count];
        if (!*example || beat->noise < (*example)->noise) *example = beat;
    }
}

static const char *family_name(const family *beats) {
    const size_t *of = beats->of_label;
    return of[1] > of[0] && of[1] >= of[2] ? "Ventricular" : of[2] > of[0] ? "Unclassified" : "Conducted";
}

static void put_family(const vk_page *page, const family *beats, const vk_trace *traces, vk_fit fit) {
    const double share_pct = 100 * (double)beats->count / (double)page->results->beat_count;
    const vk_words tally = vk_say("%s · %s", vk_say_number((double)beats->count, 0).text, vk_say_share(share_pct).text);
    vk_paper_begin(page, family_name(beats), tally.text, FAMILY_MM, fit.above_mm + fit.below_mm);
    for (size_t i = 0; i < OVERLAID_BEATS; i++) {
        if (!beats->examples[i]) continue;
        const double from_s = beats->examples[i]->time_s - FAMILY_BEFORE_S;
        const vk_row row = {from_s, from_s + (double)FAMILY_MM / WIDE_MM_PER_S, 0, fit.above_mm, WIDE_MM_PER_S};
        vk_paper_trace(page, &traces[i], row, fit, "trace overlaid");
    }
    vk_paper_end(page);
}

void vk_put_families(const vk_page *page) {
    const vk_channel *lead = page->results->lead;
    if (!lead || page->results->beat_count == 0) return;
    family families[MOST_FAMILIES + 1] = {{0}};
    gather_families(page->results, families);
    if (families[1].count == 0) return;
    vk_trace traces[MOST_FAMILIES + 1][OVERLAID_BEATS] = {{{0}}};
    vk_range range = {0, 0};
    size_t shown = 0;
    for (size_t f = 1; f <= MOST_FAMILIES; f++) {
        shown += families[f].count;
        for (size_t i = 0; i < OVERLAID_BEATS; i++) {
            if (!families[f].examples[i]) continue;
            const double from_s = families[f].examples[i]->time_s - FAMILY_BEFORE_S;
            traces[f][i] = vk_trace_read(page->recording, lead, from_s, from_s + (double)FAMILY_MM / WIDE_MM_PER_S);
            range = vk_range_of_both(range, vk_trace_range(&traces[f][i]));
        }
    }
    const vk_fit fit = vk_fit_range(range, vk_channel_count_in(lead, "mV") != 0, TALLEST_MM + 2 * VK_SQUARE_MM);
    vk_begin_section(page, "families", "Beat families");
    vk_put(page, "<p class=note>Beats of one shape, the commonest first, with up to five of each overlaid at %s. ",
           vk_say_scale(fit, WIDE_MM_PER_S).text);
    if (shown < page->results->beat_count)
        vk_put(page, "Left over: %s.", vk_say_count((double)(page->results->beat_count - shown), "beat").text);
    vk_put(page, "</p><div class=parts>");
    for (size_t f = 1; f <= MOST_FAMILIES && families[f].count; f++) put_family(page, &families[f], traces[f], fit);
    vk_put(page, "</div>");
    vk_end_section(page);
    for (size_t f = 1; f <= MOST_FAMILIES; f++)
        for (size_t i = 0; i < OVERLAID_BEATS; i++) vk_trace_free(&traces[f][i]);
}
