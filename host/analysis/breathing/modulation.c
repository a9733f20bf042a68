#include "host/analysis/breathing/modulation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"

static const double qrs_reach_s = 0.064, beat_reach_s = 0.12; /* Beyond the second lie the P and T waves. */
static const double slope_s = 0.016;
static const double longest_interval_s = 2.5;
static const double most_change = 1.3; /* From one interval to the next; more is an ectopic beat or a missed one. */

typedef struct {
    double mean, spread, lowest, highest;
} summary;

static summary summarise(const int32_t *samples, int count) {
    double sum = 0, squares = 0;
    int32_t lowest = samples[0], highest = samples[0];
    for (int i = 0; i < count; i++) {
        const double above = (double)samples[i] - samples[0];
        sum += above;
        squares += above * above;
        lowest = samples[i] < lowest ? samples[i] : lowest;
        highest = samples[i] > highest ? samples[i] : highest;
    }
    return (summary){samples[0] + sum / count, sqrt(fmax(squares - sum * sum / count, 0) / count), lowest, highest};
}

static double mean(const int32_t *samples, int count) {
    int64_t sum = 0;
    for (int i = 0; i < count; i++) sum += samples[i];
    return (double)sum / count;
}

static int samples_in(const vk_modulation *self, double seconds) {
    return (int)fmax(seconds * self->channel->rate_hz + 0.5, 1);
}

/* Points at the sample of time_s; NULL where any around it is missing. */
static const int32_t *read_around(vk_modulation *self, double time_s, int before, int after) {
    const size_t count = (size_t)before + (size_t)after + 1;
    if (count > self->room) self->samples = vk_resize(self->samples, self->room = count, sizeof *self->samples);
    vk_recording_read(self->results->recording, self->channel,
                      llround(vk_channel_sample(self->channel, time_s)) - before, count, self->samples);
    int missing = 0;
    for (size_t i = 0; i < count; i++) missing |= self->samples[i] == VK_MISSING;
    return missing ? NULL : self->samples + before;
}

/* Not ectopic, or else part of a supraventricular rhythm. */
static bool is_usual(const vk_found_beat *beats, size_t number) {
    const char label = beats[number].label;
    return label == 'N' || label == 'Q' || (label == 'S' && number > 0 && beats[number - 1].label == 'S');
}

/* As the lungs fill the heart turns, which changes the QRS; the electrodes shift; and the sinus node hurries. */
static bool measure_beat(vk_modulation *self, size_t number, double traits[VK_TRAITS]) {
    const vk_found_beat *beat = &self->results->beats[number];
    if (number == 0 || beat->follows_gap || !is_usual(self->results->beats, number)) return false;
    const int near = samples_in(self, qrs_reach_s), far = samples_in(self, beat_reach_s);
    const int edge = (far + 2) / 3, lag = samples_in(self, slope_s);
    const int32_t *peak = read_around(self, beat->time_s, far, far);
    if (!peak) return false;
    const summary qrs = summarise(peak - near, 2 * near + 1);
    double slopes = 0;
    for (int i = lag - near; i <= near; i++) {
        const double slope = (double)peak[i] - peak[i - lag];
        slopes += slope * slope;
    }
    traits[0] = qrs.highest - qrs.lowest;
    traits[1] = qrs.spread;
    traits[2] = qrs.mean - (mean(peak - far, edge) + mean(peak + far + 1 - edge, edge)) / 2;
    traits[3] = mean(peak - far, 2 * far + 1);
    traits[4] = qrs.spread / sqrt(slopes + 1); /* Its width. */
    const bool timely = is_usual(self->results->beats, number - 1) || self->count == 0;
    traits[5] = timely ? beat->time_s - beat[-1].time_s : self->traits[5][self->count - 1];
    return true;
}

/* The pressure in the chest moves the blood in the veins, and with it the level and the shape of each pulse. */
static bool measure_pulse(vk_modulation *self, size_t number, double traits[VK_TRAITS]) {
    const vk_moment *pulse = &self->results->pulses[number];
    if (number == 0 || number + 1 == self->results->pulse_count || pulse->follows_gap || pulse[1].follows_gap)
        return false;
    const double length_s = pulse[1].time_s - pulse->time_s, last_s = pulse->time_s - pulse[-1].time_s;
    if (length_s > longest_interval_s || length_s > most_change * last_s || last_s > most_change * length_s)
        return false;
    const int before = samples_in(self, last_s / 4), after = samples_in(self, length_s * 3 / 4);
    const int rise = (after + 1) / 2, edge = (before + 5) / 6;
    const int32_t *upstroke = read_around(self, pulse->time_s, before, after);
    if (!upstroke) return false;
    const summary foot = summarise(upstroke - before, before), top = summarise(upstroke, rise);
    const bool rises = top.mean > foot.mean;
    traits[0] = rises ? foot.lowest : foot.highest;
    traits[1] = rises ? top.highest : top.lowest;
    traits[2] = mean(upstroke - before, before + after);
    traits[3] = fabs(traits[2] - traits[0]) / (fabs(traits[1] - traits[0]) + 1);
    traits[4] = mean(upstroke + after - edge, edge) - mean(upstroke - before, edge);
    traits[5] = length_s;
    return true;
}

static void forget_before(vk_modulation *self, double start_s) {
    size_t old = 0;
    while (old < self->count && self->times_s[old] < start_s) old++;
    self->count -= old;
    memmove(self->times_s, self->times_s + old, self->count * sizeof *self->times_s);
    for (int i = 0; i < VK_TRAITS; i++) memmove(self->traits[i], self->traits[i] + old, self->count * sizeof(float));
}

void vk_modulation_move(vk_modulation *self, double start_s, double end_s) {
    const vk_results *results = self->results;
    forget_before(self, start_s);
    for (; self->next < (self->is_ppg ? results->pulse_count : results->beat_count); self->next++) {
        const double time_s = self->is_ppg ? results->pulses[self->next].time_s : results->beats[self->next].time_s;
        if (time_s >= end_s) break;
        if (time_s < start_s || self->count == VK_MOST_MODULATED) continue;
        if (self->count > 0 && time_s <= self->times_s[self->count - 1]) continue;
        double traits[VK_TRAITS];
        if (!(self->is_ppg ? measure_pulse : measure_beat)(self, self->next, traits)) continue;
        for (int i = 0; i < VK_TRAITS; i++) self->traits[i][self->count] = (float)traits[i];
        self->times_s[self->count++] = time_s;
    }
}

void vk_modulation_free(vk_modulation *self) { free(self->samples); }
