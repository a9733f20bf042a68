#include "host/analysis/motion.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <vitalkit/motion.h>

#include "core/dsp/order.h"
#include "host/analysis/lead_reader.h"
#include "host/analysis/readings.h"
#include "host/base/memory.h"

enum {
    AXES = 3,
    PIECE = 4096,
    MARGIN = 256,         /* Read on both sides of a piece, to bridge the gaps at its ends. */
    COUNTS_PER_G = 16000, /* Of what the analyser is given. */
    GRAVITY_PROBES = 255
};

static const double longest_bridged_s = 0.3; /* Under a step. */
static const double least_gravity_g = 0.5, most_gravity_g = 2.5;

/* Turns a kind for each second into episodes. A change counts only once it has lasted. */
typedef struct {
    double shortest_s;
    const char *kind, *next; /* NULL is a stretch without an episode. */
    double start_s, next_s;
} track;

typedef struct {
    vk_results *results;
    const vk_channel *axes[AXES];
    uint32_t rate_millihertz;
    bool on_chest;
    track activity, posture, strength;
    vk_gatherer cadence;
    double steps, judged_s, end_s;
    int32_t piece[PIECE + 2 * MARGIN], frames[PIECE * AXES];
} pass;

static void change_at(vk_results *results, track *self, const char *kind, double time_s) {
    if (self->kind && time_s > self->start_s) vk_results_add_episode(results, self->kind, NULL, self->start_s, time_s);
    self->kind = kind;
    self->start_s = time_s;
}

static void follow(vk_results *results, track *self, const char *kind, double start_s, double end_s) {
    if (self->next == self->kind && kind != self->kind) self->next_s = start_s;
    const bool returns = kind == self->kind;
    self->next = kind;
    if (!returns && end_s - self->next_s >= self->shortest_s) change_at(results, self, kind, self->next_s);
}

static void take_second(void *user, const vk_motion_second *second) {
    static const char *const activities[] = {NULL, "still", NULL, "walking", "running"};
    static const char *const postures[] = {NULL, "upright", "supine", "prone", "left_side", "right_side"};
    pass *work = user;
    const vk_recording *recording = work->results->recording;
    const double start_s = vk_event_time_s(recording, work->axes[0], second->time_us),
                 end_s = vk_event_time_s(recording, work->axes[0], second->time_us + 1000000);
    const bool known = second->activity != VK_ACTIVITY_UNKNOWN;
    const bool strong = known && second->intensity_mg >= VK_MOTION_STRONG_MG;
    follow(work->results, &work->activity, activities[second->activity], start_s, end_s);
    follow(work->results, &work->strength, strong ? "strong_motion" : NULL, start_s, end_s);
    if (work->on_chest) follow(work->results, &work->posture, postures[second->posture], start_s, end_s);
    if (second->activity >= VK_ACTIVITY_WALKING) {
        const double clock = vk_channel_true_rate(work->axes[0]) * 1000 / work->rate_millihertz;
        vk_gather(&work->cadence, start_s, end_s - start_s, second->cadence_spm * clock);
    }
    work->steps += second->steps;
    work->judged_s += known ? end_s - start_s : 0;
    work->end_s = end_s;
}

/* A count in g where the unit is known, else in counts. */
static double count_size(const vk_channel *axis) {
    const double size_g = vk_channel_count_in(axis, "g");
    return size_g != 0 ? size_g : 1 / axis->gain;
}

/* The median size of the acceleration, at moments spread over the recording; NAN where all are missing. */
static double find_gravity(const pass *work) {
    float sizes[GRAVITY_PROBES];
    size_t count = 0;
    for (int64_t probe = 0; probe < GRAVITY_PROBES; probe++) {
        double size = 0;
        for (int i = 0; i < AXES; i++) {
            const vk_channel *axis = work->axes[i];
            int32_t sample;
            vk_recording_read(work->results->recording, axis, axis->count * probe / GRAVITY_PROBES, 1, &sample);
            size = sample == VK_MISSING ? NAN : hypot(size, (sample - axis->zero) * count_size(axis));
        }
        if (size < 1e30) sizes[count++] = (float)size;
    }
    return count ? vk_median(sizes, count) : NAN;
}

/* Phones and watches drop a sample now and then. */
static void bridge_gaps(int32_t *samples, int count, int longest) {
    for (int i = 0, last = -1; i < count; i++) {
        if (samples[i] == VK_MISSING) continue;
        if (last >= 0 && i - last - 1 <= longest)
            for (int lost = last + 1; lost < i; lost++)
                samples[lost] =
                    (int32_t)(samples[last] + ((int64_t)samples[i] - samples[last]) * (lost - last) / (i - last));
        last = i;
    }
}

