/* ECG paper. Places are in millimetres from its top left corner, and print as such. */
#ifndef VK_HOST_PAGE_PAPER_H
#define VK_HOST_PAGE_PAPER_H

#include "host/analysis/trace.h"
#include "host/report/page/chart.h"

enum {
    VK_MM_PER_S = 25,
    VK_MM_PER_MV = 10,
    VK_SQUARE_MM = 5,
    VK_PULSE_MM = 10, /* The margin that holds the calibration pulse. */
    VK_ROW_S = 7,     /* What fits across A4. */
    VK_PAPER_MM = VK_PULSE_MM + VK_ROW_S * VK_MM_PER_S
};

/* How a trace is laid on the paper. */
typedef struct {
    double mm_per_unit, above_mm, below_mm; /* The room that it needs about its zero, in whole squares. */
    bool in_mv;
} vk_fit;

/* All but its rarest extremes. */
vk_range vk_trace_range(const vk_trace *trace);

/* At the standard gain, halved until it is at most `most_mm` high; a trace in counts gets a height that reads well. */
vk_fit vk_fit_range(vk_range range, bool in_mv, double most_mm);

/* "25 mm/s, 10 mm/mV", or that the height is not calibrated. */
vk_words vk_say_scale(vk_fit fit, double mm_per_s);

/* A figure with a caption. Both texts are escaped. */
void vk_paper_begin(const vk_page *page, const char *title, const char *detail, double width_mm, double height_mm);
void vk_paper_end(const vk_page *page);

/* Where a stretch of time lies. */
typedef struct {
    double from_s, to_s, left_mm, zero_mm, mm_per_s;
} vk_row;

double vk_row_x(vk_row row, double time_s);
void vk_paper_trace(const vk_page *page, const vk_trace *trace, vk_row row, vk_fit fit, const char *style);

/* 1 mV for 200 ms, in the margin; nothing for a trace in counts. */
void vk_paper_pulse(const vk_page *page, double zero_mm, vk_fit fit);
void vk_paper_text(const vk_page *page, const char *style, double x_mm, double y_mm, const char *text);
void vk_paper_box(const vk_page *page, const char *style, vk_range x_mm, vk_range y_mm);

/* Each beat's label, the milliseconds between beats, and the shade of what is unreadable. Where rows are
 * crowded, only the labels of beats that are not normal. */
void vk_paper_beats(const vk_page *page, vk_row row, vk_range y_mm, bool crowded);

#endif
