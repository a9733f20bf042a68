#include "core/ecg/beats/trace.h"

#include <stdlib.h>
#include <string.h>

#include "core/dsp/maths.h"

enum {
    LARGEST_STEP = 1 << 26, /* Keeps the mains filter inside 31 bits. */
    FINE = 1024,
    HALF_TICK = VK_TICK / 2,
    TIE_STEEPNESS = 3,    /* A crest that is usually 1.4 times as tall as the trough times the beat alone. */
    LAG = 3 * VK_ONE / 2, /* Of the mains filter, in parts of a sample. */
    BEND_REACH = 3,       /* A bend needs this many later slopes. */
    LONGEST_BRIDGE = VK_TRACE_MS(24), /* A longer hole could hide a QRS, and may end at another offset. */
    MOST_LOST = VK_TICK / 4,          /* More in one tick make it missing. */
    FEWEST_RAILED = 3 * VK_TICK / 4,  /* Fewer are the clipped tip of a beat, which can still be read. */
    RAIL_WIDTH = VK_RESAMPLE_GAIN,    /* One count: formats keep the very lowest value for a missing sample. */
    NO_RAIL = 1 << 30,
    FLAT_TICKS = 16,                 /* 2 s: even a coarse converter moves between two beats. */
    STUCK_TICKS = 2,                 /* So long at one value far from the baseline, an amplifier is saturated. */
    STUCK_DISTANCE = VK_ONE,         /* Far: an octave above a beat. */
    SWING_DISTANCE = -VK_ONE,        /* An amplifier that swings so far may be passing no beats. */
    PEAK_REACH = VK_TRACE_MS(80),    /* Half of a wide QRS. */
    COMPLEX_REACH = VK_TRACE_MS(96), /* From the middle of a complex to its main peak, at most. */
    WINDOW_OCTAVES = 4,              /* A window is clipped this far above its middle. */
    SCALED_BITS = 10,                /* A slope is shifted to this size before it is multiplied. */
    FLOOR_TICKS = 4                  /* On each side. */
};

void vk_trace_init(vk_beat_trace *trace, const vk_beats_config *config) {
    *trace = (vk_beat_trace){.missing_run = UINT8_MAX, .lowest = -NO_RAIL, .highest = NO_RAIL};
    vk_resampler_init(&trace->resampler, config->rate_millihertz, VK_TRACE_HZ * 1000);
    memset(trace->qualities, VK_ECG_MISSING, sizeof trace->qualities);
    if (config->lowest >= config->highest) return;
    trace->lowest = vk_clamp(config->lowest, -VK_RESAMPLE_LIMIT, VK_RESAMPLE_LIMIT) * VK_RESAMPLE_GAIN;
    trace->highest = vk_clamp(config->highest, -VK_RESAMPLE_LIMIT, VK_RESAMPLE_LIMIT) * VK_RESAMPLE_GAIN;
}

static bool is_whole(const vk_beat_trace *trace) {
    int32_t holes = trace->missing_run | trace->is_off;
    VK_VECTOR_FOR (size_t i = 0; i < VK_TICK; i++) holes |= trace->incoming[i] == VK_MISSING;
    return !holes;
}

static int32_t step_between(int32_t from, int32_t to) { return vk_clamp(to - from, -LARGEST_STEP, LARGEST_STEP); }

static void take_steps(vk_beat_trace *trace, int32_t *restrict steps) {
    steps[0] = step_between(trace->last, trace->incoming[0]);
    for (size_t i = 1; i < VK_TICK; i++) steps[i] = step_between(trace->incoming[i - 1], trace->incoming[i]);
    trace->last = trace->incoming[VK_TICK - 1];
}

