/* The standard leads: which a channel is, those that follow from others, and the heart's frontal axis. */
#ifndef VK_HOST_LEADS_H
#define VK_HOST_LEADS_H

#include "host/analysis/results.h"

enum { VK_LIMB_LEADS = 6, VK_ALL_LEADS = 12 };

/* The limb leads, then the chest leads. */
extern const char *const vk_lead_names[VK_ALL_LEADS];

/* The axis, and a warning where lead I looks reversed. It reads the median beats of the waves pass. */
void vk_analyse_leads(vk_results *results);

/* The ECG channel that is this lead ("I", "aVF", "V1", "ES"), however the file spells it; or NULL. */
const vk_channel *vk_find_lead(const vk_recording *recording, const char *lead);

/* Appends the leads that the recording lacks, to be computed as they are read: for "six", the limb leads, from any two
 * of them; for "easi", all twelve, from ES, AS and AI. Pointers to its channels go stale. */
bool vk_derive_leads(vk_recording *recording, const char *which, vk_error *error);

/* For drawing: two limb leads that the recording has, and the weights that make `lead` of them.
 * False where it has no two of one rate, in volts. */
bool vk_limb_lead_recipe(const vk_recording *recording, const char *lead, const vk_channel *from[2], double weights[2]);

#endif
