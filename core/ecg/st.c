/* The signal is kept as means of 20 ms, which also removes mains hum. A running average of the beats shows where the
 * QRS begins and ends; each beat is measured there, and a window's level is the median of its beats. */
#include <vitalkit/st.h>

#include <math.h>

#include "core/dsp/maths.h"
#include "core/dsp/order.h"
#include "core/dsp/wide.h"

enum {
    BIN_MS = 20,
    BIN_RATE_MILLIHERTZ = 1000000 / BIN_MS,
    NO_BIN = 0, /* Bins are microvolts modulo 65536, since only their differences matter. */
    NO_BEAT = -1,
    POINT_MS = BIN_MS / 2,
    KEPT_BINS = 368, /* Enough for the latest beat. */
    POINTS = 37,     /* Of a beat. */
    MOST_BEATS = 24, /* Of a window. */
    PEAK = 16,       /* The beat's time among the points. */
    QRS_CORE = 3,    /* Points on each side of the peak that belong to even the narrowest QRS. */
    ST_POINTS = 4,   /* From the first flat point, which the bins' blur puts 20 ms after the QRS, to 60 ms after it. */
    EARLIEST_ONSET = PEAK - 11,
    BEAT_BINS = POINTS / 2 + 2,
    LONGEST_INTERVAL_MS = 2000, /* Over a longer one, a straight line is no guess at the wander. */
    SHAPE_BEATS = 16,
    FEWEST_BEATS = 4,
    WIDEST_QUARTILES_UV = 150,
    /* A shift of 0.1 mV for a minute is the usual rule of Holter reading; its ends are taken at half of that. */
    SHIFT_UV = 100,
    EDGE_UV = 50,
    SHIFT_WINDOWS = 6,
    RECOVERY_WINDOWS = 3,
    LEARNING_WINDOWS = 3,
    USUAL_WINDOWS = 180 /* Half an hour: slow against ischaemia, quick against a drying electrode. */
};

/* Flat, as a share of the QRS's steepest slope. A blurred Q wave must not pass for it, and a rising ST segment must. */
static const float FLAT_BEFORE = 0.035f, FLAT_AFTER = 0.12f;
static const int64_t WINDOW_US = VK_ST_WINDOW_MS * INT64_C(1000), BIN_US = BIN_MS * INT64_C(1000);

typedef struct {
    vk_st_config config;
    int64_t bin_count, sum, waiting_us, last_beat_us, window;
    uint32_t phase, summed;
    bool spoilt;
    uint8_t beat_count, shape_count;
    uint16_t last_level, bins[KEPT_BINS];
    int16_t levels_uv[MOST_BEATS];
    float shape_uv[POINTS];
    struct {
        int64_t began, last; /* Windows. */
        float usual_uv;
        int16_t level_uv, greatest_uv;
        uint8_t known, held;
        bool declared;
    } shift;
} analyser;

_Static_assert(sizeof(analyser) <= sizeof(vk_st), "the public type has room");

vk_status vk_st_init(vk_st *st, const vk_st_config *config) {
    analyser *self = (analyser *)(void *)st;
    if (config->rate_millihertz < BIN_RATE_MILLIHERTZ || config->rate_millihertz > 100000000) return VK_ERR_RATE;
    if (!config->sink || !(fabsf(config->count_uv) > 0 && fabsf(config->count_uv) < 1e6f)) return VK_ERR_ARGUMENT;
    *self = (analyser){.config = *config, .waiting_us = NO_BEAT, .last_beat_us = NO_BEAT};
    return VK_OK;
}

static void tell(const analyser *self, vk_st_event_kind kind, int64_t time_us, int32_t shift_uv) {
    self->config.sink(self->config.user, &(vk_st_event){kind, time_us, self->shift.level_uv, shift_uv});
}

static void end_shift(analyser *self) {
    if (self->shift.declared)
        tell(self, VK_ST_SHIFT_ENDED, (self->shift.last + 1) * WINDOW_US, self->shift.greatest_uv);
    self->shift.declared = false;
    self->shift.greatest_uv = self->shift.held = 0;
}

