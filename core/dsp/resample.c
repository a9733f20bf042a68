#include "core/dsp/resample.h"

#include <vitalkit/signal.h>

#include "core/dsp/maths.h"
#include "core/dsp/wide.h"

#ifdef VK_ONLY_WIDE
#include <immintrin.h>
#endif

/* A sum is shifted until its divisor has this many bits; times the reciprocal it then fits 63. */
enum { DIVISOR_BITS = 6 };

static bool goes_up(const vk_resampler *resampler) { return resampler->from < resampler->to; }

void vk_resampler_init(vk_resampler *resampler, uint32_t from_millihertz, uint32_t to_millihertz) {
    *resampler = (vk_resampler){.from = (int32_t)from_millihertz, .to = (int32_t)to_millihertz};
    const int32_t divisor = vk_max(resampler->from, resampler->to);
    while (divisor >> resampler->shift >> DIVISOR_BITS) resampler->shift++;
    resampler->reciprocal = (int32_t)(((int64_t)VK_RESAMPLE_GAIN << (32 + resampler->shift)) / divisor);
    resampler->room = goes_up(resampler) ? resampler->to : (resampler->from + resampler->to) / 2;
}

size_t vk_resampler_needs(const vk_resampler *resampler, size_t outputs) {
    const int32_t span = resampler->room + ((int32_t)outputs - 1) * resampler->from;
    return (size_t)((span + resampler->to - 1) / resampler->to);
}

static int32_t limited(int32_t sample) { return vk_clamp(sample, -VK_RESAMPLE_LIMIT, VK_RESAMPLE_LIMIT); }

static int32_t mean(const vk_resampler *resampler, int64_t sum) {
    return (int32_t)(((sum >> resampler->shift) * resampler->reciprocal + INT32_MAX) >> 32);
}

static size_t interpolate(vk_resampler *r, const int32_t *samples, size_t count, size_t stride, int32_t *outputs) {
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        const int32_t sample = samples[i * stride];
        for (; r->room <= r->to; r->room += r->from) {
            const int64_t sum = (int64_t)limited(r->previous) * (r->to - r->room) + (int64_t)limited(sample) * r->room;
            outputs[made++] = sample == VK_MISSING || r->previous == VK_MISSING ? VK_MISSING : mean(r, sum);
        }
        r->room -= r->to;
        r->previous = sample;
    }
    return made;
}

static void gather(vk_resampler *r, int32_t sample, int32_t span) {
    if (sample == VK_MISSING)
        r->lost += span;
    else
        r->sum += (int64_t)limited(sample) * span;
}

static int32_t finish_output(vk_resampler *r) {
    const int64_t sum = r->sum;
    const int32_t lost = r->lost;
    r->sum = r->lost = 0;
    if (lost == 0) return mean(r, sum);
    return lost > r->from / 2 ? VK_MISSING : (int32_t)(sum * VK_RESAMPLE_GAIN / (r->from - lost));
}

static size_t average(vk_resampler *r, const int32_t *samples, size_t count, size_t stride, int32_t *outputs) {
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        const int32_t sample = samples[i * stride];
        gather(r, sample, vk_min(r->room, r->to));
        r->room -= r->to;
        if (r->room > 0) continue;
        outputs[made++] = finish_output(r);
        gather(r, sample, -r->room);
        r->room += r->from;
    }
    return made;
}

/* The same where no sample is missing or too large, which is nearly always, with a third of the work. */
static size_t average_plain(vk_resampler *r, const int32_t *samples, size_t count, size_t stride,
                            int32_t *restrict outputs) {
    const vk_resampler fixed = *r;
    int64_t carried = r->sum, sum = 0;
    int32_t room = r->room;
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        const int64_t sample = samples[i * stride];
        sum += sample;
        room -= fixed.to;
        if (room > 0) continue;
        outputs[made++] = mean(&fixed, carried + sum * fixed.to + sample * room);
        carried = -sample * room;
        sum = 0;
        room += fixed.from;
    }
    r->sum = carried + sum * fixed.to;
    r->room = room;
    return made;
}

#ifdef VK_ONLY_WIDE
enum { WIDE_SAMPLES = 8, WIDE_OUTPUTS = 4, WIDE_PIECE = 512, WIDE_HIGHEST_MILLIHERTZ = INT32_MAX / (WIDE_PIECE + 1) };

