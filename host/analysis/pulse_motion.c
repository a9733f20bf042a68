#include "host/analysis/pulse_motion.h"

#include <math.h>
#include <stdlib.h>

#include "core/ppg/tracker.h"
#include "host/base/memory.h"

enum {
    AXES = 3,
    MOST_SAMPLES = VK_PULSE_HIGHEST_RATE_HZ + 2, /* In a second. */
    SHAKEN_MG = 100,                             /* RMS. A slow walk gives more, breathing and typing less. */
    LEAD_IN_S = 40, /* The tracker starts this long before a movement, and ends after it. */
    LARGEST_MG = 100000
};
static const double LOWEST_RATE_HZ = 10;

typedef struct {
    const vk_light *light;
    const vk_channel *axes[AXES];
    vk_pulse_motion found;
    size_t first_second; /* Of the stretch being tracked. */
    vk_tracker tracker;
    int32_t samples[MOST_SAMPLES], frames[MOST_SAMPLES][VK_SPECTRUM_CHANNELS];
} pass;

/* Reads an axis over a second of the PPG, in mg. The PPG's first sample lies at *offset, its end *span later. */
static size_t read_axis(pass *self, const vk_channel *axis, size_t second, double *offset, double *span) {
    double ends[2];
    for (size_t end = 0; end < 2; end++)
        ends[end] = vk_channel_sample(
            axis, vk_channel_time(self->light->main, (double)vk_light_second(self->light, second + end)));
    const double first = floor(ends[0]), count_mg = 1000 * vk_channel_count_in(axis, "g");
    *offset = ends[0] - first;
    *span = fmin(fmax(ends[1] - ends[0], 0), MOST_SAMPLES - 3);
    const size_t count = (size_t)(*offset + *span) + 2;
    vk_recording_read(self->light->recording, axis, (int64_t)first, count, self->samples);
    for (size_t i = 0; i < count; i++) {
        const double mg = (self->samples[i] - axis->zero) * count_mg;
        self->samples[i] = self->samples[i] != VK_MISSING && fabs(mg) < LARGEST_MG ? (int32_t)mg : VK_MISSING;
    }
    return count;
}

static bool is_shaken(pass *self, size_t second) {
    double variance = 0, offset, span;
    for (size_t axis = 0; axis < AXES; axis++) {
        double known = 0, sum = 0, squares = 0;
        const size_t count = read_axis(self, self->axes[axis], second, &offset, &span);
        for (size_t i = 0; i < count; i++) {
            const int32_t mg = self->samples[i];
            if (mg != VK_MISSING) known++, sum += mg, squares += (double)mg * mg;
        }
        if (known > 0) variance += (squares - sum * sum / known) / known;
    }
    return variance > SHAKEN_MG * SHAKEN_MG;
}

static void push_second(pass *self, size_t second) {
    const int64_t first = vk_light_second(self->light, second);
    const size_t count = (size_t)(vk_light_second(self->light, second + 1) - first);
    vk_light_read(self->light, self->light->main, first, count, self->samples);
    for (size_t i = 0; i < count; i++) self->frames[i][0] = self->samples[i];
    for (size_t axis = 0; axis < AXES; axis++) {
        double offset, span;
        read_axis(self, self->axes[axis], second, &offset, &span);
        for (size_t i = 0; i < count; i++) {
            const double place = offset + span * (double)i / (double)count;
            const int32_t *mg = &self->samples[(size_t)place];
            const bool is_known = mg[0] != VK_MISSING && mg[1] != VK_MISSING;
            self->frames[i][1 + axis] =
                is_known ? mg[0] + (int32_t)((mg[1] - mg[0]) * (place - floor(place))) : VK_MISSING;
        }
    }
    vk_tracker_push(&self->tracker, self->frames[0], count);
}

/* An event speaks for the second on either side of it; the first and last also for the rest of their windows. */
static void take_rate(void *user, const vk_tracker_event *event) {
    enum { HALF_WINDOW_S = VK_SPECTRUM_LENGTH / VK_PPG_RATE_HZ / 2 };
    pass *self = user;
    const size_t since_s = (size_t)(event->time_us / 1000000), middle = self->first_second + since_s;
    for (size_t second = middle - (since_s == HALF_WINDOW_S ? HALF_WINDOW_S : 1);
         second < middle + HALF_WINDOW_S && second < self->found.seconds; second++)
        self->found.rates_bpm[second] = event->has_rate ? event->rate_bpm : NAN;
}

/* Tracks from a shaken second until all has long been still, and returns where that is. */
static size_t track_from(pass *self, size_t shaken) {
    size_t second = self->first_second = shaken > LEAD_IN_S ? shaken - LEAD_IN_S : 0;
    vk_tracker_init(&self->tracker, &(vk_tracker_config){self->light->rate_millihertz, take_rate, self});
    for (; second < self->found.seconds && second < shaken + 2 * (size_t)LEAD_IN_S; second++) {
        if (self->found.shaken[second]) shaken = second;
        push_second(self, second);
    }
    vk_tracker_flush(&self->tracker);
    return second;
}

static bool find_axes(pass *self) {
    const vk_channel *axis = NULL;
    for (size_t i = 0; i < AXES; i++) {
        axis = self->axes[i] = vk_recording_find(self->light->recording, VK_KIND_ACCELERATION, axis);
        if (!axis || axis->rate_hz < LOWEST_RATE_HZ || vk_channel_count_in(axis, "g") == 0) return false;
    }
    return true;
}

vk_pulse_motion vk_pulse_motion_of(const vk_light *light) {
    pass *self = vk_allocate(1, sizeof *self);
    self->light = light;
    const size_t seconds = find_axes(self) ? (size_t)ceil((double)light->main->count / light->main->rate_hz) : 0;
    const vk_pulse_motion found = {vk_allocate(seconds, sizeof(bool)), vk_allocate(seconds, sizeof(float)), seconds};
    self->found = found;
    for (size_t second = 0; second < seconds; second++) {
        found.shaken[second] = is_shaken(self, second);
        found.rates_bpm[second] = NAN;
    }
    for (size_t second = 0; second < seconds;) second = found.shaken[second] ? track_from(self, second) : second + 1;
    free(self);
    return found;
}

void vk_pulse_motion_free(vk_pulse_motion *motion) {
    free(motion->shaken);
    free(motion->rates_bpm);
}
