/* Variability: its figures, the tachogram, the Poincare plot and the spectrum. */
#include "host/analysis/variability.h"

#include <math.h>
#include <stdlib.h>

#include "host/base/memory.h"
#include "host/report/page/chart.h"
#include "host/report/page/sections.h"

enum {
    CELL = 4, /* In the pen's units. Dots that share a cell are drawn once, so a week costs no more than an hour. */
    ROWS = VK_CHART_HEIGHT / CELL,
    CROWDED_DOTS = 8000, /* With more, only the fuller cells are dark. */
    FEWEST_BEATS = 20,
    LONGEST_MS = 3000,
    LEAST_SPAN_MS = 200
};

typedef struct {
    const char *labels, *tone;
} beat_group;

static const beat_group GROUPS[] = {{"N", "teal"}, {"Q", "amber"}, {"S", "blue"}, {"VF", "red"}};

static double interval_ms(const vk_results *results, size_t beat) {
    return 1000 * vk_results_interval_s(results, beat);
}

/* Cells above one another join into a line. */
static void put_cells(const vk_chart *chart, const char *style, const uint32_t *cells, size_t columns, double fewest) {
    vk_pen pen = vk_pen_begin(chart->page->file, style);
    for (size_t column = 0; column < columns; column++, cells += ROWS) {
        const double x = ((double)column + 0.5) * VK_CHART_WIDTH / (double)columns;
        for (size_t first = 0, end = 0; first < ROWS; first = ++end) {
            while (end < ROWS && cells[end] >= fewest) end++;
            if (end > first) vk_pen_to(&pen, x, ((double)first + 0.5) * CELL);
            if (end > first + 1) vk_pen_to(&pen, x, ((double)end - 0.5) * CELL);
            vk_pen_lift(&pen);
        }
    }
    vk_pen_end(&pen);
}

/* Each interval, against its time or against the interval before it. */
static void put_dots(const vk_chart *chart, beat_group group) {
    const vk_results *results = chart->page->results;
    const size_t columns = chart->axis == VK_AXIS_TIME ? VK_CHART_WIDTH / CELL : ROWS;
    uint32_t *cells = vk_allocate(columns * ROWS, sizeof *cells);
    double dots = 0, filled = 0;
    for (size_t i = 1; i < results->beat_count; i++) {
        if (results->beats[i].label != group.labels[0] && results->beats[i].label != group.labels[1]) continue;
        const double x = chart->axis == VK_AXIS_TIME ? results->beats[i].time_s : interval_ms(results, i - 1);
        const double column = vk_chart_x(chart, x) * (double)columns / VK_CHART_WIDTH;
        const double row = vk_chart_y(chart, interval_ms(results, i)) / CELL;
        if (!(column >= 0 && column < (double)columns && row >= 0 && row < ROWS)) continue;
        filled += cells[(size_t)column * ROWS + (size_t)row]++ == 0;
        dots++;
    }
    const bool crowded = dots > CROWDED_DOTS, few = results->beat_count < VK_CHART_WIDTH / CELL;
    if (crowded) put_cells(chart, vk_say("dots faint %s", group.tone).text, cells, columns, 1);
    if (dots > 0)
        put_cells(chart, vk_say("dots %s%s", group.tone, few ? " few" : "").text, cells, columns,
                  crowded ? dots / filled : 1);
    free(cells);
}

static void put_scatter(vk_chart chart) {
    vk_chart_begin(&chart);
    if (chart.axis == VK_AXIS_NUMBER)
        vk_put(chart.page, "<path class=\"level\" d=\"M0 %dL%d 0\"/>", VK_CHART_HEIGHT, VK_CHART_WIDTH);
    for (size_t i = 0; i < VK_COUNT(GROUPS); i++) put_dots(&chart, GROUPS[i]);
    vk_chart_end(&chart);
}

