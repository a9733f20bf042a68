#include "host/analysis/waves/strip.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <vitalkit/trace.h>

#include "core/dsp/wide.h"
#include "host/analysis/waves/network.h"
#include "host/base/memory.h"

enum { READS_A_PROBE = 8 };

static const double PROBE_S = 1;        /* Enough for the mains filter to find a strong hum. */
static const double STRONG_HUM = 0.015; /* Of the signal's range. The network has learnt to bear less. */

/* Whether the filter, tried on a copy of the first samples, takes much from them. */
static bool has_strong_hum(vk_mains mains, const int32_t *samples, size_t probed, size_t count) {
    int32_t *filtered = memcpy(vk_allocate(probed, sizeof *samples), samples, probed * sizeof *samples);
    vk_mains_filter(&mains, filtered, probed);
    double hum = 0, low = INFINITY, high = -INFINITY;
    if (vk_mains_frequency_hz(&mains) > 0) {
        for (size_t n = probed * 9 / 10; n < probed; n++) hum = fmax(hum, fabs((double)samples[n] - filtered[n]));
        for (size_t n = 0; n < count && n < 2 * probed; n++) {
            if (samples[n] == VK_MISSING) continue;
            if (samples[n] < low) low = samples[n];
            if (samples[n] > high) high = samples[n];
        }
    }
    free(filtered);
    return hum > 0 && hum > STRONG_HUM * (high - low);
}

static void remove_strong_hum(vk_wave_strip *strip, size_t count, double rate_hz) {
    int32_t *samples = strip->samples;
    for (; count && samples[0] == VK_MISSING; count--) samples++;
    const size_t probed = (size_t)(PROBE_S * rate_hz);
    vk_mains mains;
    if (count <= probed || vk_mains_init(&mains, (uint32_t)(rate_hz * 1000)) != VK_OK) return;
    if (strip->hums || strip->reads++ % READS_A_PROBE == 0) strip->hums = has_strong_hum(mains, samples, probed, count);
    if (strip->hums) vk_mains_filter(&mains, samples, count);
}

VK_WIDE static void take_means(const int32_t *samples, size_t count, size_t group, float *means) {
    for (size_t n = 0; n < count * group; n++) {
        const float value = (float)samples[n]; /* Outside the choice, so that the loop vectorises. */
        means[n] = value + (samples[n] == VK_MISSING ? NAN : 0.0f);
    }
    for (size_t n = 0; group > 1 && n < count; n++) {
        double sum = 0;
        for (size_t k = 0; k < group; k++) sum += means[n * group + k];
        means[n] = (float)(sum / (double)group);
    }
}

#ifdef VK_ONLY_WIDE
#include <immintrin.h>

/* Of sixteen values. */
VK_ONLY_WIDE static __m256 pick(const float *values, __m256i places) {
    return _mm256_blendv_ps(_mm256_permutevar8x32_ps(_mm256_loadu_ps(values), places),
                            _mm256_permutevar8x32_ps(_mm256_loadu_ps(values + 8), places),
                            _mm256_castsi256_ps(_mm256_slli_epi32(places, 28)));
}

/* Eight values at a time, while the means that they read are there. Returns how many it made. */
VK_ONLY_WIDE static size_t interpolate_wide(const float *means, uint64_t step, float *values, size_t count) {
    uint32_t offsets[8], fractions[8];
    for (uint32_t k = 0; k < 8; k++) offsets[k] = (uint32_t)(k * step >> 32), fractions[k] = (uint32_t)(k * step);
    const __m256i wholes = _mm256_loadu_si256((void *)offsets), parts = _mm256_loadu_si256((void *)fractions);
    size_t n = 0;
    for (uint64_t at = 0; n + 8 <= count && (at >> 32) + 16 <= (count - 1) * step >> 32; n += 8, at += 8 * step) {
        const __m256i fine = _mm256_add_epi32(parts, _mm256_set1_epi32((int32_t)(uint32_t)at));
        const __m256i stays = _mm256_cmpeq_epi32(_mm256_max_epu32(fine, parts), fine); /* -1 where nothing carries. */
        const __m256i places = _mm256_add_epi32(wholes, _mm256_add_epi32(stays, _mm256_set1_epi32(1)));
        const __m256 before = pick(means + (at >> 32), places), after = pick(means + (at >> 32) + 1, places);
        const __m256 share = _mm256_cvtepi32_ps(_mm256_srli_epi32(fine, 8)) * 0x1p-24f;
        _mm256_storeu_ps(values + n, before + share * (after - before));
    }
    return n;
}
#endif

/* `step` is in means. */
static void interpolate(const float *means, double step, float *values, size_t count) {
    const uint64_t fine_step = (uint64_t)ldexp(step, 32);
    size_t n = 0;
#ifdef VK_ONLY_WIDE
    if (VK_IS_WIDE && step < 2) n = interpolate_wide(means, fine_step, values, count);
#endif
    for (uint64_t at = n * fine_step; n < count; n++, at += fine_step) {
        const float *before = means + (at >> 32);
        values[n] = before[0] + (float)(int32_t)((uint32_t)at >> 8) * 0x1p-24f * (before[1] - before[0]);
    }
}

void vk_wave_strip_read(vk_wave_strip *strip, vk_recording *recording, const vk_channel *lead, double start_s,
                        double end_s) {
    const size_t group = (size_t)fmax(floor(lead->rate_hz / VK_WAVE_RATE_HZ), 1);
    const double first = floor(vk_channel_sample(lead, start_s)) - (double)group;
    const double middle = first + (double)(group - 1) / 2;
    strip->start_s = vk_channel_time(lead, middle);
    const double length = (end_s - strip->start_s) * VK_WAVE_RATE_HZ;
    const double groups = (vk_channel_sample(lead, end_s) - middle) / (double)group;
    const size_t count = (size_t)length + 1, mean_count = (size_t)groups + 2, sample_count = mean_count * group;
    if (strip->room < count + sample_count) {
        strip->room = count + sample_count;
        strip->samples = vk_resize(strip->samples, strip->room, sizeof *strip->samples);
        strip->means = vk_resize(strip->means, strip->room, sizeof *strip->means);
        strip->values = vk_resize(strip->values, strip->room, sizeof *strip->values);
    }
    vk_recording_read(recording, lead, (int64_t)first, sample_count, strip->samples);
    remove_strong_hum(strip, sample_count, lead->rate_hz);
    take_means(strip->samples, mean_count, group, strip->means);
    interpolate(strip->means, groups / length, strip->values, count);
}

void vk_wave_strip_free(vk_wave_strip *strip) {
    free(strip->values);
    free(strip->samples);
    free(strip->means);
}
