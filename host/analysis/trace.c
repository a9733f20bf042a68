#include "host/analysis/trace.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <vitalkit/trace.h>

#include "core/ecg/trace_limits.h"
#include "host/analysis/lead_reader.h"
#include "host/base/memory.h"

static const double FINEST_STEP_UV = 0.25; /* Coarser counts are divided, or rounding would leave some of the hum. */

/* Counts from the first sample, in steps `parts` times as fine. */
static void refine(int32_t *samples, size_t count, double parts) {
    size_t first = 0;
    while (first < count && samples[first] == VK_MISSING) first++;
    const double origin = first < count ? samples[first] : 0;
    for (size_t n = first; n < count; n++) {
        if (samples[n] == VK_MISSING) continue;
        const double fine = (samples[n] - origin) * parts;
        samples[n] = fabs(fine) < INT32_MAX ? (int32_t)fine : fine < 0 ? -INT32_MAX : INT32_MAX;
    }
}

/* Steps of about FINEST_STEP_UV, so that the filters' range is some volts whatever the converter. */
static double parts_of_a_count(double count_uv) {
    return count_uv == 0 ? 1 : exp2(fmin(floor(log2(fabs(count_uv) / FINEST_STEP_UV)), 8));
}

static void reverse(int32_t *samples, size_t count) {
    for (size_t n = 0; n < count / 2; n++) {
        const int32_t other = samples[count - 1 - n];
        samples[count - 1 - n] = samples[n];
        samples[n] = other;
    }
}

/* The filter needs time to settle, so the first seconds of signal are filtered backwards, from later on, unless they
 * lie in the margin on either side of what is wanted. */
static double remove_mains(int32_t *samples, size_t count, size_t margin, uint32_t rate_millihertz) {
    const int32_t *wanted = samples + margin;
    for (; count && samples[0] == VK_MISSING; count--) samples++;
    const size_t settling = (size_t)((uint64_t)rate_millihertz * VK_MAINS_SETTLES_MS / 1000000);
    const size_t opening = wanted - samples >= (ptrdiff_t)settling ? 0 : count < 2 * settling ? count : 2 * settling;
    int32_t *backwards = memcpy(vk_allocate(opening + 1, sizeof *samples), samples, opening * sizeof *samples);
    vk_mains mains;
    vk_mains_init(&mains, rate_millihertz);
    reverse(backwards, opening);
    vk_mains_filter(&mains, backwards, opening);
    reverse(backwards, opening);

    vk_mains_init(&mains, rate_millihertz);
    vk_mains_filter(&mains, samples, count / 2);
    const double found_hz = vk_mains_frequency_hz(&mains);
    const size_t run_out = count / 2 < margin ? count / 2 : margin;
    vk_mains_filter(&mains, samples + count / 2, count - count / 2 - run_out);
    if (vk_mains_frequency_hz(&mains) > 0) vk_mains_filter(&mains, samples + count - run_out, run_out);
    memcpy(samples, backwards, opening / 2 * sizeof *samples);
    free(backwards);
    return found_hz;
}

static void remove_baseline(int32_t *samples, size_t count, uint32_t rate_millihertz) {
    const size_t delay = vk_baseline_delay(rate_millihertz);
    int32_t *waiting = vk_allocate(delay, sizeof *waiting);
    vk_baseline baseline;
    vk_baseline_init(&baseline, rate_millihertz, waiting, delay);
    vk_baseline_filter(&baseline, samples, count);
    free(waiting);
}

vk_trace vk_trace_read(vk_recording *recording, const vk_channel *channel, double start_s, double end_s) {
    const int64_t first = (int64_t)floor(vk_channel_sample(channel, start_s));
    const size_t count = (size_t)fmax(ceil(vk_channel_sample(channel, end_s)) - (double)first + 1, 2);
    const double count_uv = vk_channel_count_in(channel, "uV"), parts = parts_of_a_count(count_uv);
    vk_trace trace = {.values = vk_allocate(count, sizeof(float)), .count = count, .in_mv = count_uv != 0};
    trace.start_s = vk_channel_time(channel, (double)first);
    trace.step_s = (vk_channel_time(channel, (double)first + (double)count) - trace.start_s) / (double)count;

    const uint32_t rate_millihertz = vk_millihertz(channel);
    const size_t delay = vk_trace_takes(rate_millihertz) ? vk_baseline_delay(rate_millihertz) : 0;
    const size_t padded = count + 2 * delay;
    int32_t *samples = vk_allocate(padded, sizeof *samples);
    vk_recording_read(recording, channel, first - (int64_t)delay, padded, samples);
    refine(samples, padded, parts);
    if (delay) {
        trace.mains_hz = remove_mains(samples, padded, delay, rate_millihertz) / (channel->rate_hz * trace.step_s);
        remove_baseline(samples, padded, rate_millihertz);
    }
    const float step = (float)((trace.in_mv ? count_uv / 1000 : 1) / parts);
    const int32_t *clean = samples + 2 * delay;
    for (size_t n = 0; n < count; n++) trace.values[n] = clean[n] == VK_MISSING ? NAN : (float)clean[n] * step;
    free(samples);
    return trace;
}

float vk_trace_at(const vk_trace *trace, double time_s) {
    const double at = (time_s - trace->start_s) / trace->step_s;
    if (!(at >= 0 && at <= (double)trace->count - 1)) return NAN;
    const size_t before = (size_t)at;
    const float share = (float)(at - (double)before);
    return share > 0 ? trace->values[before] + share * (trace->values[before + 1] - trace->values[before])
                     : trace->values[before];
}

void vk_trace_free(vk_trace *trace) {
    free(trace->values);
    *trace = (vk_trace){0};
}
