/* The heart's rate over time. */
#include <math.h>

#include "host/report/page/chart.h"
#include "host/report/page/sections.h"

enum { LEAST_SPAN_BPM = 30 };

void vk_put_heart_rate(const vk_page *page) {
    const vk_curve rate = vk_trend_curve(page->results, "heart_rate_bpm");
    const vk_range range = vk_curve_range(rate);
    if (isnan(range.low)) return;
    vk_begin_section(page, "rate", "Rate and rhythm");
    const vk_words detail =
        vk_say("bpm%s%s", vk_next_episode(page->results, "af", NULL) ? " · violet: atrial fibrillation" : "",
               vk_next_episode(page->results, "unreadable", NULL) ? " · grey: unreadable" : "");
    vk_chart chart = {page, "Heart rate", detail.text, .y = vk_range_at_least(range, LEAST_SPAN_BPM)};
    vk_chart_begin(&chart);
    vk_chart_shade(&chart, "band violet", "af");
    vk_chart_shade(&chart, "band grey", "unreadable");
    vk_chart_line(&chart, "teal", rate);
    vk_chart_end(&chart);
    vk_end_section(page);
}
