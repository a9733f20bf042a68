#include "host/analysis/pulse.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/analysis/heart_rate.h"
#include "host/analysis/pulse_motion.h"
#include "host/analysis/spo2.h"
#include "host/base/memory.h"

enum {
    FINGER_SHARE = 50,    /* Skin under a lit sensor fills more than one part in this many of its range. */
    COMPARED_S = 20,      /* The ECG's rate and the pulse's are compared over this, */
    DISAGREEMENT_PCT = 10 /* and may differ by this. */
};

/* The latest episode of a kind, which grows while the next stretch follows on. */
typedef struct {
    const char *kind;
    size_t index;
    bool exists;
} open_episode;

typedef struct {
    vk_results *results;
    vk_light light;
    vk_pulse_motion motion;
    vk_gatherer rates, perfusions;
    vk_refusals refusals;
    vk_spo2 spo2;
    open_episode unreadable, disagreement;
    double tracked_s, compared_s, disagreeing_s;
    double since_s, recent_pulses, recent_s; /* What has not yet been compared with the ECG. */
    vk_pulse analyser;
} pass;

const vk_channel *vk_ppg_channel(const vk_recording *recording) {
    static const vk_kind kinds[] = {VK_KIND_INFRARED, VK_KIND_PPG, VK_KIND_RED};
    const vk_channel *channel = NULL;
    for (size_t i = 0; i < VK_COUNT(kinds) && !channel; i++) channel = vk_recording_find(recording, kinds[i], NULL);
    return channel;
}

static double true_time(const pass *self, double nominal_s) {
    const vk_channel *main = self->light.main;
    return fmin(vk_channel_time(main, nominal_s * main->rate_hz), self->results->recording->duration_s);
}

static void take_pulse(void *user, const vk_pulse_event *pulse) {
    pass *self = user;
    vk_results_add_pulse(self->results, true_time(self, (double)pulse->time_us / 1e6), pulse->follows_gap);
}

static void extend(vk_results *results, open_episode *open, const char *reason, double start_s, double end_s) {
    vk_episode *last = open->exists ? &results->episodes[open->index] : NULL;
    if (last && last->reason == reason && start_s - last->end_s < 1e-3) {
        last->end_s = end_s;
        return;
    }
    *open = (open_episode){open->kind, results->episode_count, true};
    vk_results_add_episode(results, open->kind, reason, start_s, end_s);
}

static void compare_with_ecg(pass *self, double end_s) {
    const double start_s = self->since_s, heart_bpm = vk_heart_rate_between(self->results, start_s, end_s);
    if (!isnan(heart_bpm) && end_s - start_s >= COMPARED_S / 4.0 && self->recent_s >= (end_s - start_s) / 2) {
        const double excess_pct = 100 * (60 * self->recent_pulses / self->recent_s / heart_bpm - 1);
        self->compared_s += end_s - start_s;
        if (fabs(excess_pct) > DISAGREEMENT_PCT) {
            self->disagreeing_s += end_s - start_s;
            extend(self->results, &self->disagreement, excess_pct < 0 ? "pulse_slower" : "pulse_faster", start_s,
                   end_s);
        }
    }
    self->since_s = end_s;
    self->recent_pulses = self->recent_s = 0;
}

/* Where the pulses give no rate the tracker may, unless there is no signal at all. */
static double rate_at(const pass *self, const vk_pulse_reading *reading, size_t second) {
    if (reading->quality == VK_PULSE_GOOD) return reading->rate_bpm;
    const bool has_signal = reading->quality != VK_PULSE_MISSING && reading->quality != VK_PULSE_NO_FINGER;
    return has_signal && second < self->motion.seconds ? self->motion.rates_bpm[second] : NAN;
}

static void take_part(pass *self, const vk_pulse_reading *reading, double from_s, double to_s) {
    const double start_s = true_time(self, from_s), end_s = true_time(self, to_s);
    const double middle_s = (start_s + end_s) / 2, length_s = end_s - start_s;
    const double rate_bpm = rate_at(self, reading, (size_t)((from_s + to_s) / 2));
    if (length_s <= 0) return;
    if (isnan(rate_bpm)) {
        self->refusals.seconds[reading->quality] += length_s;
        extend(self->results, &self->unreadable, vk_refusal_name(reading->quality), start_s, end_s);
    } else {
        vk_gather(&self->rates, middle_s, length_s, rate_bpm);
        if (reading->quality != VK_PULSE_GOOD) self->tracked_s += length_s;
        self->recent_pulses += rate_bpm / 60 * length_s;
        self->recent_s += length_s;
    }
    if (reading->has_perfusion) vk_gather(&self->perfusions, middle_s, length_s, reading->perfusion_pct);
    if (self->light.red) vk_spo2_take(&self->spo2, reading, middle_s, length_s);
    if (end_s - self->since_s >= COMPARED_S) compare_with_ecg(self, end_s);
}

