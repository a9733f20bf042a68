/* The header of an EDF or BDF file, read as leniently as real recorders need. */
#ifndef VK_EDF_HEADER_H
#define VK_EDF_HEADER_H

#include "host/base/input.h"
#include "host/recording/recording.h"

typedef struct {
    char label[17], unit[9];
    double physical_lowest, physical_highest, digital_lowest, digital_highest;
    int64_t per_record, place; /* Samples in each record, and the bytes before them. */
    bool is_annotations;
} vk_edf_signal;

typedef struct {
    int sample_bytes;
    int64_t size, record_bytes, record_count; /* The count is of the whole records that the file holds. */
    double record_s;
    vk_edf_signal *signals;
    size_t signal_count;
} vk_edf_header;

/* Also gives the recording its start and facts. The caller frees header->signals whatever the answer. */
bool vk_edf_header_read(vk_edf_header *header, const vk_input *input, vk_recording *recording, vk_error *error);

#endif
