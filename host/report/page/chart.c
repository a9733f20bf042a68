#include "host/report/page/chart.h"

#include <math.h>
#include <string.h>

#include "host/base/memory.h"

enum {
    MOST_COLUMNS = 500,
    MOST_TICKS = 10,
    FEW_TICKS = 4,
    MOST_NUMBER_TICKS = 6,
    MOST_LEVELS = 6,
    THOUSANDS_FROM = 10000
};

vk_curve vk_trend_curve(const vk_results *results, const char *name) {
    const float *values = vk_results_trend(results, name);
    return (vk_curve){values, values ? results->row_count : 0, vk_results_row_time(results, 0), results->step_s};
}

vk_curve vk_series_curve(const vk_results *results, const char *name) {
    const vk_series *series = vk_results_series(results, name);
    return series ? (vk_curve){series->values, series->count, series->first, series->step} : (vk_curve){.step = 1};
}

vk_range vk_curve_range(vk_curve curve) {
    vk_range range = {NAN, NAN};
    for (size_t i = 0; i < curve.count; i++)
        if (isfinite(curve.values[i]))
            range = (vk_range){fmin(range.low, curve.values[i]), fmax(range.high, curve.values[i])};
    return range;
}

vk_range vk_range_of_both(vk_range a, vk_range b) { return (vk_range){fmin(a.low, b.low), fmax(a.high, b.high)}; }

vk_range vk_range_at_least(vk_range range, double span) {
    if (range.high - range.low >= span) return range;
    const double low = fmax((range.low + range.high - span) / 2, range.low < 0 ? -INFINITY : 0);
    return (vk_range){low, low + span};
}

double vk_chart_x(const vk_chart *chart, double x) {
    return VK_CHART_WIDTH * (x - chart->x.low) / (chart->x.high - chart->x.low);
}

double vk_chart_y(const vk_chart *chart, double y) {
    return VK_CHART_HEIGHT * (chart->y.high - y) / (chart->y.high - chart->y.low);
}

static bool has_shape(const vk_chart *chart, const char *shape) {
    return chart->shape && strcmp(chart->shape, shape) == 0;
}

/* 1, 2 or 5 times a power of ten. */
static double round_step(double least) {
    const double power = pow(10, floor(log10(least))), lead = least / power;
    return power * (lead <= 1.001 ? 1 : lead <= 2.001 ? 2 : lead <= 5.001 ? 5 : 10);
}

static double time_step_s(double least_s) {
    static const double steps_s[] = {1,   2,   5,    10,   15,   30,    60,    120,  300,
                                     600, 900, 1800, 3600, 7200, 10800, 21600, 43200};
    for (size_t i = 0; i < VK_COUNT(steps_s); i++)
        if (steps_s[i] >= least_s) return steps_s[i];
    return VK_DAY_S * round_step(fmax(least_s / VK_DAY_S, 1));
}

static vk_words tick_words(const vk_chart *chart, double at, double step) {
    if (chart->axis == VK_AXIS_NUMBER) return vk_say("%g", at);
    const long second = lround(at);
    const bool by_clock = chart->axis == VK_AXIS_TIME_OF_DAY || vk_tells_clock_time(chart->page->recording);
    if (step >= VK_DAY_S ||
        (chart->axis == VK_AXIS_TIME && by_clock && second % VK_DAY_S == 0 && chart->x.high > 2 * VK_DAY_S))
        return vk_say("day %ld", second / VK_DAY_S + 1);
    if (!by_clock && chart->x.low > 0) return vk_say("%ld:%02ld", second / 3600, second / 60 % 60);
    if (!by_clock)
        return step < 60     ? vk_say("%ld s", second)
               : step < 3600 ? vk_say("%ld min", second / 60)
                             : vk_say("%ld h", second / 3600);
    if (step < 60) return vk_say("%02ld:%02ld:%02ld", second / 3600 % 24, second / 60 % 60, second % 60);
    return vk_say("%02ld:%02ld", second / 3600 % 24, second / 60 % 60);
}

