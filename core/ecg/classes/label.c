#include "core/ecg/classes/label.h"

#include "core/ecg/classes/model.h"

enum { LEAN_BEATS = 8, SUSTAINED_BEATS = 30 };

/* How much each counts, in log odds. */
static const float FAMILY_SAY = 1.2f;      /* The family's last beats were all called ventricular, or none was. */
static const float TACHYCARDIA_SAY = 2.5f; /* What began at a stroke is not sinus rhythm. */
static const float ABERRATION_SAY = 12;    /* If it goes on with a sharp QRS, it comes from above the ventricles. */
static const float VENTRICULAR_SAY = 2.5f; /* A blunt beat of another shape is ventricular even when it is not early. */

static const float OTHER_SHAPE = 0.7f; /* As a distance. */

static void add_knowledge(const vk_evidence *evidence, int age, const vk_family *family, float *odds) {
    odds[VK_CLASS_V] += FAMILY_SAY * family->ventricular_lean;
    if (vk_timing_is_in_tachycardia(&evidence->timing, age)) {
        const bool is_sustained = evidence->timing.paroxysm.beats > SUSTAINED_BEATS;
        odds[VK_CLASS_N] -= is_sustained ? 2 * TACHYCARDIA_SAY : TACHYCARDIA_SAY;
        if (is_sustained && !vk_shape_is_blunt(&family->shape)) odds[VK_CLASS_V] -= ABERRATION_SAY;
    }
    if (vk_evidence_beat(evidence, age)->normal_distance > OTHER_SHAPE && family->members >= LEAN_BEATS &&
        vk_shape_is_blunt(&family->shape) &&
        !vk_shape_is_blunt(&evidence->families.all[evidence->families.normal].shape))
        odds[VK_CLASS_V] += VENTRICULAR_SAY;
}

static int likeliest(const vk_evidence *evidence, int age, const vk_family *family, const float *features) {
    float odds[VK_CLASS_COUNT];
    vk_class_odds(features, odds);
    add_knowledge(evidence, age, family, odds);
    int best = VK_CLASS_N;
    for (int other = VK_CLASS_S; other < VK_CLASS_COUNT; other++)
        if (odds[other] > odds[best]) best = other;
    return best;
}

char vk_label_beat(vk_evidence *evidence, int age) {
    float features[VK_EVIDENCE_FEATURES];
    vk_family *family;
    const bool is_plain = !vk_evidence_weigh(evidence, age, &family, features);
    if (!family || family->paced) return 'Q';
    const int best = is_plain ? VK_CLASS_N : likeliest(evidence, age, family, features);
    family->ventricular_lean += ((best == VK_CLASS_V ? 1.0f : -1.0f) - family->ventricular_lean) / LEAN_BEATS;
    return "NSVFQ"[best];
}
