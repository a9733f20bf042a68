/* Lets training/af.py run the product's own code on arrays. */
#include <vitalkit/af.h>

#include "core/ecg/af/inputs.h"

void describe(int count, const int32_t *intervals_ms, const bool *ventricular, int16_t (*inputs)[VK_RECURRENT_INPUTS]) {
    vk_af_history history = {0};
    for (int i = 0; i < count; i++) vk_af_describe(&history, intervals_ms[i], ventricular[i], inputs[i]);
}

static void keep(void *user, const vk_af_event *event) {
    int64_t **next = user;
    *(*next)++ = event->time_us;
    *(*next)++ = event->state;
}

/* Fills events with pairs of time and state, and returns how many. */
int detect(int small, int count, const int64_t *times_us, const bool *ventricular, int64_t *events) {
    int64_t *next = events;
    vk_af af;
    (small ? vk_af_init_small : vk_af_init)(&af, &(vk_af_config){.sink = keep, .user = &next});
    for (int i = 0; i < count; i++)
        vk_af_push(&af, &(vk_af_beat){.time_us = times_us[i], .ventricular = ventricular[i]});
    vk_af_flush(&af);
    return (int)(next - events) / 2;
}
