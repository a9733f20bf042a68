#include "core/sleep/apnea.h"

#include <string.h>

#include "core/dsp/maths.h"

enum {
    MINUTE_US = 60000000,
    VALUES_PER_MINUTE = MINUTE_US / VK_TACHOGRAM_STEP_US,
    STEPS_PER_MINUTE = VALUES_PER_MINUTE / VK_APNEA_VALUES_PER_STEP,
    FEWEST_MEASURED = VALUES_PER_MINUTE / 3,
    LONGEST_GAP_US = 5 * MINUTE_US /* After a longer one, nothing that the networks remember is of use. */
};

vk_status vk_apnea_init(vk_apnea *apnea, const vk_apnea_config *config) {
    if (apnea == NULL || config == NULL || config->sink == NULL) return VK_ERR_ARGUMENT;
    *apnea = (vk_apnea){.config = *config};
    return VK_OK;
}

/* Reports the oldest minute that is held, and begins a new one. */
static void end_minute(vk_apnea *apnea, int32_t odds) {
    if (apnea->minutes[VK_APNEA_LAG_MINUTES].measured >= FEWEST_MEASURED) {
        const vk_apnea_minute minute = {
            .time_us = apnea->minute_us - VK_APNEA_LAG_MINUTES * MINUTE_US,
            .chance = vk_logistic((float)odds / (VK_RECURRENT_NAT * VK_APNEA_NETWORKS * STEPS_PER_MINUTE))};
        apnea->config.sink(apnea->config.user, &minute);
    }
    memmove(apnea->minutes + 1, apnea->minutes, VK_APNEA_LAG_MINUTES * sizeof *apnea->minutes);
    memset(apnea->minutes, 0, sizeof *apnea->minutes);
    apnea->minute_us += MINUTE_US;
    apnea->lagged_odds = 0;
    apnea->steps = 0;
}

static void on_value(void *user, float log_interval, bool measured) {
    vk_apnea *apnea = user;
    int16_t inputs[VK_RECURRENT_INPUTS];
    if (measured) apnea->minutes[0].measured++;
    if (!vk_apnea_describe(&apnea->history, log_interval, inputs)) return;
    for (int i = 0; i < VK_APNEA_NETWORKS; i++) {
        const vk_recurrent_odds odds =
            vk_recurrent_step(&vk_apnea_networks[i], VK_RECURRENT_UNITS, apnea->units[i], inputs);
        apnea->minutes[0].odds += odds.newest;
        apnea->lagged_odds += odds.lagged;
    }
    if (++apnea->steps == STEPS_PER_MINUTE) end_minute(apnea, apnea->lagged_odds);
}

void vk_apnea_push(vk_apnea *apnea, int64_t beat_us) {
    if (apnea->tachogram.has_beat && beat_us - apnea->tachogram.next_us > LONGEST_GAP_US) vk_apnea_flush(apnea);
    if (!apnea->tachogram.has_beat) {
        apnea->minute_us = beat_us - beat_us % MINUTE_US;
        apnea->tachogram = (vk_tachogram){.sink = on_value, .user = apnea, .next_us = apnea->minute_us};
    }
    vk_tachogram_push(&apnea->tachogram, beat_us);
}

void vk_apnea_flush(vk_apnea *apnea) {
    for (int i = 0; i <= VK_APNEA_LAG_MINUTES; i++) end_minute(apnea, apnea->minutes[VK_APNEA_LAG_MINUTES].odds);
    *apnea = (vk_apnea){.config = apnea->config};
}
