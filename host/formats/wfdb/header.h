/* The text of a WFDB .hea file. */
#ifndef VK_WFDB_HEADER_H
#define VK_WFDB_HEADER_H

#include "host/formats/formats.h"

typedef struct {
    char *path; /* NULL for a signal that has no file. */
    char name[64], unit[16];
    int format, per_frame, bits; /* bits is 0 where it is not stated. */
    int64_t skew_frames, offset_bytes;
    double gain; /* 0 where the signal is uncalibrated. */
    int32_t baseline, middle, initial, checksum;
} vk_wfdb_signal;

typedef struct {
    char *path; /* Of its header; NULL for a gap. */
    int64_t first_frame, frame_count;
} vk_wfdb_part;

/* It has either signals or parts. */
typedef struct {
    double frame_rate_hz;
    int64_t frame_count; /* 0 where it is not stated. */
    bool has_time, has_date;
    double start_s;
    vk_wfdb_signal *signals;
    size_t signal_count;
    vk_wfdb_part *parts;
    size_t part_count;
} vk_wfdb_header;

bool vk_wfdb_is_header(const vk_file_head *head);

/* Free the header whatever the answer. The files that it names are all in its folder or below. */
bool vk_wfdb_header_read(vk_wfdb_header *header, const char *path, vk_error *error);
void vk_wfdb_header_free(vk_wfdb_header *header);

#endif
