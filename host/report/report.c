#include "host/report/report.h"

#include "host/report/page/sections.h"

enum { LONGEST_STRIP_S = 63 }; /* Nine rows of paper. */

void vk_write_report(const vk_results *results, FILE *file) {
    const vk_page page = {results, results->recording, file};
    const bool is_strip =
        vk_recording_find(page.recording, VK_KIND_ECG, NULL) && page.recording->duration_s <= LONGEST_STRIP_S;
    vk_put_opening(&page, is_strip);
    if (is_strip) {
        vk_put_whole_strip(&page);
        vk_put_waves(&page, is_strip);
        vk_put_leads(&page, is_strip);
    } else {
        vk_put_heart_rate(&page);
        vk_put_ectopy(&page);
        vk_put_symptoms(&page);
        vk_put_hours(&page);
        vk_put_strips(&page);
        vk_put_families(&page);
        vk_put_waves(&page, is_strip);
        vk_put_leads(&page, is_strip);
        vk_put_variability(&page);
    }
    vk_put_closing(&page);
}
