/* A channel's clock: straight lines through its anchors, and their mean slope beyond them. */
#include "host/recording/recording.h"

#include <stdio.h>
#include <stdlib.h>

#include "host/base/memory.h"

double vk_channel_true_rate(const vk_channel *channel) {
    if (channel->anchor_count < 2) return channel->rate_hz;
    const vk_anchor *first = channel->anchors, *last = first + channel->anchor_count - 1;
    return (double)(last->sample - first->sample) / (last->time_s - first->time_s);
}

static double coordinate(const vk_anchor *anchor, bool as_time) {
    return as_time ? anchor->time_s : (double)anchor->sample;
}

/* The anchor to count from for a time or a sample's number, and the rate from there on. */
static vk_anchor line_at(const vk_channel *channel, double place, bool is_time, double *rate_hz) {
    *rate_hz = channel->rate_hz;
    if (channel->anchor_count == 0) return (vk_anchor){0, 0};
    size_t low = 0, high = channel->anchor_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(coordinate(&channel->anchors[middle], is_time) <= place ? &low : &high) = middle;
    }
    const vk_anchor *from = &channel->anchors[low];
    bool between = low + 1 < channel->anchor_count && coordinate(from, is_time) <= place;
    *rate_hz = between ? (double)(from[1].sample - from->sample) / (from[1].time_s - from->time_s)
                       : vk_channel_true_rate(channel);
    return *from;
}

double vk_channel_time(const vk_channel *channel, double sample) {
    double rate_hz;
    vk_anchor from = line_at(channel, sample, false, &rate_hz);
    return from.time_s + (rate_hz > 0 ? (sample - (double)from.sample) / rate_hz : 0);
}

double vk_channel_sample(const vk_channel *channel, double time_s) {
    double rate_hz;
    vk_anchor from = line_at(channel, time_s, true, &rate_hz);
    return (double)from.sample + (time_s - from.time_s) * rate_hz;
}

bool vk_recording_has_date(const vk_recording *recording) {
    return recording->has_start && (recording->start_s < 0 || recording->start_s >= VK_DAY_S);
}

vk_date vk_recording_wall_clock(const vk_recording *recording, double time_s) {
    return vk_date_at(recording->start_s + time_s + (recording->has_zone ? 60.0 * recording->zone_minutes : 0));
}

char *vk_recording_start_text(const vk_recording *recording) {
    if (!recording->has_start) return NULL;
    vk_date start = vk_recording_wall_clock(recording, 0);
    char day[40] = "", zone[40] = "";
    if (vk_recording_has_date(recording))
        snprintf(day, sizeof day, "%04d-%02d-%02dT", start.year, start.month, start.day);
    int ahead = abs(recording->zone_minutes);
    if (recording->has_zone)
        snprintf(zone, sizeof zone, "%c%02d:%02d", recording->zone_minutes < 0 ? '-' : '+', ahead / 60, ahead % 60);
    return vk_format_text("%s%02d:%02d:%06.3f%s", day, start.hour, start.minute, start.second, zone);
}

bool vk_next_interval(vk_interval_walk *walk) {
    const vk_channel *channel = walk->channel;
    while (walk->next < channel->count) {
        size_t place = (size_t)walk->next % VK_COUNT(walk->samples);
        if (place == 0) vk_recording_read(walk->recording, channel, walk->next, VK_COUNT(walk->samples), walk->samples);
        if (walk->anchor < channel->anchor_count && channel->anchors[walk->anchor].sample == walk->next)
            walk->end_s = channel->anchors[walk->anchor++].time_s;
        walk->next++;
        if (walk->count_s == 0) walk->count_s = vk_channel_count_in(channel, "s");
        double length_s = (walk->samples[place] - channel->zero) * walk->count_s;
        if (walk->samples[place] == VK_MISSING || length_s <= 0) continue;
        walk->start_s = walk->end_s;
        walk->end_s += length_s;
        return true;
    }
    return false;
}
