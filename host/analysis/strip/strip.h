/* The rhythm of a short strip, by boosted trees that training/strip.py fits. See docs/af.md. */
#ifndef VK_HOST_STRIP_H
#define VK_HOST_STRIP_H

#include "core/dsp/trees.h"
#include "host/analysis/verdict.h"

/* In the order of vk_rhythm. */
extern const vk_trees vk_strip_trees;

/* One lead for no longer than a hand-held recorder takes. */
bool vk_is_strip(const vk_results *results);

/* Sets the verdict, and returns it. */
vk_rhythm vk_judge_strip(vk_results *results);

#endif
