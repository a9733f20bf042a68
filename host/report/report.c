#include "host/report/report.h"

#include "host/report/page/sections.h"

enum { LONGEST_STRIP_S = 63 }; /* Nine rows of paper. */

/* One page. The other signals, if there are any, are in the findings. */
static void put_strip(const vk_page *page) {
    vk_put_whole_strip(page);
    vk_put_waves(page, true);
    vk_put_leads(page, true);
}

static void put_sections(const vk_page *page) {
    if (vk_is_night(page)) vk_put_night(page);
    vk_put_heart_rate(page);
    vk_put_ectopy(page);
    vk_put_symptoms(page);
    vk_put_hours(page);
    vk_put_strips(page);
    vk_put_families(page);
    vk_put_waves(page, false);
    vk_put_leads(page, false);
    vk_put_variability(page);
    vk_put_pulse(page);
    vk_put_pressure(page);
    vk_put_breathing(page);
    if (!vk_is_night(page)) vk_put_night(page);
    vk_put_motion(page);
    vk_put_temperature(page);
}

void vk_write_report(const vk_results *results, FILE *file) {
    const vk_page page = {results, results->recording, file};
    const bool is_strip = vk_results_have(results, VK_KIND_ECG) && page.recording->duration_s <= LONGEST_STRIP_S;
    vk_put_opening(&page, is_strip);
    if (is_strip)
        put_strip(&page);
    else
        put_sections(&page);
    vk_put_closing(&page);
}
