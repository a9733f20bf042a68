#include "host/report/page/paper.h"

#include <math.h>
#include <stdlib.h>

#include "core/dsp/order.h"
#include "host/base/memory.h"

enum { UNITS_PER_MM = 20, UNCALIBRATED_MM = 15, MOST_HALVINGS = 2 };

static const float RARE_SHARE = 0.001f;
static const double LETTER_MM = 4, NARROWEST_INTERVAL_MM = 10;

vk_range vk_trace_range(const vk_trace *trace) {
    float *known = vk_allocate(trace->count + 1, sizeof *known);
    size_t count = 0;
    for (size_t i = 0; i < trace->count; i++)
        if (isfinite(trace->values[i])) known[count++] = trace->values[i];
    vk_range range = {0, 0};
    if (count) range = (vk_range){vk_quantile(known, count, RARE_SHARE), vk_quantile(known, count, 1 - RARE_SHARE)};
    free(known);
    return (vk_range){fmin(range.low, 0), fmax(range.high, 0)};
}

static double whole_squares(double mm, double least_mm, double most_mm) {
    return VK_SQUARE_MM * ceil(fmax(fmin(mm, most_mm), least_mm) / VK_SQUARE_MM);
}

vk_fit vk_fit_range(vk_range range, bool in_mv, double most_mm) {
    const double span = range.high - range.low;
    double gain = in_mv ? VK_MM_PER_MV : span > 0 ? fmin(UNCALIBRATED_MM, most_mm) / span : 1;
    for (int i = 0; i < MOST_HALVINGS && in_mv && span * gain > most_mm; i++) gain /= 2;
    return (vk_fit){gain, whole_squares(range.high * gain, in_mv ? gain : VK_SQUARE_MM, most_mm),
                    whole_squares(-range.low * gain, VK_SQUARE_MM, most_mm), in_mv};
}

vk_words vk_say_scale(vk_fit fit, double mm_per_s) {
    if (!fit.in_mv) return vk_say("%g mm/s, height not calibrated", mm_per_s);
    return vk_say("%g mm/s, %g mm/mV%s", mm_per_s, fit.mm_per_unit, fit.mm_per_unit < VK_MM_PER_MV ? " (reduced)" : "");
}

/* A dashed line as wide as the paper is a whole set of rules. Unlike a pattern, it stays sharp in print. */
static void put_rules(const vk_page *page, const char *style, double width, double height) {
    vk_put(page, "<g class=\"%s\"><path d=\"M0 %.0fh%.0f\" stroke-width=\"%.0f\"/>", style, height / 2, width, height);
    vk_put(page, "<path d=\"M%.0f 0v%.0f\" stroke-width=\"%.0f\"/></g>", width / 2, height, width);
}

void vk_paper_begin(const vk_page *page, const char *title, const char *detail, double width_mm, double height_mm) {
    const double width = width_mm * UNITS_PER_MM, height = height_mm * UNITS_PER_MM;
    const vk_words attributes =
        vk_say("class=\"paper%s\" style=\"--mm:%g\"", width_mm < VK_PAPER_MM ? " part" : "", width_mm);
    vk_begin_figure_with_caption(page, attributes.text, title, detail);
    vk_put(page, "<svg viewBox=\"0 0 %.0f %.0f\" role=\"img\" aria-label=\"", width, height);
    vk_put_text(page, title);
    vk_put(page, "\">");
    put_rules(page, "fine", width, height);
    put_rules(page, "bold", width, height);
}

void vk_paper_end(const vk_page *page) { vk_put(page, "</svg></figure>\n"); }

double vk_row_x(vk_row row, double time_s) { return row.left_mm + (time_s - row.from_s) * row.mm_per_s; }

void vk_paper_trace(const vk_page *page, const vk_trace *trace, vk_row row, vk_fit fit, const char *style) {
    vk_pen pen = vk_pen_begin(page->file, style);
    for (size_t i = 0; i < trace->count; i++) {
        const double time_s = trace->start_s + (double)i * trace->step_s;
        if (time_s >= row.from_s && time_s <= row.to_s)
            vk_pen_to(&pen, vk_row_x(row, time_s) * UNITS_PER_MM,
                      (row.zero_mm - trace->values[i] * fit.mm_per_unit) * UNITS_PER_MM);
    }
    vk_pen_end(&pen);
}

void vk_paper_pulse(const vk_page *page, double zero_mm, vk_fit fit) {
    const double height = fit.mm_per_unit * UNITS_PER_MM;
    if (fit.in_mv)
        vk_put(page, "<path class=\"trace pulse\" d=\"M%d %.0fh%dv%.0fh%dv%.0fh%d\"/>", UNITS_PER_MM,
               zero_mm * UNITS_PER_MM, UNITS_PER_MM, -height, VK_SQUARE_MM * UNITS_PER_MM, height, UNITS_PER_MM);
}

void vk_paper_text(const vk_page *page, const char *style, double x_mm, double y_mm, const char *text) {
    const vk_words tag =
        vk_say("text class=\"%s\" x=\"%.0f\" y=\"%.0f\"", style, x_mm * UNITS_PER_MM, y_mm * UNITS_PER_MM);
    vk_put_element(page, tag.text, text);
}

void vk_paper_box(const vk_page *page, const char *style, vk_range x_mm, vk_range y_mm) {
    vk_pen pen = vk_pen_begin(page->file, style);
    vk_pen_box(&pen, x_mm.low * UNITS_PER_MM, y_mm.low * UNITS_PER_MM, x_mm.high * UNITS_PER_MM,
               y_mm.high * UNITS_PER_MM);
    vk_pen_end(&pen);
}

static void shade_unreadable(const vk_page *page, vk_row row, vk_range y_mm) {
    for (const vk_episode *lost = NULL; (lost = vk_next_episode(page->results, "unreadable", lost));) {
        const vk_range x_mm = {vk_row_x(row, fmax(lost->start_s, row.from_s)),
                               vk_row_x(row, fmin(lost->end_s, row.to_s))};
        if (x_mm.high <= x_mm.low) continue;
        vk_paper_box(page, "band grey", x_mm, y_mm);
        if (x_mm.high - x_mm.low >= VK_MM_PER_S)
            vk_paper_text(page, "soft", (x_mm.low + x_mm.high) / 2, y_mm.low + LETTER_MM,
                          vk_say_reason(lost->reason).text);
    }
}

void vk_paper_beats(const vk_page *page, vk_row row, vk_range y_mm, bool crowded) {
    const vk_results *results = page->results;
    shade_unreadable(page, row, y_mm);
    const size_t first = vk_results_beat_from(results, row.from_s), end = vk_results_beat_from(results, row.to_s);
    for (size_t i = first; i < end; i++) {
        const vk_found_beat *beat = &results->beats[i];
        const double x_mm = vk_row_x(row, beat->time_s);
        const char label[] = {beat->label, '\0'};
        if (!crowded || beat->label != 'N') vk_paper_text(page, label, x_mm, y_mm.low + LETTER_MM, label);
        if (crowded || i == first || beat->follows_gap) continue;
        const double interval_s = beat->time_s - beat[-1].time_s, interval_mm = interval_s * row.mm_per_s;
        if (interval_mm >= NARROWEST_INTERVAL_MM)
            vk_paper_text(page, "soft wide", x_mm - interval_mm / 2, y_mm.low + LETTER_MM,
                          vk_say("%.0f", 1000 * interval_s).text);
    }
}