/* Makes the tick's samples continuous with those before, so that no hole leaves a step. Returns how many were lost. */
static int32_t bridge_holes(vk_beat_trace *trace, int32_t *steps) {
    if (VK_HAS_VECTORS && is_whole(trace)) {
        take_steps(trace, steps);
        return 0;
    }
    int32_t lost = 0;
    for (size_t i = 0; i < VK_TICK; i++) {
        const int32_t sample = trace->incoming[i];
        if (sample == VK_MISSING || trace->is_off) {
            steps[i] = 0;
            if (trace->missing_run < UINT8_MAX) trace->missing_run++;
            lost++;
            continue;
        }
        if (trace->missing_run > LONGEST_BRIDGE) trace->last = trace->baseline = sample;
        steps[i] = step_between(trace->last, sample);
        trace->last = sample;
        trace->missing_run = 0;
    }
    return lost;
}

static bool is_near(int32_t sample, int32_t rail) {
    return (uint32_t)sample - (uint32_t)rail + RAIL_WIDTH <= 2 * RAIL_WIDTH;
}

/* Samples beyond a rail do not count: then the range was stated wrongly. */
static bool is_railed(const vk_beat_trace *trace) {
    int32_t railed = 0;
    VK_VECTOR_FOR (size_t i = 0; i < VK_TICK; i++)
        railed += is_near(trace->incoming[i], trace->lowest) + is_near(trace->incoming[i], trace->highest);
    return railed >= FEWEST_RAILED;
}

static void mark_ticks(vk_beat_trace *trace, uint32_t count, vk_ecg_quality quality) {
    for (uint32_t i = 1; i <= count; i++) trace->qualities[vk_trace_tick(trace->now - i * VK_TICK)] = (uint8_t)quality;
}

/* A signal that stands still is judged once it has done so for long enough, back to where it stopped. */
static void judge_stillness(vk_beat_trace *trace, int32_t distance) {
    if (trace->still_ticks < FLAT_TICKS) trace->still_ticks++;
    if (distance > STUCK_DISTANCE && trace->still_ticks >= STUCK_TICKS)
        mark_ticks(trace, STUCK_TICKS, VK_ECG_CLIPPED);
    else if (trace->still_ticks == FLAT_TICKS)
        mark_ticks(trace, FLAT_TICKS, VK_ECG_FLAT);
}

static void judge_tick(vk_beat_trace *trace, const int32_t *steps, int32_t lost, int32_t beat_level) {
    int32_t moves = 0;
    VK_VECTOR_FOR (size_t i = 0; i < VK_TICK; i++) moves |= steps[i];
    const vk_ecg_quality quality = trace->is_off      ? VK_ECG_LEAD_OFF
                                   : lost > MOST_LOST ? VK_ECG_MISSING
                                   : is_railed(trace) ? VK_ECG_CLIPPED
                                                      : VK_ECG_READABLE;
    mark_ticks(trace, 1, quality);
    const int32_t distance =
        beat_level ? vk_level((uint32_t)abs(trace->last - trace->baseline)) - beat_level : INT16_MIN;
    const uint32_t bit = UINT32_C(1) << vk_trace_tick(trace->now - VK_TICK);
    trace->swings = distance > SWING_DISTANCE ? trace->swings | bit : trace->swings & ~bit;
    if (quality == VK_ECG_READABLE && !moves) {
        judge_stillness(trace, distance);
        return;
    }
    trace->still_ticks = 0;
    trace->baseline += (trace->last - trace->baseline) / 8;
}

static int32_t sharpest_bend(const int32_t *slopes) {
    int32_t sharpest = 0;
    VK_VECTOR_FOR (size_t i = 0; i < VK_TICK; i++) sharpest = vk_max(sharpest, abs(VK_BEND(slopes + i)));
    return sharpest;
}

