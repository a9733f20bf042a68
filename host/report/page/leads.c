/* The six limb leads at one moment, and the chest leads where there are any. */
#include <math.h>

#include "host/analysis/leads.h"
#include "host/report/page/paper.h"
#include "host/report/page/sections.h"

enum { COLUMN_LEADS = 3, PAGE_MM = 240, ONE_PAGE_ROW_MM = 20, TALLEST_ROW_MM = 35 };

/* Without values where the recording neither has the lead nor gives it. */
static vk_trace read_lead(const vk_page *page, const char *name, double from_s, double to_s) {
    const vk_channel *own = vk_find_lead(page->recording, name), *from[2];
    double weights[2];
    if (own && vk_channel_count_in(own, "mV") != 0) return vk_trace_read(page->recording, own, from_s, to_s);
    if (name[0] == 'V' || !vk_limb_lead_recipe(page->recording, name, from, weights)) return (vk_trace){0};
    vk_trace trace = vk_trace_read(page->recording, from[0], from_s, to_s);
    vk_trace other = vk_trace_read(page->recording, from[1], from_s, to_s);
    for (size_t i = 0; i < trace.count; i++)
        trace.values[i] = (float)(weights[0] * trace.values[i] +
                                  weights[1] * vk_trace_at(&other, trace.start_s + (double)i * trace.step_s));
    vk_trace_free(&other);
    return trace;
}

bool vk_has_limb_leads(const vk_page *page) {
    const vk_channel *from[2];
    double weights[2];
    return page->results->beat_count > 0 && vk_limb_lead_recipe(page->recording, "I", from, weights);
}

static void put_paper(const vk_page *page, const vk_trace *traces, size_t count, double from_s, bool is_strip) {
    const size_t rows = is_strip ? COLUMN_LEADS : count, columns = count / rows;
    const double seconds = (double)VK_ROW_S / (double)columns;
    /* A longer strip leaves less of its page. */
    const double one_page_mm = ONE_PAGE_ROW_MM - (page->recording->duration_s > 2 * VK_ROW_S ? VK_SQUARE_MM : 0);
    const double most_mm = is_strip ? one_page_mm : fmin(PAGE_MM / (double)rows, TALLEST_ROW_MM);
    vk_range range = {0, 0};
    size_t derived = 0;
    for (size_t i = 0; i < count; i++) {
        range = vk_range_of_both(range, vk_trace_range(&traces[i]));
        derived += !vk_find_lead(page->recording, vk_lead_names[i]);
    }
    const vk_fit fit = vk_fit_range(range, true, 2.5 * most_mm); /* No one lead spans the range of all. */
    const double pitch_mm = fmin(fit.above_mm + fit.below_mm, most_mm), top_mm = fmin(fit.above_mm, pitch_mm);
    const vk_words detail = vk_say("from %s · %s%s", vk_say_time(page->recording, from_s).text,
                                   derived ? "* computed from the others · " : "", vk_say_scale(fit, VK_MM_PER_S).text);
    vk_paper_begin(page, count == VK_ALL_LEADS ? "Twelve leads" : "Limb leads", detail.text, VK_PAPER_MM,
                   top_mm + (double)(rows - 1) * pitch_mm + fmin(fit.below_mm, pitch_mm - VK_SQUARE_MM));
    for (size_t i = 0; i < count; i++) {
        const size_t column = i / rows;
        const vk_row row = {from_s, from_s + seconds - (column + 1 < columns ? 0.06 : 0),
                            VK_PULSE_MM + (double)column * seconds * VK_MM_PER_S,
                            top_mm + (double)(i % rows) * pitch_mm, VK_MM_PER_S};
        if (column == 0) vk_paper_pulse(page, row.zero_mm, fit);
        vk_paper_text(
            page, "name", row.left_mm, row.zero_mm - VK_SQUARE_MM,
            vk_say("%s%s", vk_lead_names[i], vk_find_lead(page->recording, vk_lead_names[i]) ? "" : "*").text);
        vk_paper_trace(page, &traces[i], row, fit, "trace");
    }
    vk_paper_end(page);
}

void vk_put_leads(const vk_page *page, bool is_strip) {
    if (!vk_has_limb_leads(page)) return;
    const double from_s = vk_strip_start_s(page, vk_typical_moment_s(page->results));
    vk_trace traces[VK_ALL_LEADS];
    size_t count = VK_ALL_LEADS;
    for (size_t i = 0; i < VK_ALL_LEADS; i++) {
        traces[i] = read_lead(page, vk_lead_names[i], from_s, from_s + VK_ROW_S);
        if (!traces[i].values) count = VK_LIMB_LEADS;
    }
    const vk_range across = vk_trace_range(&traces[0]), down = vk_trace_range(&traces[VK_LIMB_LEADS - 1]);
    if (across.high > across.low && down.high > down.low) {
        vk_begin_section(page, "leads", is_strip ? NULL : "Standard leads");
        put_paper(page, traces, count, from_s, is_strip);
        vk_end_section(page);
    }
    for (size_t i = 0; i < VK_ALL_LEADS; i++) vk_trace_free(&traces[i]);
}