static void take_reading(void *user, const vk_pulse_reading *reading) {
    const double start_s = (double)reading->start_us / 1e6,
                 length_s = (double)(reading->end_us - reading->start_us) / 1e6;
    const int parts = (int)ceil(length_s);
    for (int part = 0; part < parts; part++)
        take_part(user, reading, start_s + length_s * part / parts, start_s + length_s * (part + 1) / parts);
}

static void feed(pass *self) {
    const vk_light *light = &self->light;
    const size_t room = (size_t)light->main->rate_hz + 2;
    int32_t *main = vk_allocate(2 * room, sizeof *main), *red = light->red ? main + room : NULL;
    for (size_t second = 0; vk_light_second(light, second) < light->main->count; second++) {
        const int64_t first = vk_light_second(light, second);
        const size_t count = (size_t)(vk_light_second(light, second + 1) - first);
        vk_light_read(light, light->main, first, count, main);
        if (red) vk_light_read(light, light->red, first, count, red);
        if (second < self->motion.seconds && self->motion.shaken[second]) vk_pulse_note_motion(&self->analyser);
        vk_pulse_push(&self->analyser, main, red, count);
    }
    vk_pulse_flush(&self->analyser);
    free(main);
}

static vk_pulse_config configure(pass *self) {
    const vk_channel *main = self->light.main;
    const bool is_light = main->kind != VK_KIND_PPG, is_current = strcmp(main->unit, "nA") == 0;
    const int32_t full_scale = main->highest > 0 ? vk_light_count(&self->light, main, main->highest) : 0;
    return (vk_pulse_config){.rate_millihertz = self->light.rate_millihertz,
                             .is_light = is_light,
                             .finger = is_light && is_current ? full_scale / FINGER_SHARE : 0,
                             .full_scale = full_scale,
                             .curve = vk_spo2_curve_of(self->results->recording),
                             .sink = take_pulse,
                             .reading_sink = take_reading,
                             .user = self};
}

static void set_figures(pass *self) {
    vk_results *results = self->results;
    const double duration_s = results->recording->duration_s;
    const char *reason = vk_main_refusal(&self->refusals);
    vk_gather_mean(&self->rates, results, "ppg.pulse_rate_bpm", 1, reason);
    vk_results_set_number(results, "ppg.readable_pct", duration_s > 0 ? 100 * self->rates.covered_s / duration_s : 0,
                          1);
    if (self->motion.seconds > 0) vk_results_set_number(results, "ppg.tracked_s", self->tracked_s, 0);
    if (self->compared_s > 0) vk_results_set_number(results, "ppg.disagreement_s", self->disagreeing_s, 0);
    if (self->rates.count > 0) reason = "the light is filtered or clipped, or the sensor was moving";
    if (self->perfusions.means) vk_gather_mean(&self->perfusions, results, "ppg.perfusion_pct", 2, reason);
    if (self->light.red) vk_spo2_finish(&self->spo2);
}

void vk_analyse_pulse(vk_results *results) {
    pass self = {results, vk_light_of(results->recording), .unreadable = {.kind = "pulse_unreadable"},
                 .disagreement = {.kind = "rate_disagreement"}};
    if (!self.light.main) return;
    const vk_pulse_config config = configure(&self);
    if (vk_pulse_init(&self.analyser, &config) != VK_OK) {
        static const char *const keys[] = {"ppg.pulse_rate_bpm", "ppg.spo2_pct", "ppg.ratio"};
        for (size_t i = 0; i < VK_COUNT(keys); i++)
            vk_results_set_unknown(results, keys[i], "a PPG needs from 20 to 8000 samples a second");
        return;
    }
    self.rates = vk_gather_start(results, "pulse_rate_bpm", 1);
    if (config.is_light) self.perfusions = vk_gather_start(results, "perfusion_pct", 2);
    if (self.light.red) self.spo2 = vk_spo2_start(results);
    self.motion = vk_pulse_motion_of(&self.light);
    feed(&self);
    compare_with_ecg(&self, results->recording->duration_s);
    set_figures(&self);
    vk_pulse_motion_free(&self.motion);
}
