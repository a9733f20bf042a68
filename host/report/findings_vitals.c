/* The findings of every signal but the ECG. */
#include <math.h>

#include "host/report/sentences.h"

static void find_sleep(vk_author *author) {
    const vk_results *results = author->results;
    if (isnan(vk_results_number(results, "sleep.apnea_minutes"))) return;
    vk_begin_finding(author, "Apnoea pattern", false);
    vk_add(author, "The heart rate swings as it does in apnoea in %s, %.1f an hour.",
           vk_say_count(vk_results_number(results, "sleep.apnea_minutes"), "minute").text,
           vk_results_number(results, "sleep.apnea_index_per_h"));
}

void vk_find_in_vitals(vk_author *author) { find_sleep(author); }
