/* How much four seconds of the acceleration's size look like walking or running, and at what cadence. */
#ifndef VK_MOTION_GAIT_H
#define VK_MOTION_GAIT_H

#include <stdbool.h>
#include <stdint.h>

enum { VK_GAIT_RATE_HZ = 16, VK_GAIT_SAMPLES = 4 * VK_GAIT_RATE_HZ, VK_GAIT_LIMIT_MG = 4000 };

/* Each is more than the one before. */
typedef enum { VK_GAIT_NONE, VK_GAIT_MOVEMENT, VK_GAIT_RHYTHM, VK_GAIT_STRIDES } vk_gait_grade;

typedef struct {
    vk_gait_grade grade;
    uint8_t cadence_spm;
    bool running;
} vk_gait;

/* Judges the middle second of a window, oldest sample first, which has no steady part and is within the limit.
 * jerk_mg is the RMS change of the three axes from sample to sample in that second. */
vk_gait vk_judge_gait(const int16_t window_mg[VK_GAIT_SAMPLES], int32_t jerk_mg, int32_t last_cadence_spm);

#endif
