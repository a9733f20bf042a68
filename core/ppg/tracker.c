/* A hidden Markov model over the rate: each spectrum says where it may be, and a heart changes it only gradually. */
#include "core/ppg/tracker.h"

#include <string.h>

#include "core/dsp/maths.h"

enum {
    BINS = VK_SPECTRUM_BINS,
    HOP = VK_TRACKER_STEP_S * VK_PPG_RATE_HZ,
    RING = VK_TRACKER_HINDSIGHT + 1,
    FIRST_BIN = 26, /* Counted from a rate of 0. */
    NEAR = 4,       /* Bins: a line's half width. */
    AROUND = 24,
    SLOWEST = 11, /* 55 a minute. Slower lines are drift, in one who moves. */
    BATCH = 32
};
static const float CHANGE_ODDS = 0.58f; /* Of each further bin of change in a step. */
static const float JUMP_ODDS = 1e-6f;   /* Of any change at all, so that a lost track is found again. */
static const float MOTION_PENALTY = 3;  /* What is left at the steps' own rate is likely theirs still. */
static const float LEAST_LIKELIHOOD = 0.02f;
static const float LEAST_BELIEF = 0.5f;
/* In noise a share is about 0.27. */
static const float LEAST_SHARE = 0.29f, LEAST_MEAN_SHARE = 0.34f, SHARE_MEMORY = 0.88f;

static vk_tracker_step *step_at(vk_tracker *tracker, int64_t step) { return &tracker->steps[step % RING]; }

static float sum_near(const float *values, int middle, int reach) {
    float sum = 0;
    for (int bin = vk_max(middle - reach, 0); bin <= vk_min(middle + reach, BINS - 1); bin++) sum += values[bin];
    return sum;
}

static int highest(const float *values) {
    int best = 0;
    for (int bin = 1; bin < BINS; bin++)
        if (values[bin] > values[best]) best = bin;
    return best;
}

static void multiply(float *beliefs, const float *likelihoods) {
    for (int bin = 0; bin < BINS; bin++) beliefs[bin] *= likelihoods[bin];
    const float scale = 1 / sum_near(beliefs, 0, BINS);
    for (int bin = 0; bin < BINS; bin++) beliefs[bin] *= scale;
}

/* One step on, or back: the odds of a change are the same either way. */
static void let_change(float *beliefs) {
    float from_below[BINS], carried = 0;
    for (int bin = 0; bin < BINS; bin++) carried = from_below[bin] = beliefs[bin] + CHANGE_ODDS * carried;
    carried = 0;
    for (int bin = BINS - 1; bin >= 0; bin--) {
        const float from_above = CHANGE_ODDS * carried;
        carried = beliefs[bin] + from_above;
        beliefs[bin] = from_below[bin] + from_above + JUMP_ODDS;
    }
}

/* A pulse's second harmonic speaks for the rate itself, as far as that is there at all. */
static void weigh_rates(float *likelihoods, const vk_spectrum *spectrum) {
    for (int bin = 0; bin < BINS; bin++)
        likelihoods[bin] = spectrum->light[bin] / (1 + MOTION_PENALTY * spectrum->motion[bin]);
    for (int bin = 0; 2 * bin + FIRST_BIN < BINS; bin++)
        likelihoods[bin] += vk_minf(likelihoods[2 * bin + FIRST_BIN], likelihoods[bin]);
    const float best = likelihoods[highest(likelihoods)];
    for (int bin = 0; bin < BINS; bin++) likelihoods[bin] = (best > 0 ? likelihoods[bin] / best : 0) + LEAST_LIKELIHOOD;
}

/* Against its surroundings, not the whole spectrum: drift has most of its power at the slowest rates. */
static float share_at(const float *light, int bin) {
    const float around = sum_near(light, vk_clamp(bin, AROUND, BINS - 1 - AROUND), AROUND);
    return around > 0 ? sum_near(light, bin, NEAR - 1) / around : 0;
}

/* In noise some track is always the best, so a line must have stood out both before and after. */
static bool has_line(vk_tracker *tracker) {
    const vk_tracker_step *step = step_at(tracker, tracker->told);
    float later_share = 0;
    for (int64_t later = tracker->told; later < tracker->made; later++) later_share += step_at(tracker, later)->share;
    later_share /= (float)(tracker->made - tracker->told);
    return step->share > 0 && vk_minf(step->earlier_share, later_share) >= LEAST_SHARE &&
           step->earlier_share + later_share >= 2 * LEAST_MEAN_SHARE;
}

