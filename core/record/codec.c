#include "core/record/codec.h"

#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "core/dsp/wide.h"

/* All of these are part of the format. Sums wrap around at 32 bits, which at worst makes a prediction poor. */
enum {
    TAPS = 8,
    WEIGHT_BITS = 12,  /* A weight of 1 is 4096. */
    LEVEL_BITS = 8,    /* Levels are mean errors, in 256ths of a count. */
    FAST_SHIFT = 2,    /* The fast level follows a QRS complex, */
    SLOW_SHIFT = 7,    /* and the slow one the noise. */
    WIDEST_ERROR = 23, /* In bits, as far as the levels and the Rice code go. */
    FINE_BITS = 6,     /* The model sees only so many bits of the noise, which leaves its 16 for the signal. */
    ESCAPE = 16,       /* So many zeros announce an error that is written out in full, or a missing sample. */
    WIDTH_BITS = 6,
    GUESS_BITS = 5
};

/* Left as a loop, this becomes one vector instruction on a PC; unrolled, it does not. */
#ifdef __thumb__
#define FOR_EACH_TAP(i) for (int(i) = 0; (i) < TAPS; (i)++)
#else
#define FOR_EACH_TAP(i) _Pragma("GCC unroll 1") for (int(i) = 0; (i) < TAPS; (i)++)
#endif

static inline unsigned width_of(uint32_t value) { return value ? 32 - (unsigned)__builtin_clz(value) : 0; }
static inline uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }
static inline uint32_t size_of(int32_t value) { return value < 0 ? 0 - (uint32_t)value : (uint32_t)value; }
static inline uint32_t fold(uint32_t value) { return value << 1 ^ (0 - (value >> 31)); }
static inline uint32_t unfold(uint32_t value) { return value >> 1 ^ (0 - (value & 1)); }

/* A PC stalls when it reads all taps at once after one was written alone, so there they are always written together. */
#ifdef __SSE2__
static inline void shift_in(int16_t *taps, int16_t first) {
    _mm_storeu_si128((void *)taps, _mm_insert_epi16(_mm_slli_si128(_mm_loadu_si128((void *)taps), 2), first, 0));
}

static inline void copy_with_end(int16_t *taps, const int16_t *from, int16_t last_but_one, int16_t last) {
    __m128i most = _mm_insert_epi16(_mm_loadu_si128((const void *)from), last_but_one, TAPS - 2);
    _mm_storeu_si128((void *)taps, _mm_insert_epi16(most, last, TAPS - 1));
}
#else
static inline void shift_in(int16_t *taps, int16_t first) {
    for (int i = TAPS - 1; i > 0; i--) taps[i] = taps[i - 1];
    taps[0] = first;
}

static inline void copy_with_end(int16_t *taps, const int16_t *from, int16_t last_but_one, int16_t last) {
    for (int i = 0; i < TAPS - 2; i++) taps[i] = from[i];
    taps[TAPS - 2] = last_but_one;
    taps[TAPS - 1] = last;
}
#endif

/* What both ends know just before a sample. */
typedef struct {
    int16_t taps[TAPS];
    int16_t *weights;
    uint32_t sample;
    uint32_t flip; /* All ones if rounding went down, so that the likelier error gets the shorter code. */
    unsigned low_bits;
} forecast;

static inline void predict(vk_channel_state *state, size_t channel, forecast *next) {
    if (channel == 0)
        FOR_EACH_TAP(i) next->taps[i] = state->steps[i];
    else /* Neighbouring leads have just made the step that this one is about to make. */
        copy_with_end(next->taps, state->steps, state[-1].steps[0],
                      *(channel > 1 ? &state[-2].steps[0] : &state[-1].steps[1]));
    /* A steep wave goes on as it went, and noise turns back: each has its own weights. */
    uint32_t slope = size_of(state->steps[0]) + size_of(state->steps[1]);
    next->weights = state->weights[slope << (LEVEL_BITS - 1) > state->slow_level / 2 * 5];
    uint32_t sum = 1U << (WEIGHT_BITS - 1);
    FOR_EACH_TAP(i) sum += (uint32_t)(next->weights[i] * next->taps[i]);
    next->sample = (uint32_t)state->last + ((uint32_t)((int32_t)sum >> WEIGHT_BITS) << state->coarseness);
    next->flip = 0 - (sum >> (WEIGHT_BITS - 1) & 1);
    uint32_t level = state->fast_level + state->slow_level / 2 + (slope << 5);
    next->low_bits = smaller(width_of(level >> LEVEL_BITS | 1) - 1 + state->coarseness, WIDEST_ERROR);
}

