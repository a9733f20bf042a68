/* The stream: brings the light to 25 Hz, cuts it into unbroken runs, and reads a window of the run each second. */
#include <vitalkit/pulse.h>

#include <string.h>

#include "core/dsp/maths.h"
#include "core/dsp/resample.h"
#include "core/ppg/window.h"

enum {
    INFRARED,
    RED,
    COLOURS,
    HOP = VK_PPG_RATE_HZ,
    AHEAD = (VK_PPG_WINDOW - HOP) / 2, /* What a window holds after the second that it speaks for. */
    SHORTEST_WINDOW = 2 * VK_PPG_RATE_HZ,
    LONGEST_BRIDGE = 2, /* Lost samples that do not end a run. */
    BATCH = 8,
    SAMPLE_US = 1000000 / VK_PPG_RATE_HZ,
    SAME_PULSE_US = 160000 /* Two windows may place one pulse a little differently. */
};
static const float SKEW_MEMORY = 0.95f; /* A second: which way up the wave is does not change with one artefact. */
static const float USUAL_SKEW = 0.15f;  /* Where it cannot be told: light falls with a pulse, a drawn wave rises. */
static const float LEAST_PERFUSION_PCT = 0.1f;
static const float MOST_PERFUSION_PCT = 30; /* Beyond it the steady light has been taken away. */
static const float LEAST_COHERENCE = 0.8f;  /* Of the two colours. */

typedef struct {
    float skew;
    uint8_t count;           /* Of the window. */
    uint8_t untold;          /* The newest samples, for which no reading has spoken. */
    uint8_t lost;            /* In a row. */
    uint8_t shaken, clipped; /* Samples until that has left the window. */
    uint8_t absence;         /* A vk_pulse_quality: why there is no run. */
    bool is_interrupted;     /* The next pulse follows a gap. */
    int64_t now;             /* Samples so far. */
    int64_t pulse_us;        /* The last one given. */
    vk_pulse_config config;
    vk_resampler resamplers[COLOURS];
    vk_ppg_trace traces[COLOURS];
} analyser;

_Static_assert(sizeof(analyser) <= sizeof(vk_pulse), "vk_pulse is too small");

static int64_t time_ago(const analyser *self, int samples) { return (self->now - samples) * SAMPLE_US; }

static void give_pulses(analyser *self, const vk_ppg_wave *wave, const vk_ppg_peaks *peaks,
                        const vk_pulse_reading *reading) {
    const int64_t first_us = time_ago(self, self->count) - SAMPLE_US / 2; /* A step lies between two samples. */
    for (int peak = 0; peak < peaks->count; peak++) {
        const int64_t time_us = first_us + peaks->places[peak] * (SAMPLE_US / VK_PPG_FINE);
        if (time_us < reading->start_us - SAME_PULSE_US || time_us >= reading->end_us) continue;
        if (time_us < self->pulse_us + SAME_PULSE_US || !vk_ppg_is_pulse(peaks, peak)) continue;
        const bool is_linked =
            peaks->linked >> peak & 1 &&
            first_us + peaks->places[peak - 1] * (SAMPLE_US / VK_PPG_FINE) < self->pulse_us + SAME_PULSE_US;
        const float size = vk_ppg_pulse_size(&self->traces[INFRARED], wave, peaks->places[peak]) / VK_RESAMPLE_GAIN;
        const vk_pulse_event pulse = {time_us, size, self->is_interrupted || !is_linked};
        self->pulse_us = time_us;
        self->is_interrupted = false;
        self->config.sink(self->config.user, &pulse);
    }
}

/* Returns why there is no SpO2, if that is so. */
static vk_pulse_quality read_light(const analyser *self, const vk_ppg_wave *wave, const vk_ppg_peaks *peaks,
                                   bool is_steady, vk_pulse_reading *reading) {
    const vk_ppg_trace *infrared = &self->traces[INFRARED], *red = &self->traces[RED];
    if (!self->config.is_light) return VK_PULSE_NO_RED;
    if (self->clipped || vk_ppg_has_plateau(infrared, self->count) || vk_ppg_has_plateau(red, self->count))
        return VK_PULSE_CLIPPED;
    float size = 0;
    for (int peak = 1; peak < peaks->count; peak++)
        if (peaks->linked >> peak & 1) size += vk_ppg_pulse_size(infrared, wave, peaks->places[peak]);
    const float light = vk_ppg_steady_light(infrared, self->count), red_light = vk_ppg_steady_light(red, self->count);
    reading->perfusion_pct = 100 * size / (float)peaks->intervals / vk_maxf(light, 1);
    reading->has_perfusion = reading->perfusion_pct <= MOST_PERFUSION_PCT;
    if (!reading->has_perfusion || red_light <= 0) return VK_PULSE_NO_RED;
    if (reading->perfusion_pct < LEAST_PERFUSION_PCT) return VK_PULSE_LOW_PERFUSION;
    if (!is_steady || vk_ppg_coherence(infrared, red, self->count) < LEAST_COHERENCE) return VK_PULSE_MOTION;
    const float pulsation = vk_ppg_pulsation(infrared, wave, peaks);
    if (pulsation == 0) return VK_PULSE_NO_PULSE;
    reading->ratio = vk_ppg_pulsation(red, wave, peaks) / pulsation * light / red_light;
    vk_ppg_apply_curve(reading, &self->config.curve);
    return reading->oxygen_quality;
}

