/* Reads an analysis's beats and rhythms back, as marks. */
#ifndef VK_HOST_READING_H
#define VK_HOST_READING_H

#include "host/recording/recording.h"

/* From a table with the columns time_s and, perhaps, label; and from the episodes.csv beside a beats.csv. */
bool vk_read_beats(vk_recording *recording, const char *path, vk_error *error);

#endif
