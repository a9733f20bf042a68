/* One wave of a median beat, to be found again in single beats whatever their level, tilt and height. */
#ifndef VK_HOST_WAVES_PATTERN_H
#define VK_HOST_WAVES_PATTERN_H

enum { VK_PATTERN_LONGEST = 64, VK_PATTERN_FURTHEST = 20 };

typedef struct {
    int from, count;                    /* Which samples of the beat. */
    float basis[4][VK_PATTERN_LONGEST]; /* Orthonormal: level, tilt, the wave, and the wave's slope. */
    float height, slope_size, slope_in_wave;
} vk_pattern;

typedef struct {
    float shift;    /* In samples, later than in the median beat. */
    float gain;     /* NAN where samples are missing. */
    float likeness; /* The share of the signal's power that the wave explains. */
} vk_pattern_fit;

/* From about `from` to `to` of a beat of VK_WAVE_LENGTH samples; of a longer stretch, the end. */
void vk_pattern_make(vk_pattern *pattern, const float *beat, float from, float to);

/* Reads up to VK_PATTERN_FURTHEST samples on either side of the pattern's place in `beat`. */
vk_pattern_fit vk_pattern_find(const vk_pattern *pattern, const float *beat);

/* The gain at the pattern's own place. */
float vk_pattern_gain(const vk_pattern *pattern, const float *beat);

#endif
