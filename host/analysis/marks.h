/* Findings as marks, for the formats that hold annotations. */
#ifndef VK_HOST_MARKS_H
#define VK_HOST_MARKS_H

#include "host/analysis/results.h"

/* Adds the beats and episodes to a recording's marks. A rhythm that WFDB has a name for becomes a change to that
 * rhythm and back; any other episode is a note of its length. */
void vk_results_to_marks(const vk_results *results, vk_recording *recording);

/* WFDB's name for a kind of episode, such as "(AFIB"; NULL where it has none. */
const char *vk_rhythm_name(const char *kind);

#endif
