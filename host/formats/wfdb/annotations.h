/* WFDB annotation files, as marks. */
#ifndef VK_WFDB_ANNOTATIONS_H
#define VK_WFDB_ANNOTATIONS_H

#include "host/recording/recording.h"

/* Adds a file's annotations to a recording's marks. Times are counted at the rate that the file states, else at
 * rate_hz where that is not 0, else at that of the header beside it. Annotations other than beats, rhythms and
 * comments become notes that hold their symbol. */
bool vk_annotations_read(vk_recording *recording, const char *path, double rate_hz, vk_error *error);

/* Writes a recording's marks, with times counted at rate_hz, which the file states. */
bool vk_annotations_write(const vk_recording *recording, const char *path, double rate_hz, vk_error *error);

bool vk_annotation_is_beat(const char *symbol);

/* AAMI's class (N, S, V, F or Q) for a beat's symbol. Escape beats from above the ventricles are S, as in EC57. */
char vk_annotation_class(const char *symbol);

#endif
