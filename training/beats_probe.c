/* Runs the beat detector for training/beats.py with the networks that it is given, and notes what one of them is
 * asked. It takes the place of core/ecg/beats/judge.c. */
#include <string.h>

#include "core/ecg/beats/judge.h"

enum { ASKED, BEATS, UNREADABLE_MS };

const vk_network vk_beat_networks[VK_BEAT_STAGES] = {0}, vk_beat_small_networks[VK_BEAT_STAGES] = {0};

static vk_network given[VK_BEAT_STAGES]; /* One without weights passes on the score before it. */
static vk_beat_stage watched;
static int32_t *totals, *asked_ms, *beats_ms;
static int16_t *asked_inputs;
static int64_t unreadable_since_us;

/* Every array is the caller's, must last, and has room enough. */
void vk_probe_set_network(int stage, const int8_t *weights, const int16_t *biases, int inputs, int first, int last) {
    given[stage] = (vk_network){weights, biases, {(uint8_t)inputs, (uint8_t)first, (uint8_t)last}};
}

void vk_probe_watch(int stage, int32_t *totals_out, int32_t *asked_out, int16_t *inputs_out, int32_t *beats_out) {
    watched = (vk_beat_stage)stage;
    totals = totals_out;
    asked_ms = asked_out;
    asked_inputs = inputs_out;
    beats_ms = beats_out;
}

int32_t vk_beat_judge(const vk_network *networks, vk_beat_stage stage, uint32_t at, const int16_t *inputs,
                      int16_t *traits) {
    static const size_t widths[VK_BEAT_STAGES] = {VK_SHAPE_INPUTS, VK_LIKENESS_INPUTS, VK_RHYTHM_INPUTS};
    (void)networks;
    if (stage == watched) {
        memcpy(asked_inputs + (size_t)totals[ASKED] * widths[stage], inputs, widths[stage] * sizeof *inputs);
        asked_ms[totals[ASKED]++] = (int32_t)at * 1000 / VK_TRACE_HZ;
    }
    if (given[stage].weights) return vk_min(vk_network_score(&given[stage], inputs, traits), VK_CERTAIN);
    memset(traits, 0, VK_BEAT_TRAITS * sizeof *traits);
    return stage == VK_BY_SHAPE ? VK_HOPELESS : 4 * inputs[0];
}

static void note_quality(vk_ecg_quality quality, int64_t time_us) {
    if (unreadable_since_us >= 0) totals[UNREADABLE_MS] += (int32_t)((time_us - unreadable_since_us) / 1000);
    unreadable_since_us = quality == VK_ECG_READABLE ? -1 : time_us;
}

static void note_event(void *user, const vk_beats_event *event) {
    (void)user;
    if (event->kind == VK_BEATS_BEAT)
        beats_ms[totals[BEATS]++] = (int32_t)(event->time_us / 1000);
    else
        note_quality(event->quality, event->time_us);
}

void vk_probe_run(int small, const int32_t *frames, int32_t count, int32_t lead_count, int32_t rate_millihertz) {
    vk_beats beats;
    vk_beats_lead leads[VK_BEATS_MOST_LEADS];
    const vk_beats_config config = {(uint32_t)rate_millihertz, (size_t)lead_count, leads, .sink = note_event};
    totals[ASKED] = totals[BEATS] = totals[UNREADABLE_MS] = 0;
    unreadable_since_us = -1;
    if ((small ? vk_beats_init_small : vk_beats_init)(&beats, &config) != VK_OK) return;
    vk_beats_push(&beats, frames, (size_t)count);
    vk_beats_flush(&beats);
    note_quality(VK_ECG_READABLE, count * INT64_C(1000000000) / rate_millihertz);
}