static void read_axis(pass *work, int number, int64_t first, size_t count, double scale) {
    const vk_channel *axis = work->axes[number];
    const double factor = count_size(axis) * scale * COUNTS_PER_G, limit = 100.0 * COUNTS_PER_G;
    vk_recording_read(work->results->recording, axis, first - MARGIN, count + 2 * (size_t)MARGIN, work->piece);
    bridge_gaps(work->piece, (int)count + 2 * MARGIN, (int)fmin(longest_bridged_s * axis->rate_hz, MARGIN - 1));
    for (size_t i = 0; i < count; i++) {
        const int32_t sample = work->piece[MARGIN + i];
        const double value = (sample - axis->zero) * factor,
                     held = value < limit ? (value > -limit ? value : -limit) : limit;
        work->frames[AXES * i + (size_t)number] = sample == VK_MISSING ? VK_MISSING : (int32_t)held;
    }
}

/* Returns why it cannot, or NULL. */
static const char *run(pass *work) {
    const vk_channel *x = work->axes[0];
    if (!work->axes[2] || work->axes[1]->rate_hz != x->rate_hz || work->axes[2]->rate_hz != x->rate_hz)
        return "steps need three axes of acceleration at one rate";
    work->rate_millihertz = vk_millihertz(x);
    vk_motion analyser;
    if (vk_motion_init(&analyser, &(vk_motion_config){work->rate_millihertz, COUNTS_PER_G, take_second, work}) != VK_OK)
        return "steps need 10 to 8000 samples of acceleration a second";
    const double gravity = find_gravity(work);
    const bool in_g = vk_channel_count_in(x, "g") != 0 && !(gravity > most_gravity_g);
    if (in_g ? gravity < least_gravity_g : !(gravity > 0)) return "the acceleration does not show gravity";
    if (!in_g)
        vk_warn(&work->results->recording->warnings,
                "the acceleration is not in g, so its usual size, %.4g, is taken for gravity", gravity);

    work->cadence = vk_gather_start(work->results, "cadence_spm", 0);
    for (int64_t first = 0; first < x->count; first += PIECE) {
        const size_t count = (size_t)(x->count - first < PIECE ? x->count - first : PIECE);
        for (int axis = 0; axis < AXES; axis++) read_axis(work, axis, first, count, in_g ? 1 : 1 / gravity);
        vk_motion_push(&analyser, work->frames, count);
    }
    vk_motion_flush(&analyser);
    change_at(work->results, &work->activity, NULL, work->end_s);
    change_at(work->results, &work->strength, NULL, work->end_s);
    change_at(work->results, &work->posture, NULL, work->end_s);
    return work->judged_s > 0 ? NULL : "no second of the acceleration is whole";
}

static void set_figures(const pass *work) {
    static const char *const times[][2] = {
        {"still", "motion.still_s"}, {"walking", "motion.walking_s"}, {"running", "motion.running_s"}};
    vk_results *results = work->results;
    vk_results_set_number(results, "motion.steps", work->steps, 0);
    vk_gather_mean(&work->cadence, results, "motion.cadence_spm", 0, "there was no walking or running");
    for (size_t i = 0; i < VK_COUNT(times); i++)
        vk_results_set_number(results, times[i][1], vk_results_episode_time(results, times[i][0], 0, work->end_s), 0);
    vk_results_set_number(results, "motion.judged_s", work->judged_s, 0);
}

void vk_analyse_motion(vk_results *results) {
    const vk_channel *axis = vk_recording_find(results->recording, VK_KIND_ACCELERATION, NULL);
    if (!axis) return;
    pass *work = vk_allocate(1, sizeof *work);
    work->results = results;
    for (int i = 0; i < AXES && axis; i++, axis = vk_recording_find(results->recording, VK_KIND_ACCELERATION, axis))
        work->axes[i] = axis;
    /* Only a device with electrodes on the chest says where they are, and only of such a one are the axes known. */
    const char *placement = vk_recording_fact(results->recording, "placement");
    work->on_chest = placement && strcmp(placement, "other") != 0;
    work->activity.shortest_s = 2.5;
    work->posture.shortest_s = 4.5;
    const char *reason = run(work);
    if (reason)
        vk_results_set_unknown(results, "motion.steps", reason);
    else
        set_figures(work);
    free(work);
}