/* Sign-error LMS: each weight moves by its tap, scaled so that the largest move is about a fiftieth. */
static inline void adapt(const forecast *last, int32_t error) {
    uint16_t all = 0;
    FOR_EACH_TAP(i) all |= (uint16_t)(last->taps[i] < 0 ? -last->taps[i] : last->taps[i]);
    int16_t scale = (int16_t)(((error > 0) - (error < 0)) * (1 << (15 - width_of(all | 1U))));
    FOR_EACH_TAP(i) {
        int16_t halves = (int16_t)((int16_t)(last->taps[i] * scale) >> 8);
        last->weights[i] = (int16_t)(last->weights[i] + ((int16_t)(halves + 1) >> 1));
    }
}

static inline void learn(vk_channel_state *state, const forecast *last, int32_t sample) {
    int32_t error = (int32_t)((uint32_t)sample - last->sample);
    int32_t step = (int32_t)((uint32_t)sample - (uint32_t)state->last) >> state->coarseness;
    adapt(last, error);
    uint32_t size = smaller(size_of(error) >> state->coarseness, 1U << (WIDEST_ERROR - 1));
    state->fast_level += (size << (LEVEL_BITS - FAST_SHIFT)) - (state->fast_level >> FAST_SHIFT);
    state->slow_level += (size << (LEVEL_BITS - SLOW_SHIFT)) - (state->slow_level >> SLOW_SHIFT);
    shift_in(state->steps, (int16_t)(step > INT16_MAX ? INT16_MAX : step < -INT16_MAX ? -INT16_MAX : step));
    state->last = sample;
}

/* At a block's first sample, and after missing ones. */
static void appear(vk_channel_state *state, int32_t sample, unsigned guess) {
    state->present = true;
    state->last = sample;
    state->coarseness = (uint8_t)(guess - smaller(guess, FINE_BITS));
    state->fast_level = state->slow_level = 3U << (guess - state->coarseness + LEVEL_BITS - 3);
}

static void vanish(vk_channel_state *state) {
    state->present = false;
    memset(state->steps, 0, sizeof state->steps);
}

void vk_codec_restart(vk_channel_state *states, size_t channel_count) {
    for (size_t i = 0; i < channel_count; i++)
        states[i] = (vk_channel_state){
            .slow_level = states[i].slow_level, .coarseness = states[i].coarseness, .weights = {{0}, {5120, -2048}}};
}

/* Bits fill each byte from its lowest. Past the end they are only counted. */
typedef struct {
    uint8_t *bytes;
    uint32_t count, most;
} bit_writer;

/* At most 32 bits, and none above them. */
static inline void put(bit_writer *writer, uint32_t bits, unsigned count) {
    uint32_t at = writer->count;
    writer->count += count;
    if (count == 0 || writer->count > writer->most) return;
    uint8_t *byte = writer->bytes + at / 8, *last = writer->bytes + (writer->count - 1) / 8;
    *byte = (uint8_t)((*byte & ((1U << at % 8) - 1)) | bits << at % 8);
    for (bits >>= 8 - at % 8; byte < last; bits >>= 8) *++byte = (uint8_t)bits;
}

static void put_in_full(bit_writer *writer, uint32_t value) {
    put(writer, width_of(value), WIDTH_BITS);
    put(writer, value, width_of(value));
}

static void encode_absent(vk_channel_state *state, int32_t sample, bit_writer *writer) {
    put(writer, sample != VK_MISSING, 1);
    if (sample == VK_MISSING) return;
    unsigned guess = smaller(width_of(state->slow_level >> (LEVEL_BITS - 1)) + state->coarseness, WIDEST_ERROR);
    put(writer, guess, GUESS_BITS);
    put_in_full(writer, fold((uint32_t)sample));
    appear(state, sample, guess);
}

static inline void encode_present(vk_channel_state *state, size_t channel, int32_t sample, bit_writer *writer) {
    if (sample == VK_MISSING) {
        put(writer, 0, ESCAPE + WIDTH_BITS);
        vanish(state);
        return;
    }
    forecast next;
    predict(state, channel, &next);
    uint32_t code = fold((((uint32_t)sample - next.sample) ^ next.flip) - next.flip), high = code >> next.low_bits;
    if (high < ESCAPE) {
        put(writer, 0, high & 8);
        put(writer, ((code << 1 | 1) & ((2U << next.low_bits) - 1)) << (high & 7), (high & 7) + 1 + next.low_bits);
    } else {
        put(writer, 0, ESCAPE);
        put_in_full(writer, code);
    }
    learn(state, &next, sample);
}

