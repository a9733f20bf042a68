#include "host/analysis/hindsight.h"

#include <stdlib.h>

#include "core/dsp/maths.h"
#include "host/base/memory.h"

enum { FEWEST_CONDUCTED = 100, FEWEST_VENTRICULAR = 20, RHYTHM_BEATS = 4 };

static const double clear_majority = 0.75;
static const double on_time = 0.9; /* Of the interval before the run. */

typedef struct {
    size_t beats, ventricular, fusion;
    uint16_t number;
} census;

static int larger_first(const void *left, const void *right) {
    const census *a = left, *b = right;
    return a->beats != b->beats ? (a->beats > b->beats ? -1 : 1) : a->number - b->number;
}

static bool is_conducted(const census *family) {
    const size_t conducted = family->beats - family->ventricular - family->fusion;
    return conducted >= FEWEST_CONDUCTED && (double)conducted > clear_majority * (double)family->beats;
}

static bool is_ventricular(const census *family) {
    return family->ventricular >= FEWEST_VENTRICULAR &&
           (double)family->ventricular > clear_majority * (double)family->beats;
}

/* When the wearer turns over or a bundle branch fails, the new shape passes for ventricular until it is common. */
static void correct_labels(vk_found_beat *beats, const vk_kinship *families, size_t count, const census *by_number) {
    double rhythm_s = 0;
    for (size_t i = 1; i < count; i++) {
        vk_found_beat *beat = &beats[i];
        const census *family = &by_number[families[i].number];
        const double interval_s = beat->time_s - beat[-1].time_s;
        if (beat->label == 'V' && is_conducted(family) && interval_s > on_time * rhythm_s)
            beat->label = 'N';
        else if ((beat->label == 'N' || beat->label == 'S') && is_ventricular(family))
            beat->label = 'V';
        if (beat->label == 'N' && beat[-1].label == 'N' && !beat->follows_gap)
            rhythm_s += (interval_s - rhythm_s) / (rhythm_s > 0 ? RHYTHM_BEATS : 1);
    }
}

/* Gives each beat the number that its family had in the end. */
static void follow_mergers(vk_kinship *families, size_t count, size_t numbers) {
    uint16_t *heirs = vk_allocate(numbers, sizeof *heirs);
    for (size_t i = count; i-- > 0;) {
        if (heirs[families[i].number]) families[i].number = heirs[families[i].number];
        if (families[i].absorbed) heirs[families[i].absorbed] = families[i].number;
    }
    free(heirs);
}

void vk_review_families(vk_found_beat *beats, vk_kinship *families, size_t count) {
    size_t numbers = 1;
    for (size_t i = 0; i < count; i++)
        numbers = (size_t)vk_max((int32_t)numbers, 1 + vk_max(families[i].number, families[i].absorbed));
    follow_mergers(families, count, numbers);
    census *all = vk_allocate(numbers, sizeof *all);
    for (size_t i = 0; i < count; i++) {
        census *family = &all[families[i].number];
        family->number = families[i].number;
        family->beats++;
        family->ventricular += beats[i].label == 'V';
        family->fusion += beats[i].label == 'F';
    }
    correct_labels(beats, families, count, all);
    qsort(all + 1, numbers - 1, sizeof *all, larger_first);
    uint8_t *ranks = vk_allocate(numbers, 1);
    for (size_t rank = 1; rank < numbers && rank <= UINT8_MAX && all[rank].beats; rank++)
        ranks[all[rank].number] = (uint8_t)rank;
    for (size_t i = 0; i < count; i++) beats[i].family = ranks[families[i].number];
    free(ranks);
    free(all);
}