static void tell_oldest(vk_tracker *tracker) {
    float beliefs[BINS], moment = 0;
    for (int bin = 0; bin < BINS; bin++) beliefs[bin] = 1;
    for (int64_t later = tracker->made - 1; later > tracker->told; later--) {
        multiply(beliefs, step_at(tracker, later)->likelihoods);
        let_change(beliefs);
    }
    multiply(beliefs, step_at(tracker, tracker->told)->beliefs);
    const int best = highest(beliefs);
    for (int bin = vk_max(best - NEAR, 0); bin <= vk_min(best + NEAR, BINS - 1); bin++)
        moment += beliefs[bin] * (float)bin;
    const float belief = sum_near(beliefs, best, NEAR);
    const vk_tracker_event event = {(tracker->told * HOP + VK_SPECTRUM_LENGTH / 2) * (1000000 / VK_PPG_RATE_HZ),
                                    best >= SLOWEST && belief >= LEAST_BELIEF && has_line(tracker),
                                    VK_SPECTRUM_FIRST_BPM + VK_SPECTRUM_BIN_BPM * moment / belief};
    tracker->told++;
    tracker->config.sink(tracker->config.user, &event);
}

static void take_step(vk_tracker *tracker) {
    vk_tracker_step *step = step_at(tracker, tracker->made);
    const vk_tracker_step *before = step_at(tracker, tracker->made + RING - 1);
    vk_spectrum_make(&tracker->spectrum, &tracker->window);
    weigh_rates(step->likelihoods, &tracker->spectrum);
    memcpy(step->beliefs, before->beliefs, sizeof step->beliefs);
    let_change(step->beliefs);
    multiply(step->beliefs, step->likelihoods);
    step->share = share_at(tracker->spectrum.light, highest(step->beliefs));
    const float memory = tracker->made == 0 ? 0 : SHARE_MEMORY;
    step->earlier_share = memory * before->earlier_share + (1 - memory) * step->share;
    if (++tracker->made - tracker->told == RING) tell_oldest(tracker);
}

/* What is missing stands still, and so adds nothing to a spectrum. */
static void store(vk_tracker *tracker, int channel, int32_t sample) {
    int32_t *samples = tracker->window.samples[channel];
    if (sample == VK_MISSING) {
        samples[tracker->count] = tracker->count > 0 ? samples[tracker->count - 1] : 0;
        return;
    }
    for (int i = tracker->has_level[channel] ? tracker->count : 0; i <= tracker->count; i++) samples[i] = sample;
    tracker->has_level[channel] = true;
}

static void advance(vk_tracker *tracker) {
    if (++tracker->count < VK_SPECTRUM_LENGTH) return;
    take_step(tracker);
    tracker->count -= HOP;
    for (int channel = 0; channel < VK_SPECTRUM_CHANNELS; channel++) {
        int32_t *samples = tracker->window.samples[channel];
        memmove(samples, samples + HOP, (VK_SPECTRUM_LENGTH - HOP) * sizeof *samples);
    }
}

vk_status vk_tracker_init(vk_tracker *tracker, const vk_tracker_config *config) {
    if (!vk_is_ppg_rate(config->rate_millihertz)) return VK_ERR_RATE;
    if (!config->sink) return VK_ERR_ARGUMENT;
    memset(tracker, 0, sizeof *tracker);
    tracker->config = *config;
    for (int channel = 0; channel < VK_SPECTRUM_CHANNELS; channel++)
        vk_resampler_init(&tracker->resamplers[channel], config->rate_millihertz, VK_PPG_RATE_HZ * 1000);
    return VK_OK;
}

void vk_tracker_push(vk_tracker *tracker, const int32_t *frames, size_t count) {
    for (size_t done = 0, part; done < count; done += part) {
        int32_t batch[VK_SPECTRUM_CHANNELS][BATCH];
        size_t made = 0;
        part = vk_resampler_needs(&tracker->resamplers[0], BATCH - 2);
        if (part > count - done) part = count - done;
        for (int channel = 0; channel < VK_SPECTRUM_CHANNELS; channel++)
            made = vk_resample(&tracker->resamplers[channel], frames + done * VK_SPECTRUM_CHANNELS + channel, part,
                               VK_SPECTRUM_CHANNELS, batch[channel]);
        for (size_t i = 0; i < made; i++) {
            for (int channel = 0; channel < VK_SPECTRUM_CHANNELS; channel++) store(tracker, channel, batch[channel][i]);
            advance(tracker);
        }
    }
}

void vk_tracker_flush(vk_tracker *tracker) {
    while (tracker->told < tracker->made) tell_oldest(tracker);
}
