/* PhysioNet's WFDB records: a header, and the signal files that it names. */
#ifndef VK_WFDB_H
#define VK_WFDB_H

#include "host/formats/formats.h"

extern const vk_format vk_wfdb_format;

/* Writes NAME.hea and NAME.dat, and NAME.atr where the recording has marks. */
bool vk_wfdb_write(vk_recording *recording, const char *path, vk_error *error);

#endif
