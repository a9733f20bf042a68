#include "host/analysis/classes.h"

#include <math.h>
#include <stdlib.h>

#include <vitalkit/classes.h>

#include "core/ecg/classes/model.h"
#include "host/analysis/fibrillation.h"
#include "host/analysis/hindsight.h"
#include "host/analysis/lead_reader.h"
#include "host/base/memory.h"

typedef struct {
    vk_results *results;
    vk_lead_reader reader;
    vk_classes classifier;
    vk_kinship *families;
    size_t labelled;
} labelling;

static void take_label(void *user, const vk_classes_event *event) {
    labelling *work = user;
    work->results->beats[work->labelled].label = event->label;
    work->families[work->labelled++] = (vk_kinship){event->family, event->absorbed};
}

static void push(void *classifier, const int32_t *samples, size_t count) {
    vk_classes_push(classifier, samples, count);
}

static void label_first(labelling *work, size_t count) {
    const vk_channel *lead = work->results->lead;
    const double rate_hz = work->reader.rate_millihertz / 1000.0;
    work->labelled = 0;
    vk_lead_reader_seek(&work->reader, 0);
    for (const vk_found_beat *beat = work->results->beats; beat < work->results->beats + count; beat++) {
        const double sample = vk_channel_sample(lead, beat->time_s);
        vk_lead_reader_push_until(&work->reader, (int64_t)(sample + rate_hz), push, &work->classifier);
        vk_classes_add_beat(&work->classifier, (int64_t)(sample / rate_hz * 1e6), beat->follows_gap);
    }
    vk_classes_flush(&work->classifier);
    vk_classes_rewind(&work->classifier);
}

static void label_by_signal(vk_results *results) {
    labelling *work = vk_allocate(1, sizeof *work);
    work->results = results;
    work->families = vk_allocate(results->beat_count, sizeof *work->families);
    vk_lead_reader_init(&work->reader, results->recording, results->lead);
    if (vk_classes_init(&work->classifier, &(vk_classes_config){work->reader.rate_millihertz, take_label, work}) ==
        VK_OK) {
        /* Once to learn the wearer's beats, so that the first are labelled as well as the rest. */
        label_first(work,
                    results->beat_count < VK_CLASSES_LEARNING_BEATS ? results->beat_count : VK_CLASSES_LEARNING_BEATS);
        label_first(work, results->beat_count);
        vk_review_families(results->beats, work->families, results->beat_count);
    }
    free(work->families);
    free(work);
}

static void judge_timing(vk_timing *timing, vk_found_beat *newest, int age) {
    vk_timing_advance(timing, age);
    if (newest[-age].follows_gap || vk_timing_is_plain(timing, age)) return;
    float features[VK_TIMING_FEATURES];
    vk_timing_features(timing, age, features);
    if (vk_is_premature(features)) newest[-age].label = 'Q';
}

static void label_by_timing(vk_results *results) {
    vk_timing timing = {0};
    vk_found_beat *last = &results->beats[results->beat_count - 1];
    int held = 0;
    for (vk_found_beat *beat = results->beats; beat <= last; beat++) {
        const double interval_ms =
            beat == results->beats || beat->follows_gap ? 0 : 1000 * (beat->time_s - beat[-1].time_s);
        vk_timing_add(&timing, (uint32_t)(fmin(interval_ms, VK_TIMING_LONGEST_MS) + 0.5));
        const int may_hold = beat == last || beat[1].follows_gap ? 0 : VK_TIMING_AHEAD;
        for (held++; held > may_hold;) judge_timing(&timing, beat, --held);
    }
}

void vk_analyse_classes(vk_results *results) {
    vk_analyse_fibrillation(results);
    if (results->beat_count == 0) return;
    if (results->lead)
        label_by_signal(results);
    else
        label_by_timing(results);
}
