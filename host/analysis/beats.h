/* The beats of a recording's ECG, and the stretches that cannot be read. See docs/beats.md. */
#ifndef VK_HOST_BEATS_H
#define VK_HOST_BEATS_H

#include "host/analysis/results.h"

/* Adds beats labelled N and episodes "unreadable", and chooses results->lead. Where no lead has a rate that the
 * detector takes, it gives that as the reason why ecg.heart_rate_bpm is unknown. */
void vk_analyse_beats(vk_results *results);

#endif
