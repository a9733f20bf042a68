/* WFDB signal files that are FLAC streams. */
#ifndef VK_WFDB_FLAC_H
#define VK_WFDB_FLAC_H

#include "host/base/input.h"
#include "host/recording/spool.h"

/* Decodes each of the stream's channels into the spool's column of that number, up to `most` samples each.
 * What is damaged becomes VK_MISSING, with a warning. */
bool vk_flac_decode(const vk_input *input, size_t channel_count, int64_t most, vk_spool *spool, vk_warnings *warnings,
                    vk_error *error);

#endif