VK_WIDE void vk_trace_advance(vk_beat_trace *trace, int32_t beat_level) {
    int32_t steps[3 + VK_TICK];
    memcpy(steps, trace->steps, sizeof trace->steps);
    const int32_t lost = bridge_holes(trace, steps + 3);
    memcpy(trace->steps, steps + VK_TICK, sizeof trace->steps);

    int32_t *fresh = trace->slopes + VK_TRACE_LENGTH - VK_TICK;
    memmove(trace->slopes, trace->slopes + VK_TICK, (VK_TRACE_LENGTH - VK_TICK) * sizeof *fresh);
    /* Zeros at 51 and 62.5 Hz leave under 1 % of either mains frequency. */
    for (size_t i = 0; i < VK_TICK; i++)
        fresh[i] = (3 * (steps[i] + steps[i + 3]) + 8 * (steps[i + 1] + steps[i + 2])) / 16;
    trace->levels[vk_trace_tick(trace->now)] = (int16_t)vk_level((uint32_t)sharpest_bend(fresh - BEND_REACH));
    trace->now += VK_TICK;
    judge_tick(trace, steps + 3, lost, beat_level);

    trace->incoming_count -= VK_TICK;
    memcpy(trace->incoming, trace->incoming + VK_TICK, sizeof trace->incoming - VK_TICK * sizeof *fresh);
    trace->is_off = false;
}

static size_t sharpest_of(const int32_t *bends) {
    int32_t sharpest = 0, first = HALF_TICK;
    VK_VECTOR_FOR (int32_t i = 0; i < HALF_TICK; i++) sharpest = vk_max(sharpest, bends[i]);
    VK_VECTOR_FOR (int32_t i = 0; i < HALF_TICK; i++) first = vk_min(first, i + (bends[i] < sharpest ? HALF_TICK : 0));
    return (size_t)first;
}

VK_WIDE size_t vk_trace_find_peaks(const vk_beat_trace *trace, uint32_t start, int32_t lowest_level, uint32_t *peaks) {
    enum { SPAN = VK_TICK + 2 * PEAK_REACH };
    if (vk_max(trace->levels[vk_trace_tick(start)], trace->levels[vk_trace_tick(start + VK_TICK)]) < lowest_level)
        return 0;
    const int32_t *slopes = vk_trace_slope(trace, start - PEAK_REACH);
    int32_t bends[SPAN];
    for (size_t i = 0; i < SPAN; i++) bends[i] = abs(VK_BEND(slopes + i));
    /* Half a tick is shorter than the reach, so only its sharpest bend can be a peak. Of equals, the first wins. */
    size_t count = 0;
    for (size_t first = PEAK_REACH; first < PEAK_REACH + VK_TICK; first += HALF_TICK) {
        const size_t best = first + sharpest_of(bends + first);
        int32_t beaten = vk_level((uint32_t)bends[best]) < lowest_level;
        VK_VECTOR_FOR (size_t i = 0; i < PEAK_REACH; i++)
            beaten |= (bends[best - PEAK_REACH + i] >= bends[best]) | (bends[best + 1 + i] > bends[best]);
        peaks[count] = start + (uint32_t)(best - PEAK_REACH);
        count += !beaten;
    }
    return count;
}

int32_t vk_trace_floor(const vk_beat_trace *trace, uint32_t at) {
    int32_t before = INT16_MAX, after = INT16_MAX;
    for (uint32_t i = 1; i <= FLOOR_TICKS; i++) {
        before = vk_min(before, trace->levels[vk_trace_tick(at - i * VK_TICK)]);
        after = vk_min(after, trace->levels[vk_trace_tick(at + i * VK_TICK)]);
    }
    return vk_max(before, after);
}

