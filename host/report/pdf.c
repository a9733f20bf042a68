#include "host/report/pdf.h"

#ifdef VK_HAS_CAIRO

#include <cairo-pdf.h>
#include <math.h>
#include <stdlib.h>

#include "host/analysis/trace.h"
#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/base/progress.h"
#include "host/base/text.h"
#include "host/recording/crop.h"

/* All lengths are millimetres. A strip is ten seconds, behind a margin for the calibration pulse. */
enum {
    PAGE_WIDTH = 297,
    PAGE_HEIGHT = 210,
    LEFT = 18,
    TOP = 18,
    PAPER_WIDTH = 260,
    PAPER_HEIGHT = 180,
    PULSE_MARGIN = 10
};
enum { MM_PER_S = 25, MM_PER_MV = 10, STRIP_S = 10, TALLEST_ROW = 30, MOST_LEADS = 12, UNCALIBRATED_MM = 12 };
#define POINTS_PER_MM (72 / 25.4)

typedef struct {
    cairo_t *pen;
    vk_recording *recording;
    const vk_channel *leads[MOST_LEADS];
    int lead_count, row_height, strips_per_page;
    size_t next_mark;
} sheet;

static cairo_status_t take_bytes(void *file, const unsigned char *bytes, unsigned size) {
    return fwrite(bytes, 1, size, file) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

/* Frees the text. `anchor` is 0 for its left end at x, and 1 for its right end. */
static void write_text(cairo_t *pen, double x, double y, double anchor, char *text) {
    cairo_text_extents_t extents;
    cairo_text_extents(pen, text, &extents);
    cairo_move_to(pen, x - anchor * extents.x_advance, y);
    cairo_show_text(pen, text);
    cairo_new_path(pen);
    free(text);
}

static void draw_grid(cairo_t *pen, int height) {
    for (int spacing = 1; spacing <= 5; spacing += 4) {
        for (int x = 0; x <= PAPER_WIDTH; x += spacing)
            cairo_move_to(pen, LEFT + x, TOP), cairo_rel_line_to(pen, 0, height);
        for (int y = 0; y <= height; y += spacing)
            cairo_move_to(pen, LEFT, TOP + y), cairo_rel_line_to(pen, PAPER_WIDTH, 0);
        cairo_set_source_rgb(pen, 0.97, spacing == 1 ? 0.84 : 0.64, spacing == 1 ? 0.84 : 0.64);
        cairo_set_line_width(pen, spacing == 1 ? 0.08 : 0.15);
        cairo_stroke(pen);
    }
    cairo_set_source_rgb(pen, 0.08, 0.08, 0.12);
    cairo_set_line_width(pen, 0.25);
}

static void draw_lead(const sheet *page, const vk_channel *lead, double start_s, double end_s, double y) {
    vk_trace trace = vk_trace_read(page->recording, lead, start_s, end_s);
    double largest = 1e-30;
    for (size_t i = 0; i < trace.count; i++) largest = fmax(largest, fabsf(trace.values[i]));
    double mm_per_value = trace.in_mv ? MM_PER_MV : UNCALIBRATED_MM / largest;
    for (size_t i = 0; i < trace.count; i++) {
        double time_s = trace.start_s + (double)i * trace.step_s, height = trace.values[i] * mm_per_value;
        if (isnan(height) || time_s < start_s || time_s > end_s)
            cairo_new_sub_path(page->pen);
        else
            cairo_line_to(page->pen, LEFT + PULSE_MARGIN + (time_s - start_s) * MM_PER_S,
                          fmin(fmax(y - height, -1), PAGE_HEIGHT + 1));
    }
    static const int pulse[][2] = {{1, 0}, {2, 0}, {2, 1}, {7, 1}, {7, 0}, {8, 0}}; /* 1 mV for 200 ms */
    cairo_new_sub_path(page->pen);
    for (size_t i = 0; i < VK_COUNT(pulse) && trace.in_mv; i++)
        cairo_line_to(page->pen, LEFT + pulse[i][0], y - pulse[i][1] * MM_PER_MV);
    cairo_stroke(page->pen);
    write_text(page->pen, LEFT + 1, y + 3.5, 0,
               vk_format_text("%s%s", lead->name, trace.in_mv ? "" : " (height not to scale)"));
    vk_trace_free(&trace);
}

static void draw_strip(sheet *page, double start_s, double end_s, double top) {
    vk_recording *recording = page->recording;
    vk_date clock = vk_recording_wall_clock(recording, start_s);
    write_text(page->pen, LEFT - 1, top + 3, 1, vk_format_text("%.6g s", start_s));
    if (recording->has_start)
        write_text(page->pen, LEFT - 1, top + 6.5, 1,
                   vk_format_text("%02d:%02d:%02d", clock.hour, clock.minute, (int)clock.second));
    for (int i = 0; i < page->lead_count; i++)
        draw_lead(page, page->leads[i], start_s, end_s,
                  top + page->row_height * i + 5 * round(page->row_height * 2.0 / 15));
    for (; page->next_mark < recording->mark_count && recording->marks[page->next_mark].start_s < end_s;
         page->next_mark++) {
        const vk_mark *mark = &recording->marks[page->next_mark];
        if (mark->start_s < start_s) continue;
        char text[48];
        vk_mark_describe(mark, text, sizeof text);
        bool is_beat = mark->kind == VK_MARK_BEAT;
        write_text(page->pen, LEFT + PULSE_MARGIN + 1.5 + (mark->start_s - start_s) * MM_PER_S,
                   is_beat ? top + 3 : top + page->row_height * page->lead_count - 1, 0, vk_copy_text(text));
    }
}

static void draw_pages(sheet *page, double from_s, double to_s) {
    const int strip_count = (int)fmax(1, ceil((to_s - from_s) / STRIP_S - 1e-3)),
              strip_height = page->row_height * page->lead_count;
    char *start = vk_recording_start_text(page->recording), name[120];
    vk_set_clean_text(name, sizeof name, vk_path_name(page->recording->paths[0]));
    const char *person = vk_recording_fact(page->recording, "name");
    for (int first = 0; first < strip_count && cairo_status(page->pen) == CAIRO_STATUS_SUCCESS;
         first += page->strips_per_page) {
        int count = (int)fmin(page->strips_per_page, strip_count - first);
        draw_grid(page->pen, count * strip_height);
        cairo_set_font_size(page->pen, 3.4);
        write_text(page->pen, LEFT, TOP - 3, 0,
                   vk_format_text("%s    %s    %s", name, start ? start : "", person ? person : ""));
        write_text(page->pen, LEFT + PAPER_WIDTH, TOP - 3, 1,
                   vk_format_text("25 mm/s, 10 mm/mV    page %d of %d", first / page->strips_per_page + 1,
                                  (strip_count - 1) / page->strips_per_page + 1));
        cairo_set_font_size(page->pen, 2.6);
        write_text(page->pen, LEFT, TOP + PAPER_HEIGHT + 4, 0,
                   vk_copy_text("Print at 100 %. Mains hum and baseline wander are removed. For research and teaching; "
                                "not a medical device."));
        for (int i = 0; i < count; i++) {
            double start_s = from_s + (first + i) * STRIP_S;
            draw_strip(page, start_s, fmin(start_s + STRIP_S, to_s), TOP + i * strip_height);
        }
        cairo_show_page(page->pen);
    }
    free(start);
}

bool vk_write_pdf(vk_recording *recording, double from_s, double to_s, const char *path, vk_error *error) {
    sheet page = {.recording = recording};
    const vk_channel *lead = NULL;
    while ((lead = vk_recording_find(recording, VK_KIND_ECG, lead)) && page.lead_count < MOST_LEADS)
        page.leads[page.lead_count++] = lead;
    if (lead)
        vk_warn(&recording->warnings, "%s: a page holds the first %d leads; choose others with --channels", path,
                MOST_LEADS);
    if (page.lead_count == 0)
        return vk_fail(error, "%s: has no ECG to draw; `vitalkit analyze` draws its other signals",
                       recording->paths[0]);
    page.row_height = (int)fmin(TALLEST_ROW, 5 * floor(PAPER_HEIGHT / 5.0 / page.lead_count));
    page.strips_per_page = PAPER_HEIGHT / (page.row_height * page.lead_count);
    vk_output output;
    if (!vk_recording_check_time(recording, from_s, error) || !vk_recording_spares(recording, path, error) ||
        !vk_output_open(&output, path, error))
        return false;
    cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(take_bytes, output.file, PAGE_WIDTH * POINTS_PER_MM,
                                                                   PAGE_HEIGHT * POINTS_PER_MM);
    page.pen = cairo_create(surface);
    cairo_scale(page.pen, POINTS_PER_MM, POINTS_PER_MM);
    cairo_set_line_join(page.pen, CAIRO_LINE_JOIN_ROUND);
    cairo_select_font_face(page.pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    vk_progress_stage("drawing", 0, 1);
    draw_pages(&page, from_s, fmin(to_s, recording->duration_s));
    cairo_status_t status = cairo_status(page.pen);
    cairo_destroy(page.pen);
    cairo_surface_destroy(surface);
    if (status == CAIRO_STATUS_SUCCESS || ferror(output.file)) return vk_output_commit(&output, error);
    vk_output_abandon(&output);
    return vk_fail(error, "%s: could not be drawn (%s); try a shorter stretch", path, cairo_status_to_string(status));
}

#else

bool vk_write_pdf(vk_recording *recording, double from_s, double to_s, const char *path, vk_error *error) {
    (void)recording, (void)from_s, (void)to_s;
    return vk_fail(error, "%s: this build lacks cairo, which draws PDF; run make again, or print the report", path);
}

#endif