void vk_chart_ticks(const vk_chart *chart) {
    const double span = chart->x.high - chart->x.low;
    const bool of_numbers = chart->axis == VK_AXIS_NUMBER;
    const bool is_narrow = chart->axis == VK_AXIS_TIME_OF_DAY && has_shape(chart, "low");
    const double step =
        of_numbers ? round_step(span / MOST_NUMBER_TICKS) : time_step_s(span / (is_narrow ? FEW_TICKS : MOST_TICKS));
    const double origin = chart->axis == VK_AXIS_TIME ? vk_start_of_day_s(chart->page->recording) : 0;
    const long last = lround(floor((origin + chart->x.high) / step + 1e-6));
    for (long tick = lround(ceil((origin + chart->x.low) / step - 1e-6)); tick <= last; tick++) {
        const double at = (double)tick * step, place_pct = 100 * (at - origin - chart->x.low) / span;
        vk_put(chart->page, "<line x1=\"%.2f%%\" x2=\"%.2f%%\" y2=\"100%%\"/>", place_pct, place_pct);
        vk_put(chart->page, "<text class=\"x%s\" x=\"%.2f%%\" y=\"100%%\" dy=\"1.3em\">%s</text>",
               tick % 2 && !of_numbers ? " wide" : "", place_pct, tick_words(chart, at, step).text);
    }
}

static void put_levels(vk_chart *chart) {
    const double step =
        round_step((chart->y.high - chart->y.low) / (has_shape(chart, "low") ? MOST_LEVELS - 2 : MOST_LEVELS));
    const double first = floor(chart->y.low / step + 1e-6), last = ceil(chart->y.high / step - 1e-6);
    chart->y = (vk_range){first * step, last * step};
    for (int level = 0; level <= last - first; level++) {
        const double place_pct = 100 - 100 * level / (last - first);
        vk_put(chart->page, "<line x2=\"100%%\" y1=\"%.1f%%\" y2=\"%.1f%%\"/>", place_pct, place_pct);
        const double value = (first + level) * step, unit = last * step >= THOUSANDS_FROM && step >= 1000 ? 1000 : 1;
        vk_put(chart->page, "<text class=\"y\" x=\"-6\" y=\"%.1f%%\" dy=\".35em\">%g%s</text>", place_pct, value / unit,
               unit > 1 && value != 0 ? "k" : "");
    }
}

void vk_chart_begin(vk_chart *chart) {
    const vk_page *page = chart->page;
    if (!(chart->x.high > chart->x.low)) chart->x = (vk_range){0, fmax(page->recording->duration_s, 1)};
    if (!(chart->y.high > chart->y.low)) chart->y = (vk_range){0, 1};
    vk_begin_figure_with_caption(page, vk_say("class=\"chart %s\"", chart->shape ? chart->shape : "").text,
                                 chart->title, chart->detail);
    vk_put(page, "<div><svg role=\"img\" aria-label=\"");
    vk_put_text(page, chart->title);
    vk_put(page, "\">");
    if (!has_shape(chart, "bare")) put_levels(chart);
    if (has_shape(chart, "square")) chart->x = chart->y;
    vk_chart_ticks(chart);
    vk_put(page, "<svg viewBox=\"0 0 %d %d\" preserveAspectRatio=\"none\">", VK_CHART_WIDTH, VK_CHART_HEIGHT);
}

void vk_chart_end(const vk_chart *chart) { vk_put(chart->page, "</svg></svg></div></figure>\n"); }

typedef struct {
    double x, low, mean, high; /* In the pen's units; NAN where no value is known. */
} column;

static column gather(const vk_chart *chart, vk_curve curve, size_t first, size_t count) {
    const vk_curve part = {curve.values + first, first + count < curve.count ? count : curve.count - first, 0, 0};
    double sum = 0, known = 0;
    for (size_t i = 0; i < part.count; i++)
        if (isfinite(part.values[i])) sum += part.values[i], known++;
    const vk_range range = vk_curve_range(part);
    return (column){vk_chart_x(chart, curve.first + ((double)first + (double)(part.count - 1) / 2) * curve.step),
                    vk_chart_y(chart, range.low), known > 0 ? vk_chart_y(chart, sum / known) : NAN,
                    vk_chart_y(chart, range.high)};
}

static void put_band(FILE *file, const char *tone, const column *columns, size_t count) {
    vk_pen pen = vk_pen_begin(file, vk_say("band %s", tone).text);
    for (size_t first = 0, end = 0; first < count; first = ++end) {
        for (; end < count && !isnan(columns[end].mean); end++) vk_pen_to(&pen, columns[end].x, columns[end].high);
        for (size_t i = end; i > first; i--) vk_pen_to(&pen, columns[i - 1].x, columns[i - 1].low);
        vk_pen_lift(&pen);
    }
    vk_pen_end(&pen);
}

