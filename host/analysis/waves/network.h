/* A small convolutional network that finds the wave boundaries of one beat. training/waves.py fits it. */
#ifndef VK_HOST_WAVES_NETWORK_H
#define VK_HOST_WAVES_NETWORK_H

#include "host/analysis/results.h"

/* A beat is VK_WAVE_LENGTH samples at VK_WAVE_RATE_HZ, in any unit, with its main peak near VK_WAVE_PEAK. */
enum { VK_WAVE_RATE_HZ = 250, VK_WAVE_LENGTH = 320, VK_WAVE_PEAK = 120 };

typedef struct {
    float chance;     /* That the boundary is there at all. */
    float at, spread; /* Where, and the deviation of that, in samples. */
} vk_wave_mark;

typedef struct vk_wave_network vk_wave_network;

/* Release it with free(). */
vk_wave_network *vk_wave_network_new(void);

/* The next beat comes `interval` samples later, and its waves are not taken for this one's T wave. */
void vk_wave_network_mark(const vk_wave_network *network, const float *beat, float interval,
                          vk_wave_mark marks[VK_BOUNDARIES]);

/* The weights, in the order of the network's fields: each part is `count` whole numbers of `step`. */
typedef struct {
    const int8_t *values;
    size_t count;
    float step;
} vk_wave_weights;

enum { VK_WAVE_LAYERS = 8, VK_WAVE_WEIGHT_PARTS = VK_WAVE_LAYERS + 5 };

extern const vk_wave_weights vk_wave_weight_parts[VK_WAVE_WEIGHT_PARTS];

#endif
