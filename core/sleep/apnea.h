/* Minutes of sleep apnoea, from the cyclic variation of the heart rate. It needs sinus rhythm. See docs/apnea.md. */
#ifndef VK_SLEEP_APNEA_H
#define VK_SLEEP_APNEA_H

#include <vitalkit/status.h>

#include "core/sleep/apnea_inputs.h"
#include "core/sleep/tachogram.h"

enum { VK_APNEA_NETWORKS = 4 };

/* Minutes count from time 0. One with too few beats is not reported. */
typedef struct {
    int64_t time_us; /* Its start. */
    float chance;    /* That it holds an apnoea or a hypopnoea: from 0 to 1. */
} vk_apnea_minute;

/* Called 2 minutes and a few beats after the minute's end. Must not push. */
typedef void vk_apnea_sink(void *user, const vk_apnea_minute *minute);

typedef struct {
    vk_apnea_sink *sink;
    void *user;
} vk_apnea_config;

enum { VK_APNEA_LAG_MINUTES = 2 };

/* The fields are private. It points into itself, so it must not be moved. */
typedef struct {
    vk_apnea_config config;
    vk_tachogram tachogram;
    vk_apnea_history history;
    int16_t units[VK_APNEA_NETWORKS][VK_RECURRENT_UNITS];
    struct {
        int32_t odds;
        uint8_t measured;
    } minutes[VK_APNEA_LAG_MINUTES + 1]; /* The present one first. */
    int32_t lagged_odds;
    int64_t minute_us;
    uint8_t steps;
} vk_apnea;

extern const vk_recurrent vk_apnea_networks[VK_APNEA_NETWORKS];

vk_status vk_apnea_init(vk_apnea *apnea, const vk_apnea_config *config);

/* Every beat, ectopic ones too, in order of time and from time 0 on. */
void vk_apnea_push(vk_apnea *apnea, int64_t beat_us);

/* Reports the minutes still held, without the benefit of hindsight, and is ready for more. */
void vk_apnea_flush(vk_apnea *apnea);

#endif
