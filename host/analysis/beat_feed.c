#include "host/analysis/beat_feed.h"

#include <math.h>
#include <stdlib.h>

#include "host/analysis/lead_reader.h"
#include "host/base/memory.h"

enum { PIECE = 8192 };

typedef struct {
    const vk_beat_feed *feed;
    const vk_channel *clock;
    int64_t first;
    double rate_hz; /* As the detector was told it. */
    int shifts[VK_BEATS_MOST_LEADS];
    int64_t off_until[VK_BEATS_MOST_LEADS];
    size_t next_mark;
    vk_beats detector;
    vk_beats_lead leads[VK_BEATS_MOST_LEADS];
    int32_t samples[PIECE], foreign[PIECE], frames[PIECE * VK_BEATS_MOST_LEADS];
} run;

static void pass_on(void *user, const vk_beats_event *event) {
    const run *r = user;
    const double sample = (double)r->first + (double)event->time_us * 1e-6 * r->rate_hz;
    r->feed->sink(r->feed->user, event, vk_channel_time(r->clock, sample));
}

static bool share_clock(const vk_channel *a, const vk_channel *b) {
    if (a->rate_hz != b->rate_hz || a->anchor_count != b->anchor_count) return false;
    for (size_t i = 0; i < a->anchor_count; i++)
        if (a->anchors[i].sample != b->anchors[i].sample || a->anchors[i].time_s != b->anchors[i].time_s) return false;
    return true;
}

/* A lead on another clock, by straight lines between its samples. */
static void read_foreign(run *r, const vk_channel *lead, int64_t first, size_t count) {
    int64_t held = INT64_MIN / 2;
    for (size_t i = 0; i < count; i++) {
        const double place = vk_channel_sample(lead, vk_channel_time(r->clock, (double)first + (double)i));
        const int64_t whole = (int64_t)floor(fmin(fmax(place, -2), (double)lead->count));
        if (whole < held || whole - held >= PIECE - 1) {
            held = whole;
            vk_recording_read(r->feed->recording, lead, held, PIECE, r->foreign);
        }
        const int32_t before = r->foreign[whole - held], after = r->foreign[whole - held + 1];
        r->samples[i] = before == VK_MISSING || after == VK_MISSING
                            ? VK_MISSING
                            : (int32_t)(before + ((double)after - before) * (place - (double)whole));
    }
}

static const int32_t *read_frames(run *r, const bool *is_foreign, int64_t first, size_t count) {
    const size_t lead_count = r->feed->lead_count;
    for (size_t lead = 0; lead < lead_count; lead++) {
        if (is_foreign[lead])
            read_foreign(r, r->feed->leads[lead], first, count);
        else
            vk_recording_read(r->feed->recording, r->feed->leads[lead], first, count, r->samples);
        const int shift = r->shifts[lead];
        if (lead_count == 1 && shift == 0) return r->samples;
        for (size_t i = 0; i < count; i++)
            r->frames[i * lead_count + lead] = r->samples[i] == VK_MISSING ? VK_MISSING : r->samples[i] >> shift;
    }
    return r->frames;
}

static int64_t sample_from(const vk_channel *clock, double time_s) {
    const double farthest = (double)VK_LONGEST_DAYS * 86400 * VK_BEATS_HIGHEST_RATE_HZ;
    return llround(fmin(fmax(vk_channel_sample(clock, time_s), 0), farthest));
}

/* Tells the detector which leads are off at a sample, and returns where that may next change. */
static int64_t follow_marks(run *r, int64_t sample) {
    const vk_recording *recording = r->feed->recording;
    int64_t change = INT64_MAX;
    for (; r->next_mark < recording->mark_count; r->next_mark++) {
        const vk_mark *mark = &recording->marks[r->next_mark];
        if (mark->kind != VK_MARK_LEAD_OFF) continue;
        const int64_t start = sample_from(r->clock, mark->start_s), end = sample_from(r->clock, mark->end_s);
        if (start > sample) {
            change = start;
            break;
        }
        for (size_t lead = 0; lead < r->feed->lead_count; lead++)
            if ((mark->source == VK_EVERY_CHANNEL || mark->source == r->feed->leads[lead]->source) &&
                end > r->off_until[lead])
                r->off_until[lead] = end;
    }
    unsigned leads_off = 0;
    for (size_t lead = 0; lead < r->feed->lead_count; lead++) {
        if (r->off_until[lead] <= sample) continue;
        leads_off |= 1u << lead;
        if (r->off_until[lead] < change) change = r->off_until[lead];
    }
    vk_beats_set_leads_off(&r->detector, leads_off);
    return change;
}

static bool start_detector(run *r) {
    const vk_beat_feed *feed = r->feed;
    vk_beats_config config = {.rate_millihertz = vk_millihertz(r->clock),
                              .lead_count = feed->lead_count,
                              .leads = r->leads,
                              .lowest = r->clock->lowest,
                              .highest = r->clock->highest,
                              .sink = pass_on,
                              .user = r};
    for (size_t i = 0; i < feed->lead_count; i++) {
        r->shifts[i] = vk_excess_bits(feed->recording, feed->leads[i]);
        if (r->shifts[i] || feed->leads[i]->lowest != config.lowest || feed->leads[i]->highest != config.highest)
            config.lowest = config.highest = 0;
    }
    r->rate_hz = config.rate_millihertz / 1000.0;
    return vk_beats_init(&r->detector, &config) == VK_OK;
}

static void push_all(run *r, int64_t end) {
    bool is_foreign[VK_BEATS_MOST_LEADS] = {false};
    for (size_t i = 0; i < r->feed->lead_count; i++) is_foreign[i] = !share_clock(r->feed->leads[i], r->clock);
    for (int64_t first = r->first; first < end; first += PIECE) {
        const int64_t last = end - first < PIECE ? end : first + PIECE;
        const int32_t *frames = read_frames(r, is_foreign, first, (size_t)(last - first));
        for (int64_t at = first, until; at < last; at = until) {
            until = follow_marks(r, at);
            if (until > last) until = last;
            vk_beats_push(&r->detector, frames + (size_t)(at - first) * r->feed->lead_count, (size_t)(until - at));
        }
    }
    vk_beats_flush(&r->detector);
}

void vk_beat_feed_run(const vk_beat_feed *feed, double start_s, double end_s) {
    run *r = vk_allocate(1, sizeof *r);
    r->feed = feed;
    r->clock = feed->leads[0];
    for (size_t i = 1; i < feed->lead_count; i++)
        if (feed->leads[i]->rate_hz > r->clock->rate_hz) r->clock = feed->leads[i];
    r->first = sample_from(r->clock, start_s);
    if (start_detector(r)) push_all(r, sample_from(r->clock, end_s));
    free(r);
}