/* All but the thousandth that lie furthest out on either side, to the nearest 10 ms. */
static vk_range range_of_intervals(const vk_results *results) {
    enum { BIN_MS = 10, BINS = LONGEST_MS / BIN_MS };
    size_t bins[BINS] = {0}, low = 0, high = BINS - 1;
    for (size_t i = 1; i < results->beat_count; i++) {
        const double ms = interval_ms(results, i);
        if (ms >= 0) bins[ms < LONGEST_MS ? (size_t)(ms / BIN_MS) : BINS - 1]++;
    }
    const size_t rare = results->beat_count / 1000;
    for (size_t passed = bins[low]; low < high && passed <= rare; passed += bins[low]) low++;
    for (size_t passed = bins[high]; high > low && passed <= rare; passed += bins[high]) high--;
    return vk_range_at_least((vk_range){(double)low * BIN_MS, (double)(high + 1) * BIN_MS}, LEAST_SPAN_MS);
}

static void put_band(const vk_chart *chart, const char *style, double from_hz, double to_hz) {
    vk_pen pen = vk_pen_begin(chart->page->file, style);
    vk_pen_box(&pen, vk_chart_x(chart, from_hz), 0, vk_chart_x(chart, to_hz), VK_CHART_HEIGHT);
    vk_pen_end(&pen);
}

/* The scale fits the two bands; the slower swings, which are far stronger, run off the top. */
static void put_spectrum(const vk_page *page) {
    const vk_curve spectrum = vk_series_curve(page->results, VK_HRV_SPECTRUM);
    if (!spectrum.values) return;
    const size_t first = (size_t)ceil(VK_LF_FROM_HZ / spectrum.step);
    const double highest = vk_curve_range((vk_curve){spectrum.values + first, spectrum.count - first, 0, 0}).high;
    vk_chart chart = {page,
                      "Spectrum",
                      "ms²/Hz by Hz · amber: LF · blue: HF",
                      "tall",
                      VK_AXIS_NUMBER,
                      {0, (double)(spectrum.count - 1) * spectrum.step},
                      {0, fmax(1.1 * highest, 1)}};
    vk_chart_begin(&chart);
    put_band(&chart, "band amber", VK_LF_FROM_HZ, VK_HF_FROM_HZ);
    put_band(&chart, "band blue", VK_HF_FROM_HZ, VK_HF_TO_HZ);
    vk_chart_line(&chart, "teal", spectrum);
    vk_chart_end(&chart);
}

void vk_put_variability(const vk_page *page) {
    static const vk_listed figures[] = {
        {"ecg.hrv.mean_nn_ms", "Mean NN", "ms"},
        {"ecg.hrv.sdnn_ms", "SDNN", "ms"},
        {"ecg.hrv.sdann_ms", "SDANN", "ms"},
        {"ecg.hrv.rmssd_ms", "RMSSD", "ms"},
        {"ecg.hrv.pnn50_pct", "pNN50", "%"},
        {"ecg.hrv.triangular_index", "Triangular index", ""},
        {"ecg.hrv.lf_ms2", "LF", "ms²"},
        {"ecg.hrv.hf_ms2", "HF", "ms²"},
        {"ecg.hrv.lf_hf_ratio", "LF/HF", ""},
        {"ecg.hrv.sd1_ms", "SD1", "ms"},
        {"ecg.hrv.sd2_ms", "SD2", "ms"},
        {"ecg.hrv.sample_entropy", "Sample entropy", ""},
        {"ecg.hrv.dfa_alpha1", "DFA α1", ""},
        {"ecg.hrv.dfa_alpha2", "DFA α2", ""},
        {"ecg.hrv.excluded_pct", "Intervals left out", "%"},
        {0},
    };
    if (page->results->beat_count < FEWEST_BEATS) return;
    const vk_range range = range_of_intervals(page->results);
    vk_begin_section(page, "variability", "Variability");
    vk_put_figures(page, figures);
    vk_put_note(page, "The figures leave out ectopic beats, artefacts and atrial fibrillation; the dots include them.");
    put_scatter((vk_chart){page, "Tachogram",
                           page->results->lead ? "ms before each beat · red: ventricular · blue: supraventricular"
                                               : "ms before each beat · amber: premature",
                           .y = range});
    vk_put(page, "<div class=pair>");
    put_spectrum(page);
    put_scatter((vk_chart){page, "Poincaré plot", "ms, each against the last", "square", VK_AXIS_NUMBER, .y = range});
    vk_put(page, "</div>");
    vk_end_section(page);
}
