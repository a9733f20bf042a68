/* What the names and units in people's files mean. */
#ifndef VK_HOST_MEANING_H
#define VK_HOST_MEANING_H

#include "host/recording/recording.h"

/* As `info` prints it: "ecg", "ppg", ... */
const char *vk_kind_name(vk_kind kind);

/* The kind that a channel's name says, else the one that its unit can only be, else VK_KIND_UNKNOWN. */
vk_kind vk_kind_of(const char *name, const char *unit);

/* For writers: a channel's name, with its kind in front where the name would not tell that. The caller frees it. */
char *vk_telling_name(const vk_channel *channel);

/* Whether a name is that of a signal which we know and do not analyse, such as EEG or arterial pressure. */
bool vk_names_other_signal(const char *name);

/* Our spelling of a unit ("uV" for "microvolts"), or NULL where it is none that we know. */
const char *vk_unit_spelling(const char *unit);

/* How many of `to` make one `from`; 0 where they measure different things. */
double vk_unit_ratio(const char *from, const char *to);

#endif
