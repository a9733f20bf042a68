/* Feeds up to three leads of a recording through the beat detector, on the clock of the fastest. */
#ifndef VK_HOST_BEAT_FEED_H
#define VK_HOST_BEAT_FEED_H

#include <vitalkit/beats.h>

#include "host/recording/recording.h"

typedef struct {
    vk_recording *recording;
    const vk_channel *leads[VK_BEATS_MOST_LEADS]; /* Each at a rate that the detector takes. */
    size_t lead_count;
    void (*sink)(void *user, const vk_beats_event *event, double time_s); /* With the event's true time. */
    void *user;
} vk_beat_feed;

/* Between two true times. Honours the recording's lead-off marks. */
void vk_beat_feed_run(const vk_beat_feed *feed, double start_s, double end_s);

#endif