/* totals[n + 1] becomes the sum up to sample n, modulo 2^32. False unless the samples are plain. */
VK_ONLY_WIDE static bool add_up(const int32_t *samples, size_t count, int32_t *totals) {
    const __m256i left = _mm256_sub_epi32(_mm256_set1_epi32((int32_t)count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    __m256i before = _mm256_setzero_si256(), bits = before;
    totals[0] = 0;
    for (size_t i = 0; i < count; i += WIDE_SAMPLES) {
        __m256i sums =
            i + WIDE_SAMPLES <= count
                ? _mm256_loadu_si256((const void *)(samples + i))
                : _mm256_maskload_epi32(samples + i, _mm256_cmpgt_epi32(left, _mm256_set1_epi32((int32_t)i)));
        bits |= _mm256_add_epi32(sums, _mm256_set1_epi32((VK_RESAMPLE_LIMIT + 1) / 2));
        sums = _mm256_add_epi32(sums, _mm256_slli_si256(sums, 4));
        sums = _mm256_add_epi32(sums, _mm256_slli_si256(sums, 8));
        const __m256i halves = _mm256_shuffle_epi32(sums, 0xFF);
        sums = _mm256_add_epi32(sums, _mm256_permute2x128_si256(halves, halves, 0x08));
        _mm256_storeu_si256((void *)(totals + 1 + i), _mm256_add_epi32(sums, before));
        before = _mm256_add_epi32(before, _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(WIDE_SAMPLES - 1)));
    }
    return _mm256_testz_si256(bits, _mm256_set1_epi32(~VK_RESAMPLE_LIMIT));
}

/* Each lane takes the one before it, and the first the last of *earlier. */
VK_ONLY_WIDE static __m256i lanes_before(__m256i lanes, __m256i *earlier) {
    const __m256i turned = _mm256_permute4x64_epi64(lanes, 0x93), before = _mm256_blend_epi32(turned, *earlier, 0x03);
    *earlier = turned;
    return before;
}

/* average_plain, four outputs at a time: each is a difference of totals, with the parts of its end samples that
 * belong to its neighbours put right. Returns how many outputs it made, and moves past the samples that they took. */
VK_ONLY_WIDE static size_t average_wide(vk_resampler *r, const int32_t **samples, size_t *count, int32_t *outputs) {
    const int32_t piece = *count < WIDE_PIECE ? (int32_t)*count : WIDE_PIECE, to = r->to, from = r->from;
    const int32_t made = (piece * to - r->room + from) / from / WIDE_OUTPUTS * WIDE_OUTPUTS;
    int32_t totals[1 + WIDE_PIECE];
    if (made == 0 || !add_up(*samples, (size_t)piece, totals)) return 0;
    const __m128i times = _mm_add_epi32(_mm_set1_epi32(r->room - 1), _mm_setr_epi32(0, from, 2 * from, 3 * from));
    __m256i ends = _mm256_cvtepi32_epi64(_mm256_cvttpd_epi32(_mm256_cvtepi32_pd(times) / (double)to));
    const __m256i tos = _mm256_set1_epi64x(to), reciprocals = _mm256_set1_epi64x(r->reciprocal);
    __m256i rooms = _mm256_cvtepi32_epi64(times) + 1 - tos - _mm256_mul_epi32(ends, tos);
    __m256i last_totals = _mm256_setzero_si256(), last_parts = _mm256_set1_epi64x(-r->sum);
    const int64_t whole = WIDE_OUTPUTS * from / to, rest = WIDE_OUTPUTS * from % to;
    const __m256i shifts = _mm256_set1_epi64x(r->shift), high_halves = _mm256_setr_epi32(1, 3, 5, 7, 0, 0, 0, 0);
    for (int32_t i = 0; i < made; i += WIDE_OUTPUTS) {
        const __m256i pairs = _mm256_i64gather_epi64((const void *)totals, ends, sizeof *totals);
        const __m256i upto = _mm256_srli_epi64(pairs, 32),
                      parts = _mm256_mul_epi32(_mm256_sub_epi32(upto, pairs), rooms);
        const __m256i sums = _mm256_mul_epi32(_mm256_sub_epi32(upto, lanes_before(upto, &last_totals)), tos) + parts -
                             lanes_before(parts, &last_parts);
        const __m256i means = _mm256_mul_epi32(_mm256_srlv_epi64(sums, shifts), reciprocals) + INT32_MAX;
        _mm_storeu_si128((void *)(outputs + i),
                         _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(means, high_halves)));
        const __m256i further = rooms + rest > 0;
        rooms += rest - (further & tos);
        ends += whole - further;
    }
    const int32_t last_time = r->room + (made - 1) * from, taken = (last_time - 1) / to + 1;
    r->sum = -last_parts[0];
    r->room = last_time + from - taken * to;
    *samples += taken;
    *count -= (size_t)taken;
    return (size_t)made;
}
#endif

/* It looks at what lies between the samples too: one run of memory is checked many times faster. */
static bool are_plain(const int32_t *samples, size_t span) {
    uint32_t bits = 0;
    for (size_t i = 0; i < span; i++) bits |= (uint32_t)samples[i] + (VK_RESAMPLE_LIMIT + 1) / 2;
    return bits <= VK_RESAMPLE_LIMIT;
}

size_t vk_resample(vk_resampler *resampler, const int32_t *samples, size_t count, size_t stride, int32_t *outputs) {
    if (count == 0) return 0;
    if (!resampler->started) {
        /* The first sample also stands for the time before it that the first output covers. */
        if (!goes_up(resampler)) gather(resampler, samples[0], resampler->from - resampler->room);
        resampler->previous = samples[0];
        resampler->started = true;
    }
    if (goes_up(resampler)) return interpolate(resampler, samples, count, stride, outputs);
    size_t made = 0;
#ifdef VK_ONLY_WIDE
    if (VK_IS_WIDE && stride == 1 && resampler->lost == 0 && resampler->from <= WIDE_HIGHEST_MILLIHERTZ)
        made = average_wide(resampler, &samples, &count, outputs);
    if (count == 0) return made;
#endif
    if (resampler->lost == 0 && are_plain(samples, (count - 1) * stride + 1))
        return made + average_plain(resampler, samples, count, stride, outputs + made);
    return made + average(resampler, samples, count, stride, outputs + made);
}