/* A move towards zero is no shift: it is the recovery from one that began before the recording. */
static void follow_shift(analyser *self, int32_t shift_uv) {
    const int32_t sign = shift_uv < 0 ? -1 : 1, size_uv = sign * self->shift.level_uv > 0 ? sign * shift_uv : 0;
    self->shift.held = size_uv >= SHIFT_UV ? (uint8_t)vk_min(self->shift.held + 1, SHIFT_WINDOWS) : 0;
    if (size_uv < EDGE_UV) return;
    if (sign * self->shift.greatest_uv < 0) end_shift(self);
    if (!self->shift.greatest_uv) self->shift.began = self->window;
    self->shift.last = self->window;
    if (size_uv > sign * self->shift.greatest_uv)
        self->shift.greatest_uv = (int16_t)(sign * vk_min(size_uv, INT16_MAX));
    if (self->shift.declared || self->shift.held < SHIFT_WINDOWS) return;
    self->shift.declared = true;
    tell(self, VK_ST_SHIFT_BEGAN, self->shift.began * WINDOW_US, self->shift.greatest_uv);
}

static void take_level(analyser *self, float level_uv) {
    const bool learning = self->shift.known < LEARNING_WINDOWS;
    if (learning) self->shift.known++;
    if (!self->shift.declared)
        self->shift.usual_uv +=
            (level_uv - self->shift.usual_uv) / (float)(learning ? self->shift.known : USUAL_WINDOWS);
    const int32_t shift_uv = vk_round(level_uv - self->shift.usual_uv);
    self->shift.level_uv = (int16_t)vk_round(level_uv);
    tell(self, VK_ST_LEVEL, self->window * WINDOW_US + WINDOW_US / 2, shift_uv);
    if (!learning) follow_shift(self, shift_uv);
}

static void end_window(analyser *self) {
    float levels[MOST_BEATS];
    const size_t count = self->beat_count;
    for (size_t n = 0; n < count; n++) levels[n] = self->levels_uv[n];
    if (count >= FEWEST_BEATS &&
        vk_quantile(levels, count, 0.75f) - vk_quantile(levels, count, 0.25f) <= WIDEST_QUARTILES_UV)
        take_level(self, vk_median(levels, count));
    if (self->window - self->shift.last >= RECOVERY_WINDOWS) end_shift(self);
    self->beat_count = 0;
    self->window++;
}

static float difference(uint16_t a, uint16_t b) { return (float)(((a - b + 0x8000) & 0xFFFF) - 0x8000); }

/* The time of a beat's first point, from the middle of the first bin. */
static int64_t first_point_us(int64_t time_us) { return time_us - PEAK * POINT_MS * 1000 - BIN_US / 2; }

/* The beat against its first bin, less the wander since the beat before. False where samples are missing. */
static bool read_beat(analyser *self, int64_t time_us, float *points) {
    const int64_t first = first_point_us(time_us) / BIN_US;
    const float into_bin = (float)(int32_t)(first_point_us(time_us) - first * BIN_US) / (float)BIN_US;
    const size_t start = (size_t)(first % KEPT_BINS);
    float bins[BEAT_BINS];
    for (size_t k = 0; k < BEAT_BINS; k++) {
        const uint16_t bin = self->bins[(start + k) % KEPT_BINS];
        if (bin == NO_BIN) return false;
        bins[k] = difference(bin, self->bins[start]);
    }
    for (int k = 0; k < POINTS; k++) {
        const float at = into_bin + (float)k / 2;
        const int before = vk_min((int)at, BEAT_BINS - 2);
        points[k] = bins[before] + (at - (float)before) * (bins[before + 1] - bins[before]);
    }
    const uint16_t level = (uint16_t)(self->bins[start] + vk_round(points[PEAK / 2]));
    const int64_t interval_ms = (time_us - self->last_beat_us) / 1000;
    if (self->last_beat_us != NO_BEAT && interval_ms > 0 && interval_ms <= LONGEST_INTERVAL_MS) {
        const float wander = difference(level, self->last_level) * POINT_MS / (float)(int32_t)interval_ms;
        for (int k = 0; k < POINTS; k++) points[k] -= wander * (float)k;
    }
    self->last_level = level;
    self->last_beat_us = time_us;
    return true;
}

/* The first point, going outwards from the QRS, that two flat steps follow; failing that, the flattest. */
static int flat_point(const float *shape, float flat, int step, int last) {
    int best = last;
    float least = INFINITY;
    for (int k = PEAK + step * QRS_CORE; k != last + step && least > flat; k += step) {
        const float slope = vk_maxf(fabsf(shape[k + step] - shape[k]), fabsf(shape[k + 2 * step] - shape[k + step]));
        if (slope >= least) continue;
        least = slope;
        best = k;
    }
    return best;
}