static void read_window(analyser *self, vk_pulse_reading *reading) {
    vk_ppg_wave wave;
    vk_ppg_peaks peaks;
    reading->quality = self->clipped ? VK_PULSE_CLIPPED : VK_PULSE_NO_PULSE;
    if (!vk_ppg_wave_make(&wave, &self->traces[INFRARED], self->count)) return;
    const float skew = SKEW_MEMORY * self->skew + wave.skew + (self->config.is_light ? -USUAL_SKEW : USUAL_SKEW);
    if (skew < 0) vk_ppg_wave_invert(&wave);
    if ((skew < 0) != (self->skew < 0)) self->is_interrupted = true;
    self->skew = skew;
    const bool is_steady = vk_ppg_read_rate(reading, &peaks, &wave);
    if (reading->quality != VK_PULSE_GOOD) return;
    reading->oxygen_quality = read_light(self, &wave, &peaks, is_steady, reading);
    if (self->config.sink) give_pulses(self, &wave, &peaks, reading);
}

/* Speaks for all that is untold, but for the newest `ahead` samples. */
static void tell(analyser *self, int ahead) {
    if (self->untold <= ahead) return;
    vk_pulse_reading reading = {time_ago(self, self->untold), time_ago(self, ahead), .quality = self->absence};
    self->untold = (uint8_t)ahead;
    if (self->absence == VK_PULSE_GOOD) {
        reading.quality = self->shaken ? VK_PULSE_MOTION : VK_PULSE_TOO_SHORT;
        if (!self->shaken && self->count >= SHORTEST_WINDOW) read_window(self, &reading);
    }
    if (reading.quality != VK_PULSE_GOOD) reading.oxygen_quality = reading.quality;
    if (self->config.reading_sink) self->config.reading_sink(self->config.user, &reading);
}

static vk_pulse_quality absence_of(const analyser *self, const int32_t levels[COLOURS]) {
    if (levels[INFRARED] == VK_MISSING || levels[RED] == VK_MISSING) return VK_PULSE_MISSING;
    const bool is_dark = self->config.finger > 0 && levels[INFRARED] / VK_RESAMPLE_GAIN < self->config.finger;
    return is_dark ? VK_PULSE_NO_FINGER : VK_PULSE_GOOD;
}

static void extend_run(analyser *self, const int32_t levels[COLOURS]) {
    for (int colour = 0; colour < COLOURS; colour++) {
        vk_ppg_trace *trace = &self->traces[colour];
        if (self->count == 0) trace->level = levels[colour];
        vk_ppg_trace_set(trace, self->count, self->lost ? trace->level : levels[colour]);
        if (self->config.full_scale > 0 &&
            (trace->level + VK_RESAMPLE_GAIN) / VK_RESAMPLE_GAIN >= self->config.full_scale)
            self->clipped = VK_PPG_WINDOW;
    }
    self->count++;
}

static void drop_oldest_second(analyser *self) {
    self->count -= HOP;
    for (int colour = 0; colour < COLOURS; colour++)
        memmove(self->traces[colour].steps, self->traces[colour].steps + HOP, self->count * sizeof(int16_t));
}

static void take(analyser *self, const int32_t levels[COLOURS]) {
    vk_pulse_quality absence = absence_of(self, levels);
    self->lost = absence == VK_PULSE_MISSING && self->count > 0 ? self->lost + 1 : 0;
    if (self->lost > 0 && self->lost <= LONGEST_BRIDGE) absence = VK_PULSE_GOOD;
    if (absence != self->absence) {
        tell(self, 0);
        self->count = self->clipped = 0;
        self->absence = (uint8_t)absence;
        self->is_interrupted = true;
    }
    if (self->count == VK_PPG_WINDOW) drop_oldest_second(self);
    if (self->shaken) self->shaken--;
    if (self->clipped) self->clipped--;
    self->now++;
    self->untold++;
    if (absence == VK_PULSE_GOOD) extend_run(self, levels);
    if (self->count == VK_PPG_WINDOW) tell(self, AHEAD);
    if (self->count == 0 && self->untold == HOP) tell(self, 0);
}

vk_status vk_pulse_init(vk_pulse *pulse, const vk_pulse_config *config) {
    analyser *self = (analyser *)pulse;
    if (!vk_is_ppg_rate(config->rate_millihertz)) return VK_ERR_RATE;
    if (!config->sink && !config->reading_sink) return VK_ERR_ARGUMENT;
    memset(self, 0, sizeof *self);
    self->config = *config;
    if (config->curve.c == 0) self->config.curve = VK_SPO2_MAKERS_CURVE;
    self->pulse_us = -SAME_PULSE_US;
    self->is_interrupted = true;
    for (int colour = 0; colour < COLOURS; colour++)
        vk_resampler_init(&self->resamplers[colour], config->rate_millihertz, VK_PPG_RATE_HZ * 1000);
    return VK_OK;
}

void vk_pulse_push(vk_pulse *pulse, const int32_t *infrared, const int32_t *red, size_t count) {
    analyser *self = (analyser *)pulse;
    for (size_t done = 0, part; done < count; done += part) {
        int32_t batch[COLOURS][BATCH] = {{0}};
        part = vk_resampler_needs(&self->resamplers[INFRARED], BATCH - 2);
        if (part > count - done) part = count - done;
        const size_t made = vk_resample(&self->resamplers[INFRARED], infrared + done, part, 1, batch[INFRARED]);
        if (red) vk_resample(&self->resamplers[RED], red + done, part, 1, batch[RED]);
        for (size_t i = 0; i < made; i++) take(self, (const int32_t[]){batch[INFRARED][i], batch[RED][i]});
    }
}

void vk_pulse_note_motion(vk_pulse *pulse) { ((analyser *)pulse)->shaken = VK_PPG_WINDOW; }

void vk_pulse_flush(vk_pulse *pulse) { tell((analyser *)pulse, 0); }
