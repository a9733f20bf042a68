/* Lets training/classes.py run the product's own code on arrays. It takes the place of core/ecg/classes/model.c, to
 * keep what the network is asked and to answer with the script's odds. Every array has a row for each beat. */
#include <stdlib.h>
#include <string.h>

#include <vitalkit/beats.h>
#include <vitalkit/classes.h>

#include "core/ecg/classes/model.h"
#include "host/analysis/hindsight.h"

static int beat;
static vk_kinship *families;
static float (*asked)[VK_EVIDENCE_FEATURES], (*answers)[VK_CLASS_COUNT];

int vk_probe_feature_count(int timing_only) { return timing_only ? VK_TIMING_FEATURES : VK_EVIDENCE_FEATURES; }

void vk_class_odds(const float features[VK_EVIDENCE_FEATURES], float odds[VK_CLASS_COUNT]) {
    memcpy(asked[beat], features, sizeof *asked);
    memcpy(odds, answers[beat], sizeof *answers);
}

static void keep_beat(void *user, const vk_beats_event *event) {
    int64_t(*beats)[2] = user;
    if (event->kind != VK_BEATS_BEAT) return;
    beats[beat][0] = event->time_us;
    beats[beat++][1] = event->follows_gap;
}

/* Gives each beat's time and whether it follows a gap, and returns how many. */
int vk_probe_detect(int rate_millihertz, int count, const int32_t *samples, int64_t (*beats)[2]) {
    vk_beats detector;
    vk_beats_lead lead;
    beat = 0;
    vk_beats_init(&detector, &(vk_beats_config){(uint32_t)rate_millihertz, 1, &lead, .sink = keep_beat, .user = beats});
    vk_beats_push(&detector, samples, (size_t)count);
    vk_beats_flush(&detector);
    return beat;
}

static void keep_label(void *user, const vk_classes_event *event) {
    ((vk_found_beat *)user)[beat].label = event->label;
    families[beat++] = (vk_kinship){event->family, event->absorbed};
}

/* As the host does: the beginning once to learn, then the whole. The features of a plain beat stay 0. Each beat gets
 * two labels: the classifier's, and the one after hindsight. */
void vk_probe_classify(int rate_millihertz, int count, const int32_t *samples, int beat_count, int64_t (*beats)[2],
                       float (*features)[VK_EVIDENCE_FEATURES], float (*odds)[VK_CLASS_COUNT], char (*labels)[2]) {
    vk_found_beat *found = calloc((size_t)beat_count + 1, sizeof *found);
    families = calloc((size_t)beat_count + 1, sizeof *families);
    for (int i = 0; i < beat_count; i++)
        found[i] = (vk_found_beat){.time_s = (double)beats[i][0] / 1e6, .follows_gap = beats[i][1]};
    vk_classes classes;
    vk_classes_init(&classes, &(vk_classes_config){(uint32_t)rate_millihertz, keep_label, found});
    asked = features;
    answers = odds;
    for (int pass = 0; pass < 2; pass++) {
        memset(features, 0, (size_t)beat_count * sizeof *features);
        beat = 0;
        for (int64_t i = 0, pushed = 0; i < beat_count && (pass || i < VK_CLASSES_LEARNING_BEATS); i++) {
            int64_t until = (beats[i][0] / 1000 + 1000) * rate_millihertz / 1000000;
            if (until > count) until = count;
            vk_classes_push(&classes, samples + pushed, (size_t)(until - pushed));
            pushed = until;
            vk_classes_add_beat(&classes, beats[i][0], beats[i][1]);
        }
        vk_classes_flush(&classes);
        vk_classes_rewind(&classes);
    }
    for (int i = 0; i < beat_count; i++) labels[i][0] = found[i].label;
    vk_review_families(found, families, (size_t)beat_count);
    for (int i = 0; i < beat_count; i++) labels[i][1] = found[i].label;
    free(found);
    free(families);
}

/* Beat n ends interval n. */
void vk_probe_timing(int count, const int32_t *intervals_ms, float (*features)[VK_TIMING_FEATURES]) {
    vk_timing timing = {0};
    for (int i = 0; i < count; i++) {
        vk_timing_add(&timing, (uint32_t)intervals_ms[i]);
        if (i < VK_TIMING_AHEAD) continue;
        vk_timing_advance(&timing, VK_TIMING_AHEAD);
        if (!vk_timing_is_plain(&timing, VK_TIMING_AHEAD))
            vk_timing_features(&timing, VK_TIMING_AHEAD, features[i - VK_TIMING_AHEAD]);
    }
}
