#include "host/analysis/pulse.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/analysis/heart_rate.h"
#include "host/analysis/lead_reader.h"
#include "host/analysis/spo2.h"
#include "host/base/memory.h"

enum {
    PIECE = 4096,
    FINGER_SHARE = 50,    /* Skin under a lit sensor fills more than one part in this many of its range. */
    COMPARED_S = 20,      /* The ECG's rate and the pulse's are compared over this, */
    DISAGREEMENT_PCT = 10 /* and may differ by this. */
};

typedef struct {
    vk_results *results;
    const vk_channel *main, *red;
    int shift;
    vk_gatherer rates, perfusions;
    vk_refusals refusals;
    vk_spo2 spo2;
    vk_pulse_quality refusal; /* Of the reading before. */
    double compared_until_s, compared_sum, compared_count;
    double agreeing_s, disagreeing_s, disagreeing_since_s;
    size_t unreadable; /* The index of the last such episode. */
    vk_pulse analyser;
} pass;

const vk_channel *vk_ppg_channel(const vk_recording *recording) {
    static const vk_kind kinds[] = {VK_KIND_INFRARED, VK_KIND_PPG, VK_KIND_RED};
    const vk_channel *channel = NULL;
    for (size_t i = 0; i < VK_COUNT(kinds) && !channel; i++) channel = vk_recording_find(recording, kinds[i], NULL);
    return channel;
}

static double true_time(const pass *self, int64_t time_us) {
    return fmin(vk_channel_time(self->main, (double)time_us / 1e6 * self->main->rate_hz),
                self->results->recording->duration_s);
}

static void take_pulse(void *user, const vk_pulse_event *pulse) {
    pass *self = user;
    vk_results_add_pulse(self->results, true_time(self, pulse->time_us), pulse->follows_gap);
}

static void note_refusal(pass *self, vk_pulse_quality quality, double start_s, double end_s) {
    self->refusals.seconds[quality] += end_s - start_s;
    if (quality != VK_PULSE_GOOD && quality == self->refusal) {
        self->results->episodes[self->unreadable].end_s = end_s;
    } else if (quality != VK_PULSE_GOOD) {
        self->unreadable = self->results->episode_count;
        vk_results_add_episode(self->results, "pulse_unreadable", vk_refusal_name(quality), start_s, end_s);
    }
    self->refusal = quality;
}

static void take_reading(void *user, const vk_pulse_reading *reading) {
    pass *self = user;
    const double start_s = true_time(self, reading->start_us), end_s = true_time(self, reading->end_us);
    if (end_s <= start_s) return;
    const double nominal_s = (double)(reading->end_us - reading->start_us) / 1e6;
    const int parts = (int)ceil(nominal_s);
    const double part_s = (end_s - start_s) / parts;
    for (int part = 0; part < parts; part++) {
        const double middle_s = start_s + (part + 0.5) * part_s;
        if (reading->quality == VK_PULSE_GOOD) vk_gather(&self->rates, middle_s, part_s, reading->rate_bpm);
        if (reading->has_perfusion) vk_gather(&self->perfusions, middle_s, part_s, reading->perfusion_pct);
        if (self->red) vk_spo2_take(&self->spo2, reading, middle_s, part_s);
    }
    note_refusal(self, reading->quality, start_s, end_s);
}

static int32_t from_zero(const pass *self, const vk_channel *channel, int32_t sample) {
    return sample == VK_MISSING ? VK_MISSING : (int32_t)((sample - (int64_t)channel->zero) >> self->shift);
}

static void read_light(const pass *self, const vk_channel *channel, int64_t first, size_t count, int32_t *samples) {
    vk_recording_read(self->results->recording, channel, first, count, samples);
    for (size_t i = 0; i < count; i++) samples[i] = from_zero(self, channel, samples[i]);
}

static void feed(pass *self) {
    int32_t main[PIECE], red[PIECE];
    for (int64_t first = 0; first < self->main->count; first += PIECE) {
        const size_t count = (size_t)(self->main->count - first < PIECE ? self->main->count - first : PIECE);
        read_light(self, self->main, first, count, main);
        if (self->red) read_light(self, self->red, first, count, red);
        vk_pulse_push(&self->analyser, main, self->red ? red : NULL, count);
    }
    vk_pulse_flush(&self->analyser);
}

static bool start(pass *self) {
    vk_recording *recording = self->results->recording;
    const vk_channel *main = self->main, *red = vk_recording_find(recording, VK_KIND_RED, NULL);
    if (main->kind == VK_KIND_INFRARED && red && red->rate_hz == main->rate_hz) self->red = red;
    self->shift = vk_excess_bits(recording, main);
    const bool is_light = main->kind != VK_KIND_PPG, is_current = strcmp(main->unit, "nA") == 0;
    const int32_t full_scale = main->highest > 0 ? from_zero(self, main, main->highest) : 0;
    const vk_pulse_config config = {(uint32_t)lround(main->rate_hz * 1000),
                                    is_light,
                                    is_light && is_current ? full_scale / FINGER_SHARE : 0,
                                    full_scale,
                                    vk_spo2_curve_of(recording),
                                    take_pulse,
                                    take_reading,
                                    self};
    if (vk_pulse_init(&self->analyser, &config) != VK_OK) return false;
    self->rates = vk_gather_start(self->results, "pulse_rate_bpm", 1);
    if (is_light) self->perfusions = vk_gather_start(self->results, "perfusion_pct", 2);
    if (self->red) self->spo2 = vk_spo2_start(self->results);
    return true;
}

void vk_analyse_pulse(vk_results *results) {
    pass self = {results, vk_ppg_channel(results->recording), .red = NULL};
    if (!self.main) return;
    if (!start(&self)) {
        vk_results_set_unknown(results, "ppg.pulse_rate_bpm", "a PPG needs from 20 to 8000 samples a second");
        return;
    }
    feed(&self);
    const char *reason = vk_main_refusal(&self.refusals);
    vk_gather_mean(&self.rates, results, "ppg.pulse_rate_bpm", 1, reason);
    vk_results_set_number(results, "ppg.readable_pct", 100 * self.rates.covered_s / results->recording->duration_s, 1);
    if (self.perfusions.means) vk_gather_mean(&self.perfusions, results, "ppg.perfusion_pct", 2, reason);
    if (self.red) vk_spo2_finish(&self.spo2);
}