bool vk_codec_encode(vk_channel_state *states, size_t channel_count, const int32_t *frame, uint8_t *bytes,
                     uint32_t *bit_count, uint32_t most_bits) {
    bit_writer writer = {bytes, *bit_count, most_bits};
    for (size_t i = 0; i < channel_count; i++) {
        if (states[i].present)
            encode_present(&states[i], i, frame[i], &writer);
        else
            encode_absent(&states[i], frame[i], &writer);
    }
    if (writer.count <= most_bits) {
        *bit_count = writer.count;
        return true;
    }
    if (*bit_count % 8) bytes[*bit_count / 8] &= (uint8_t)((1U << *bit_count % 8) - 1);
    return false;
}

/* Past the end it reads zeros. */
typedef struct {
    const uint8_t *bytes;
    size_t size, at;
    bool failed;
} bit_reader;

/* The next 57 bits or more. */
static inline uint64_t peek(const bit_reader *reader) {
    size_t first = reader->at / 8;
    const uint8_t *b = reader->bytes + (first < reader->size ? first : 0);
    uint64_t bits = 0;
    if (first + 8 <= reader->size) /* Compilers make one load of this. */
        bits = (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
               (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
    else
        for (size_t i = 0; first + i < reader->size; i++) bits |= (uint64_t)b[i] << 8 * i;
    return bits >> reader->at % 8;
}

/* A number that may be no higher than `highest`. */
static uint32_t take(bit_reader *reader, unsigned count, uint32_t highest) {
    uint32_t bits = (uint32_t)(peek(reader) & ((UINT64_C(1) << count) - 1));
    reader->at += count;
    reader->failed |= bits > highest;
    return bits > highest ? 0 : bits;
}

static uint32_t take_in_full(bit_reader *reader) { return take(reader, take(reader, WIDTH_BITS, 32), UINT32_MAX); }

static int32_t decode_absent(vk_channel_state *state, bit_reader *reader) {
    if (!take(reader, 1, 1)) return VK_MISSING;
    unsigned guess = take(reader, GUESS_BITS, WIDEST_ERROR);
    appear(state, (int32_t)unfold(take_in_full(reader)), guess);
    return state->last;
}

static inline int32_t decode_present(vk_channel_state *state, size_t channel, bit_reader *reader) {
    forecast next;
    predict(state, channel, &next);
    uint64_t bits = peek(reader);
    unsigned high = (unsigned)__builtin_ctz((uint32_t)bits | 1U << ESCAPE);
    uint32_t code;
    if (high < ESCAPE) {
        code = high << next.low_bits | ((uint32_t)(bits >> (high + 1)) & ((1U << next.low_bits) - 1));
        reader->at += high + 1 + next.low_bits;
    } else {
        reader->at += ESCAPE;
        code = take_in_full(reader);
        if (code == 0) {
            vanish(state);
            return VK_MISSING;
        }
    }
    learn(state, &next, (int32_t)(next.sample + ((unfold(code) ^ next.flip) - next.flip)));
    return state->last;
}

/* Each frame goes `stride` samples after the one before. */
static bool decode_frames(vk_channel_state *states, const uint8_t *bytes, size_t size, size_t channel_count,
                          int32_t *frames, size_t frame_count, size_t stride) {
    bit_reader reader = {.bytes = bytes, .size = size};
    for (size_t i = 0; i < channel_count; i++) states[i] = (vk_channel_state){0};
    vk_codec_restart(states, channel_count);
    for (size_t frame = 0; frame < frame_count; frame++, frames += stride)
        for (size_t i = 0; i < channel_count; i++)
            frames[i] = states[i].present ? decode_present(&states[i], i, &reader) : decode_absent(&states[i], &reader);
    return !reader.failed && reader.at <= size * 8;
}

#ifdef VK_ONLY_WIDE
/* The same code, for a PC's quicker shifts and counts of bits. A lone channel's state then stays in registers. */
VK_ONLY_WIDE static bool decode_wide(const uint8_t *bytes, size_t size, size_t channel_count, int32_t *frames,
                                     size_t frame_count) {
    vk_channel_state states[VK_STREAM_MOST_CHANNELS], lone;
    return channel_count == 1 ? decode_frames(&lone, bytes, size, 1, frames, frame_count, 1)
                              : decode_frames(states, bytes, size, channel_count, frames, frame_count, channel_count);
}
#endif

bool vk_codec_decode(const uint8_t *bytes, size_t size, size_t channel_count, int32_t *frames, size_t frame_count) {
#ifdef VK_ONLY_WIDE
    if (VK_IS_WIDE) return decode_wide(bytes, size, channel_count, frames, frame_count);
#endif
    vk_channel_state states[VK_STREAM_MOST_CHANNELS];
    return decode_frames(states, bytes, size, channel_count, frames, frame_count, channel_count);
}

bool vk_codec_decode_frame(vk_channel_state *states, const uint8_t *bytes, size_t size, size_t channel_count,
                           size_t number, int32_t *frame) {
    return decode_frames(states, bytes, size, channel_count, frame, number + 1, 0);
}