VK_WIDE void vk_trace_window(const vk_beat_trace *trace, uint32_t at, int32_t reach, int16_t *window) {
    const int32_t *slopes = vk_trace_slope(trace, at);
    int32_t steepest = 1;
    for (int32_t k = -COMPLEX_REACH / 2; k < COMPLEX_REACH / 2; k++) steepest = vk_max(steepest, abs(slopes[k + 1]));
    /* The steepest slope goes to 10 bits by a shift, and from there to VK_ONE by a 16-bit factor. */
    const int32_t excess_bits = vk_level((uint32_t)steepest) / VK_ONE + 1 - SCALED_BITS;
    const int32_t down = vk_max(excess_bits, 0), up = vk_max(-excess_bits, 0);
    const int32_t limit = steepest >> down << WINDOW_OCTAVES;
    const int16_t factor = (int16_t)((VK_ONE << 15) / (steepest >> down << up));
    slopes -= reach;
    int32_t i = 0;
#ifdef __wasm_simd128__
    const volatile int32_t bits = down; /* Clang 14 shifts lane by lane if it can take this out of the loop. */
    for (const v128_t limits = wasm_i32x4_splat(limit); i + 8 <= 2 * reach; i += 8) {
        v128_t halves[2];
        for (int32_t k = 0; k < 2; k++) {
            const v128_t four = wasm_v128_load(slopes + i + 4 * k) >> bits;
            halves[k] = wasm_i32x4_min(wasm_i32x4_max(four, -limits), limits) * (factor * (2 << up)) >> 16;
        }
        wasm_v128_store(window + i, wasm_i16x8_narrow_i32x4(halves[0], halves[1]));
    }
#endif
    for (; i < 2 * reach; i++) {
        const int16_t slope = (int16_t)((uint32_t)vk_clamp(slopes[i] >> down, -limit, limit) << up << 1);
        window[i] = (int16_t)(slope * factor >> 16);
    }
}

/* The centre of the heights near the tallest, in parts of a sample. Unlike the tallest's own place, it moves only a
 * little when a little noise makes another the tallest. */
static int32_t summit(const int32_t *heights, int32_t count, int32_t tallest) {
    const int32_t scale = (FINE << 16) / tallest;
    int32_t weights = 1, moment = 0;
    for (int32_t i = 0; i < count; i++) {
        const int32_t above =
            vk_max(vk_clamp(heights[i], vk_min(tallest, 0), vk_max(tallest, 0)) * scale - (FINE << 16) * 2 / 5, 0) >>
            16;
        const int32_t weight = above * above * above >> 16;
        weights += weight;
        moment += weight * i;
    }
    return (moment * VK_ONE + weights / 2) / weights;
}

/* Where the slopes' energy has its centre. A wide complex may bend most sharply at either end, but this stays put. */
static int32_t middle(const int16_t *slopes, int32_t count) {
    int32_t energy = 1, moment = 0;
    for (int32_t i = 0; i < count; i++) {
        const int32_t square = slopes[i] * slopes[i] >> 4;
        energy += square;
        moment += square * i;
    }
    return (moment + energy / 2) / energy;
}

VK_WIDE int32_t vk_trace_main_peak(const vk_beat_trace *trace, uint32_t at, int32_t *polarity) {
    enum { SPAN = 2 * COMPLEX_REACH, MARGIN = 4, REACH = COMPLEX_REACH + MARGIN };
    int16_t wide[4 * REACH];
    vk_trace_window(trace, at, 2 * REACH, wide);
    const int32_t first = middle(wide + REACH, 2 * REACH);
    const int16_t *slopes = wide + first;
    int32_t heights[2 * REACH], rise = 0;
    for (size_t i = 0; i < 2 * REACH; i++) heights[i] = rise += slopes[i];
    /* Heights count from the straight line between the window's ends. */
    for (int32_t i = 0; i < 2 * REACH; i++) heights[i] -= rise * i / (2 * REACH);
    int32_t crest = 1, trough = 1;
    for (size_t i = MARGIN; i < MARGIN + SPAN; i++) {
        crest = vk_max(crest, heights[i]);
        trough = vk_max(trough, -heights[i]);
    }
    const int32_t lean = FINE * (crest - trough) / (crest + trough);
    const int32_t share =
        vk_clamp(FINE / 2 + TIE_STEEPNESS * (lean + vk_clamp(*polarity, -FINE / 5, FINE / 5)) / 2, 0, FINE);
    *polarity += (lean - *polarity) / 16;
    const int32_t up = share > 0 ? summit(heights + MARGIN, SPAN, crest) : 0;
    const int32_t down = share < FINE ? summit(heights + MARGIN, SPAN, -trough) : 0;
    return down + (up - down) * share / FINE + (first - REACH - COMPLEX_REACH) * VK_ONE - LAG;
}
