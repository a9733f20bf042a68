/* What one kind of beat looks like at present: the marks of its median, and the means to carry them to each beat. */
#ifndef VK_HOST_WAVES_MODEL_H
#define VK_HOST_WAVES_MODEL_H

#include "host/analysis/waves/network.h"
#include "host/analysis/waves/pattern.h"

enum { VK_MODEL_MOST_BEATS = 32, VK_MODEL_MARGIN = 5 * VK_PATTERN_FURTHEST };

typedef struct {
    vk_pattern p, qrs, t;
    float marks[VK_BOUNDARIES]; /* In samples of the beat; NAN where there is none. */
} vk_wave_model;

/* A beat inside a strip, which goes on for VK_MODEL_MARGIN on either side. */
typedef struct {
    const float *samples;
    float tilt;     /* The wander, a sample. */
    float interval; /* To the next beat, in samples. */
} vk_wave_beat;

/* A model of one beat's QRS alone, to find its like by. */
void vk_wave_model_seed(vk_wave_model *model, const float *beat);

/* From the median of beats that are aligned to a sample. */
void vk_wave_model_learn(vk_wave_model *model, const vk_wave_network *network, const vk_wave_beat *beats, size_t count);

/* Whether a beat has the model's QRS, and how much later. The search starts from *shift, at most VK_PATTERN_FURTHEST.
 */
bool vk_wave_model_matches(const vk_wave_model *model, const float *beat, float *shift);

/* The marks of a beat that matches with that shift, in its samples. */
void vk_wave_model_mark(const vk_wave_model *model, const float *beat, float shift, float marks[VK_BOUNDARIES]);

/* The level just before a beat's QRS. */
float vk_wave_level(const float *beat);

#endif
