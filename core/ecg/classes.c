#include <vitalkit/classes.h>

#include <string.h>

#include "core/ecg/classes/cutter.h"
#include "core/ecg/classes/label.h"
#include "core/ecg/intake.h"

enum {
    MOST_WAITING = 4, /* Beats whose T wave is still to come: half a second of them. */
    LONGEST_US = VK_TIMING_LONGEST_MS * 1000
};

typedef struct {
    int64_t time_us;
    bool follows_gap;
} waiting_beat;

typedef struct {
    vk_classes_config config;
    vk_resampler resampler;
    vk_cutter cutter;
    vk_evidence evidence;
    waiting_beat waiting[MOST_WAITING];
    int waiting_count;
    int held; /* Beats in the evidence that have no label yet. */
    bool has_begun;
} classifier;

_Static_assert(sizeof(classifier) <= sizeof(vk_classes), "vk_classes must hold the classifier");

static classifier *private_of(vk_classes *classes) { return (classifier *)(void *)classes; }

static void label_oldest(classifier *self) {
    const vk_seen_beat *beat = vk_evidence_beat(&self->evidence, --self->held);
    const vk_classes_event event = {beat->time_us, vk_label_beat(&self->evidence, self->held), beat->family,
                                    beat->absorbed};
    self->config.sink(self->config.user, &event);
}

static void label_all(classifier *self) {
    while (self->held) label_oldest(self);
}

static int64_t since_newest_us(const classifier *self, int64_t time_us) {
    return time_us - vk_evidence_beat(&self->evidence, 0)->time_us;
}

static void take_first_waiting(classifier *self) {
    const waiting_beat beat = self->waiting[0];
    memmove(self->waiting, self->waiting + 1, (size_t)--self->waiting_count * sizeof beat);
    int64_t interval_us = since_newest_us(self, beat.time_us);
    if (beat.follows_gap || !self->has_begun || interval_us < 0) interval_us = 0;
    if (interval_us == 0 || interval_us > LONGEST_US) label_all(self);
    if (interval_us > LONGEST_US) interval_us = LONGEST_US;
    vk_excerpt excerpt;
    const bool has_signal = vk_cutter_cut(&self->cutter, beat.time_us, &excerpt);
    vk_evidence_add(&self->evidence, beat.time_us, (uint32_t)interval_us / 1000, has_signal ? &excerpt : NULL);
    self->has_begun = true;
    if (++self->held > VK_TIMING_AHEAD) label_oldest(self);
}

static void catch_up(classifier *self) {
    while (self->waiting_count && vk_cutter_has_passed(&self->cutter, self->waiting[0].time_us))
        take_first_waiting(self);
    /* Any beat that could still come would follow a long pause, so these labels would be the same then. */
    const int64_t settled_us = self->cutter.count * VK_CUTTER_SAMPLE_US - VK_CLASSES_LATEST_BEAT_MS * 1000;
    if (since_newest_us(self, settled_us) > LONGEST_US) label_all(self);
}

static void begin_signal(classifier *self) {
    self->cutter.count = 0;
    self->has_begun = false;
    vk_resampler_init(&self->resampler, self->config.rate_millihertz, VK_SHAPE_RATE_HZ * 1000);
}

vk_status vk_classes_init(vk_classes *classes, const vk_classes_config *config) {
    if (!config->sink) return VK_ERR_ARGUMENT;
    if (!vk_is_ecg_rate(config->rate_millihertz)) return VK_ERR_RATE;
    memset(classes, 0, sizeof *classes);
    private_of(classes)->config = *config;
    begin_signal(private_of(classes));
    return VK_OK;
}

void vk_classes_push(vk_classes *classes, const int32_t *samples, size_t count) {
    classifier *self = private_of(classes);
    while (count) {
        int32_t resampled[VK_ECG_BATCH];
        vk_cutter_add(&self->cutter, resampled, vk_ecg_resample_some(&self->resampler, &samples, &count, resampled));
        catch_up(self);
    }
}

void vk_classes_add_beat(vk_classes *classes, int64_t time_us, bool follows_gap) {
    classifier *self = private_of(classes);
    if (self->waiting_count == MOST_WAITING) take_first_waiting(self);
    self->waiting[self->waiting_count++] = (waiting_beat){time_us, follows_gap};
    catch_up(self);
}

void vk_classes_flush(vk_classes *classes) {
    classifier *self = private_of(classes);
    while (self->waiting_count) take_first_waiting(self);
    label_all(self);
}

void vk_classes_rewind(vk_classes *classes) { begin_signal(private_of(classes)); }