VK_WIDE static void measure_beat(analyser *self, int64_t time_us) {
    while (time_us >= (self->window + 1) * WINDOW_US) end_window(self);
    float points[POINTS], steepest = 0;
    if (!read_beat(self, time_us, points) || time_us < self->window * WINDOW_US) return;
    if (self->shape_count < SHAPE_BEATS) self->shape_count++;
    const float share = 1 / (float)self->shape_count;
    for (int k = 0; k < POINTS; k++) self->shape_uv[k] += share * (points[k] - self->shape_uv[k]);
    for (int k = PEAK - 2 * QRS_CORE; k < PEAK + 2 * QRS_CORE; k++)
        steepest = vk_maxf(steepest, fabsf(self->shape_uv[k + 1] - self->shape_uv[k]));
    const int before = flat_point(self->shape_uv, FLAT_BEFORE * steepest, -1, EARLIEST_ONSET) - 1;
    const int after = flat_point(self->shape_uv, FLAT_AFTER * steepest, 1, POINTS - 1 - ST_POINTS) + ST_POINTS;
    if (self->beat_count < MOST_BEATS)
        self->levels_uv[self->beat_count++] = (int16_t)vk_clampf(points[after] - points[before], -INT16_MAX, INT16_MAX);
}

static void measure_waiting_beat(analyser *self) {
    if (self->waiting_us == NO_BEAT || first_point_us(self->waiting_us) > (self->bin_count - BEAT_BINS) * BIN_US)
        return;
    measure_beat(self, self->waiting_us);
    self->waiting_us = NO_BEAT;
}

void vk_st_beat(vk_st *st, int64_t time_us) {
    analyser *self = (analyser *)(void *)st;
    const int64_t now_us = self->bin_count * BIN_US;
    if (time_us < now_us - VK_ST_LATEST_BEAT_MS * INT64_C(1000) || first_point_us(time_us) < 0) return;
    self->waiting_us = time_us;
    measure_waiting_beat(self);
}

/* The count of bins at which a beat can be measured or the window ends. */
static int64_t next_due(const analyser *self) {
    const int64_t window_ends = (self->window + 1) * (WINDOW_US / BIN_US) + VK_ST_LATEST_BEAT_MS / BIN_MS + 1;
    const int64_t beat_ends =
        self->waiting_us == NO_BEAT ? INT64_MAX : first_point_us(self->waiting_us) / BIN_US + BEAT_BINS;
    return beat_ends < window_ends ? beat_ends : window_ends;
}

static uint16_t bin_of(float level_uv) {
    const uint16_t level = (uint16_t)(fabsf(level_uv) < 1e9f ? (int32_t)level_uv : 0);
    return level == NO_BIN ? 1 : level;
}

/* Fills bins until there are `due`, and returns how many samples that took. */
static size_t fill_bins(analyser *self, const int32_t *samples, size_t count, int64_t due) {
    const uint32_t rate = self->config.rate_millihertz;
    const int32_t *next = samples, *const end = samples + count;
    size_t place = (size_t)(self->bin_count % KEPT_BINS);
    uint32_t phase = self->phase, summed = self->summed;
    int64_t sum = self->sum, bin_count = self->bin_count;
    do {
        const uint32_t needed = (rate - phase - 1) / BIN_RATE_MILLIHERTZ + 1;
        const uint32_t taken = needed < (size_t)(end - next) ? needed : (uint32_t)(end - next);
        /* Too few for vectors to pay, and a test for the missing keeps compilers from trying. */
        for (const int32_t *last = next + taken; next < last; sum += *next++)
            if (*next == VK_MISSING) self->spoilt = true;
        summed += taken;
        phase += taken * BIN_RATE_MILLIHERTZ;
        if (taken < needed) break;
        self->bins[place] = self->spoilt ? NO_BIN : bin_of((float)sum * (self->config.count_uv / (float)summed));
        place = place + 1 < KEPT_BINS ? place + 1 : 0;
        phase -= rate;
        sum = summed = 0;
        self->spoilt = false;
    } while (++bin_count < due);
    self->phase = phase, self->summed = summed, self->sum = sum, self->bin_count = bin_count;
    return (size_t)(next - samples);
}

void vk_st_push(vk_st *st, const int32_t *samples, size_t count) {
    analyser *self = (analyser *)(void *)st;
    while (count > 0) {
        const size_t taken = fill_bins(self, samples, count, next_due(self));
        samples += taken;
        count -= taken;
        measure_waiting_beat(self);
        if (self->bin_count * BIN_US > (self->window + 1) * WINDOW_US + VK_ST_LATEST_BEAT_MS * INT64_C(1000))
            end_window(self);
    }
}

void vk_st_flush(vk_st *st) {
    analyser *self = (analyser *)(void *)st;
    end_window(self);
    end_shift(self);
}
