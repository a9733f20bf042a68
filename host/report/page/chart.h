/* Charts that stretch to any width while their lettering keeps its size. */
#ifndef VK_HOST_PAGE_CHART_H
#define VK_HOST_PAGE_CHART_H

#include "host/report/page/html.h"
#include "host/report/page/pen.h"

enum { VK_CHART_WIDTH = 2000, VK_CHART_HEIGHT = 500 }; /* In the pen's units. */

typedef struct {
    double low, high;
} vk_range;

/* Value n belongs to first + n * step. */
typedef struct {
    const float *values; /* NULL where there is no such curve. */
    size_t count;
    double first, step;
} vk_curve;

typedef enum { VK_AXIS_TIME, VK_AXIS_TIME_OF_DAY, VK_AXIS_NUMBER } vk_axis;

typedef struct {
    const vk_page *page;
    const char *title, *detail; /* The detail gives the unit, and what the marks mean. */
    const char *shape;          /* NULL, "low", "tall", "square", or "bare", which has no scale for y. */
    vk_axis axis;
    vk_range x, y; /* With no x, the whole recording. y is widened to round numbers. */
} vk_chart;

vk_curve vk_trend_curve(const vk_results *results, const char *name);
vk_curve vk_series_curve(const vk_results *results, const char *name);

/* Of the known values; NAN where there is none. */
vk_range vk_curve_range(vk_curve curve);

vk_range vk_range_of_both(vk_range a, vk_range b);

/* Widened about its middle, but not below zero if it was not there before. */
vk_range vk_range_at_least(vk_range range, double span);

void vk_chart_begin(vk_chart *chart);
void vk_chart_end(const vk_chart *chart);

/* In the pen's units. */
double vk_chart_x(const vk_chart *chart, double x);
double vk_chart_y(const vk_chart *chart, double y);

/* Where values crowd, it draws their mean, and a band from the least to the greatest. */
void vk_chart_line(const vk_chart *chart, const char *tone, vk_curve curve);

/* Each value fills its step, centred on its place. */
void vk_chart_bars(const vk_chart *chart, const char *tone, vk_curve curve);

void vk_chart_dot(const vk_chart *chart, vk_pen *pen, double x, double y);

/* A dashed line across the chart, if the level is within it. */
void vk_chart_level(const vk_chart *chart, double y);

/* Shades the time of each episode of a kind. */
void vk_chart_shade(const vk_chart *chart, const char *style, const char *kind);

/* The labels under a chart, and its upright lines, for an <svg> of the caller's. */
void vk_chart_ticks(const vk_chart *chart);

/* A whole chart of a trend, at least `span` high; false, and nothing, where the trend has no value. */
bool vk_put_trend(const vk_page *page, const char *name, const char *title, const char *unit, const char *tone,
                  double span);

#endif
