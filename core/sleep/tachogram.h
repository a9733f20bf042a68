/* Turns beats into an even series of the logarithm of the sinus interval, without premature or invented beats, and
 * with missed beats put back. It lags by two beats. */
#ifndef VK_SLEEP_TACHOGRAM_H
#define VK_SLEEP_TACHOGRAM_H

#include <stdbool.h>
#include <stdint.h>

enum { VK_TACHOGRAM_STEP_US = 500000, VK_TACHOGRAM_NEIGHBOURS = 5 };

/* `measured` is false where the value only bridges a long gap. */
typedef void vk_tachogram_sink(void *user, float log_interval, bool measured);

/* Set the first three fields and zero the rest. */
typedef struct {
    vk_tachogram_sink *sink;
    void *user;
    int64_t next_us; /* The time of the next value. */
    int64_t last_beat_us, kept_us, middles_us[VK_TACHOGRAM_NEIGHBOURS];
    float recent[VK_TACHOGRAM_NEIGHBOURS], usual_s, kept;
    uint8_t recent_count;
    bool has_beat, has_kept;
} vk_tachogram;

/* The work grows with the time since the beat before. */
void vk_tachogram_push(vk_tachogram *tachogram, int64_t beat_us);

#endif
