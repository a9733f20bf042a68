#include "host/analysis/classes.h"

#include <math.h>
#include <stdlib.h>

#include <vitalkit/classes.h>

#include "core/ecg/class_model.h"
#include "host/analysis/fibrillation.h"
#include "host/analysis/lead_reader.h"
#include "host/base/memory.h"

typedef struct {
    vk_results *results;
    vk_lead_reader reader;
    vk_classes classifier;
    uint16_t *families; /* Of each beat, as the classifier numbers them. */
    size_t labelled;
} labelling;

typedef struct {
    size_t beats;
    uint16_t number;
} family_size;

static void take_label(void *user, const vk_classes_event *event) {
    labelling *work = user;
    work->results->beats[work->labelled].label = event->label;
    work->families[work->labelled++] = event->family;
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

static int larger_first(const void *left, const void *right) {
    const family_size *a = left, *b = right;
    return a->beats != b->beats ? (a->beats > b->beats ? -1 : 1) : a->number - b->number;
}

/* The commonest becomes 1. Those too rare for a number of their own get 0. */
static void rank_families(const labelling *work) {
    family_size *sizes = NULL;
    size_t size_count = 0;
    for (size_t i = 0; i < work->results->beat_count; i++) {
        while (size_count <= work->families[i]) {
            const uint16_t number = (uint16_t)size_count;
            VK_APPEND(sizes, size_count)->number = number;
        }
        sizes[work->families[i]].beats++;
    }
    if (!sizes) return;
    qsort(sizes + 1, size_count - 1, sizeof *sizes, larger_first);
    uint8_t *ranks = vk_allocate(size_count, 1);
    for (size_t rank = 1; rank < size_count && rank <= UINT8_MAX; rank++) ranks[sizes[rank].number] = (uint8_t)rank;
    for (size_t i = 0; i < work->results->beat_count; i++) work->results->beats[i].family = ranks[work->families[i]];
    free(ranks);
    free(sizes);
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
        rank_families(work);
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
