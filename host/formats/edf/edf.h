/* EDF and its 24-bit sibling BDF, with and without the "+" that adds annotations and gaps. */
#ifndef VK_EDF_H
#define VK_EDF_H

#include "host/formats/formats.h"

extern const vk_format vk_edf_format, vk_bdf_format;

/* The annotation that covers padding. MNE leaves out what begins with BAD; "@@" and a label may follow. */
#define VK_EDF_GAP "BAD_gap"

enum { VK_EDF_BLOCK = 256 }; /* The header has this many bytes, and as many again for each signal. */

extern const char *const vk_edf_months[12];

bool vk_edf_write(vk_recording *recording, const char *path, vk_error *error);
bool vk_bdf_write(vk_recording *recording, const char *path, vk_error *error);

#endif
