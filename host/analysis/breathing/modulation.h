/* What breathing does to each heartbeat, as the ECG or the PPG shows it. */
#ifndef VK_HOST_BREATHING_MODULATION_H
#define VK_HOST_BREATHING_MODULATION_H

#include "host/analysis/results.h"

enum { VK_TRAITS = 6, VK_MOST_MODULATED = 192 };

/* The usable beats of a window that moves forwards. Set the first three fields, and the rest to zero. */
typedef struct {
    const vk_results *results;
    const vk_channel *channel;
    bool is_ppg;
    size_t next, count;
    double times_s[VK_MOST_MODULATED];
    float traits[VK_TRAITS][VK_MOST_MODULATED]; /* Each in a unit of its own. */
    int32_t *samples;
    size_t room;
} vk_modulation;

void vk_modulation_move(vk_modulation *self, double start_s, double end_s);
void vk_modulation_free(vk_modulation *self);

#endif
