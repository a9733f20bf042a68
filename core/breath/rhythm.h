/* Turns the tops of the wave into events: it remembers the last few breaths, and so knows their rate and a pause. */
#ifndef VK_BREATH_RHYTHM_H
#define VK_BREATH_RHYTHM_H

#include <vitalkit/breathing.h>

enum { VK_BREATH_RATE_HZ = 8, VK_BREATHS_KEPT = 6 };

/* Times are in samples of VK_BREATH_RATE_HZ. Set the sink and its user, and the rest to zero. */
typedef struct {
    vk_breathing_sink *sink;
    void *user;
    int64_t last_top, last_told;
    float lengths[VK_BREATHS_KEPT], depths[VK_BREATHS_KEPT]; /* The newest first. */
    float usual_length, usual_depth;                         /* 0 until the breaths have been regular. */
    uint8_t count;
    bool following, paused;
} vk_breath_rhythm;

void vk_breath_rhythm_add(vk_breath_rhythm *self, int64_t onset, int64_t top, float depth);

/* Says that no breath has begun up to now. */
void vk_breath_rhythm_wait(vk_breath_rhythm *self, int64_t now);

/* Says that the signal cannot be read from now on. */
void vk_breath_rhythm_lose(vk_breath_rhythm *self, int64_t now);

#endif
