/* One word for the rhythm of a whole recording, and the reason for it. See docs/af.md. */
#ifndef VK_HOST_VERDICT_H
#define VK_HOST_VERDICT_H

#include "host/analysis/results.h"

typedef enum { VK_RHYTHM_SINUS, VK_RHYTHM_AF, VK_RHYTHM_OTHER, VK_RHYTHM_UNREADABLE, VK_RHYTHMS } vk_rhythm;

#define VK_TOO_FEW_BEATS "too few beats could be read in a row"

/* Sets ecg.rhythm and ecg.rhythm_reason. A strip has them already, from the pass for AF, unless its ventricles
 * fibrillate. */
void vk_analyse_verdict(vk_results *results);

/* Returns `rhythm`. */
vk_rhythm vk_set_verdict(vk_results *results, vk_rhythm rhythm, const char *reason);

#endif