/* A value with no neighbour, such as a spot reading, would be too fine a dot to see. */
static void put_lone_values(FILE *file, const char *tone, const column *columns, size_t count) {
    vk_pen pen = {0};
    for (size_t i = 0; i < count; i++) {
        const bool has_neighbour =
            (i > 0 && !isnan(columns[i - 1].mean)) || (i + 1 < count && !isnan(columns[i + 1].mean));
        if (has_neighbour || isnan(columns[i].mean)) continue;
        if (!pen.file) pen = vk_pen_begin(file, vk_say("dots few %s", tone).text);
        vk_pen_to(&pen, columns[i].x, columns[i].mean);
        vk_pen_lift(&pen);
    }
    if (pen.file) vk_pen_end(&pen);
}

void vk_chart_line(const vk_chart *chart, const char *tone, vk_curve curve) {
    if (curve.count == 0) return;
    column columns[MOST_COLUMNS];
    const size_t in_column = (curve.count + MOST_COLUMNS - 1) / MOST_COLUMNS;
    size_t count = 0;
    for (size_t first = 0; first < curve.count; first += in_column)
        columns[count++] = gather(chart, curve, first, in_column);
    if (in_column > 1 && !has_shape(chart, "bare")) put_band(chart->page->file, tone, columns, count);
    vk_pen pen = vk_pen_begin(chart->page->file, vk_say("line %s", tone).text);
    for (size_t i = 0; i < count; i++) vk_pen_to(&pen, columns[i].x, columns[i].mean);
    vk_pen_end(&pen);
    put_lone_values(chart->page->file, tone, columns, count);
}

void vk_chart_bars(const vk_chart *chart, const char *tone, vk_curve curve) {
    vk_pen pen = vk_pen_begin(chart->page->file, vk_say("solid %s", tone).text);
    for (size_t i = 0; i < curve.count; i++) {
        const double middle = curve.first + (double)i * curve.step, half = 0.44 * curve.step;
        if (curve.values[i] > 0)
            vk_pen_box(&pen, vk_chart_x(chart, middle - half), vk_chart_y(chart, curve.values[i]),
                       vk_chart_x(chart, middle + half), VK_CHART_HEIGHT);
    }
    vk_pen_end(&pen);
}

void vk_chart_dot(const vk_chart *chart, vk_pen *pen, double x, double y) {
    vk_pen_to(pen, vk_chart_x(chart, x), vk_chart_y(chart, y));
    vk_pen_lift(pen);
}

void vk_chart_level(const vk_chart *chart, double y) {
    if (y > chart->y.low && y < chart->y.high)
        vk_put(chart->page, "<path class=\"level\" d=\"M0 %.0fH%d\"/>", vk_chart_y(chart, y), VK_CHART_WIDTH);
}

void vk_chart_shade(const vk_chart *chart, const char *style, const char *kind) {
    const vk_results *results = chart->page->results;
    const vk_episode *episode = vk_next_episode(results, kind, NULL);
    if (!episode) return;
    vk_pen pen = vk_pen_begin(chart->page->file, style);
    while (episode) {
        const double left = vk_chart_x(chart, episode->start_s);
        double right = left + 1;
        for (; episode && vk_chart_x(chart, episode->start_s) < right + 1;
             episode = vk_next_episode(results, kind, episode))
            right = fmax(right, vk_chart_x(chart, episode->end_s));
        if (right > 0 && left < VK_CHART_WIDTH) vk_pen_box(&pen, left, 0, right, VK_CHART_HEIGHT);
    }
    vk_pen_end(&pen);
}

bool vk_put_trend(const vk_page *page, const char *name, const char *title, const char *unit, const char *tone,
                  double span) {
    const vk_curve curve = vk_trend_curve(page->results, name);
    const vk_range range = vk_curve_range(curve);
    if (isnan(range.low)) return false;
    vk_chart chart = {page, title, unit, "low", .y = vk_range_at_least(range, span)};
    vk_chart_begin(&chart);
    vk_chart_line(&chart, tone, curve);
    vk_chart_end(&chart);
    return true;
}
