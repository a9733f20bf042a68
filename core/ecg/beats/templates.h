/* The few QRS shapes that one lead has lately shown, and how well a peak fits them. */
#ifndef VK_ECG_BEATS_TEMPLATES_H
#define VK_ECG_BEATS_TEMPLATES_H

#include "core/ecg/beats/trace.h"

enum {
    VK_TEMPLATES = 4,
    VK_TEMPLATE_LENGTH = VK_TRACE_MS(192),
    VK_TEMPLATE_SLACK = VK_TRACE_MS(32),                           /* How far a peak is slid to fit. */
    VK_TEMPLATE_REACH = VK_TEMPLATE_LENGTH / 2 + VK_TEMPLATE_SLACK /* Of the windows that these functions take. */
};

/* Zeroed, it is unused. */
typedef struct {
    int16_t slopes[VK_TEMPLATE_LENGTH];
    int16_t level;
    int16_t weight; /* The beats that it has taken in, fading as others come. */
    int16_t fit;    /* Their usual correlation with it. */
} vk_beat_template;

typedef struct {
    const vk_beat_template *model;
    int32_t correlation;
    int32_t shift; /* Where in the window it fits best. */
} vk_template_fit;

/* Takes in a peak that is a beat with the given chance. */
void vk_templates_learn(vk_beat_template *templates, const int16_t *window, int32_t level, int32_t chance);

/* The template of the most beats. */
const vk_beat_template *vk_templates_usual(const vk_beat_template *templates);

vk_template_fit vk_template_match(const vk_beat_template *model, const int16_t *window);

/* The correlation of the fine detail alone, which movement of an electrode disturbs least. */
int32_t vk_template_match_detail(const vk_template_fit *fit, const int16_t *window);

#endif
