/* Hands the samples of one lead to a streaming analyser, up to wherever the caller asks. */
#ifndef VK_HOST_LEAD_READER_H
#define VK_HOST_LEAD_READER_H

#include "host/recording/recording.h"

enum { VK_LEAD_READER_PIECE = 8192 };

typedef struct {
    vk_recording *recording;
    const vk_channel *lead;
    uint32_t rate_millihertz;
    int shift;
    int64_t next, piece_start, piece_end;
    int32_t piece[VK_LEAD_READER_PIECE];
} vk_lead_reader;

/* A channel's rate as an analyser is told it. */
uint32_t vk_millihertz(const vk_channel *channel);
/* From the time of such an analyser's event to true time, within the recording. */
double vk_event_time_s(const vk_recording *recording, const vk_channel *channel, int64_t time_us);
/* The bits to drop from a lead's counts so that they fit the analysers' 25. */
int vk_excess_bits(vk_recording *recording, const vk_channel *lead);

void vk_lead_reader_init(vk_lead_reader *reader, vk_recording *recording, const vk_channel *lead);
void vk_lead_reader_seek(vk_lead_reader *reader, int64_t sample);

/* From where it stands up to, but not including, sample `end`, and never past the lead's own end. */
void vk_lead_reader_push_until(vk_lead_reader *reader, int64_t end,
                               void (*push)(void *analyser, const int32_t *samples, size_t count), void *analyser);

#endif
