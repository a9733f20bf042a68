/* A recording as the host sees it, whatever file it came from: channels whose samples can be read in any order
 * without being held in memory, a clock for each, and marks. */
#ifndef VK_HOST_RECORDING_H
#define VK_HOST_RECORDING_H

#include <stdint.h>

#include <vitalkit/signal.h>

#include "host/base/calendar.h"
#include "host/base/error.h"

/* Limits, well above real use. Readers refuse a file past them before they allocate for it. */
enum { VK_MOST_CHANNELS = 512, VK_HIGHEST_RATE_HZ = 100000, VK_LONGEST_DAYS = 60 };

/* When a sample was really taken. */
typedef struct {
    int64_t sample;
    double time_s;
} vk_anchor;

/* Samples are numbered from 0 without holes: a gap is a run of VK_MISSING. */
typedef struct {
    char name[64], unit[16]; /* UTF-8. The unit is empty for raw counts. */
    vk_kind kind;
    double rate_hz;          /* As the sensor claims it; 0 for VK_KIND_INTERVALS. */
    double gain, zero;       /* value in unit = (sample - zero) / gain */
    int32_t lowest, highest; /* The converter's range; both 0 where unknown. */
    int64_t count;
    vk_anchor *anchors; /* Rising in both fields, on the heap. With none, sample n is at n / rate_hz. */
    size_t anchor_count;
    int source; /* The reader's own number for it, which survives choosing channels. */
} vk_channel;

typedef enum {
    VK_MARK_NOTE,
    VK_MARK_BEAT,     /* Found or labelled by someone else; text is its WFDB symbol, such as "N". */
    VK_MARK_RHYTHM,   /* Text is its WFDB name, such as "(AFIB". */
    VK_MARK_LEAD_OFF, /* The device saw that this channel's electrode was off. */
    VK_MARK_SYMPTOM
} vk_mark_kind;

enum { VK_EVERY_CHANNEL = -1 };

typedef struct {
    vk_mark_kind kind;
    int source; /* As in vk_channel, or VK_EVERY_CHANNEL. */
    double start_s, end_s;
    char *text; /* UTF-8; never NULL. */
} vk_mark;

/* What the file says about itself: "device", "serial", "subject", "ended", ... */
typedef struct {
    char *key, *value;
} vk_fact;

typedef struct vk_recording vk_recording;

typedef struct {
    /* The range lies inside the channel. What cannot be read becomes VK_MISSING, with a warning. */
    void (*read)(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples);
    void (*close)(void *state);
    void *state;
} vk_reader;

/* Zeroed, it is an empty recording. All times are true seconds from its start. */
struct vk_recording {
    char **paths; /* Every file that it is read from; the first is the one that the user named. */
    size_t path_count;
    const char *format;
    double duration_s;
    bool has_start;
    double start_s; /* Since 1970: UTC where has_zone, else the wall clock read as if it were UTC. */
    bool has_zone;
    int zone_minutes; /* The wall clock is this far ahead of UTC. */
    vk_channel *channels;
    size_t channel_count;
    vk_mark *marks; /* By start_s. */
    size_t mark_count;
    vk_fact *facts;
    size_t fact_count;
    vk_warnings warnings;
    vk_reader reader;
};

/* Any range: samples outside the channel are VK_MISSING. */
void vk_recording_read(vk_recording *recording, const vk_channel *channel, int64_t first, size_t count,
                       int32_t *samples);

/* The first channel of a kind after `after` (NULL: from the beginning), or NULL. */
const vk_channel *vk_recording_find(const vk_recording *recording, vk_kind kind, const vk_channel *after);

/* NULL where the file does not say. */
const char *vk_recording_fact(const vk_recording *recording, const char *key);

/* The lowest and highest sample that a channel really has; both 0 where it has none. */
void vk_recording_extremes(vk_recording *recording, const vk_channel *channel, int32_t *lowest, int32_t *highest);

/* For writers: fails where path is one of the recording's own files. */
bool vk_recording_spares(const vk_recording *recording, const char *path, vk_error *error);

/* A mark in words, for formats that have only text. */
void vk_mark_describe(const vk_mark *mark, char *text, size_t size);

/* Where the recording has a start. One that knows only the time of day starts on the first day of 1970. */
vk_date vk_recording_wall_clock(const vk_recording *recording, double time_s);
bool vk_recording_has_date(const vk_recording *recording);

/* As in ISO 8601, for the caller to free; NULL where it has no start. */
char *vk_recording_start_text(const vk_recording *recording);

/* Goes through a channel of VK_KIND_INTERVALS. There, an interval begins where the one before it ended, unless an
 * anchor gives its beginning. Set the first two fields, and the rest to zero. */
typedef struct {
    vk_recording *recording;
    const vk_channel *channel;
    int64_t next;
    double start_s, end_s, count_s;
    size_t anchor;
    int32_t samples[512];
} vk_interval_walk;

bool vk_next_interval(vk_interval_walk *walk);

void vk_recording_close(vk_recording *recording);

/* From a sample's number to its true time and back, fractions included: straight lines through the anchors. */
double vk_channel_time(const vk_channel *channel, double sample);
double vk_channel_sample(const vk_channel *channel, double time_s);

/* The mean rate by the true clock. */
double vk_channel_true_rate(const vk_channel *channel);

/* The size of one count in `unit` ("uV", "g", "ms", ...), or 0 if the channel's unit does not convert to it. */
double vk_channel_count_in(const vk_channel *channel, const char *unit);

void vk_fill_missing(int32_t *samples, size_t count);

/* For readers. A new channel has gain 1 and the next source number. Text is copied, and made valid UTF-8. */
vk_channel *vk_recording_add_channel(vk_recording *recording, const char *name, const char *unit, vk_kind kind);
void vk_recording_add_mark(vk_recording *recording, vk_mark_kind kind, int source, double start_s, double end_s,
                           const char *text);
void vk_recording_add_fact(vk_recording *recording, const char *key, const char *value);
void vk_recording_add_path(vk_recording *recording, const char *path);
void vk_recording_sort_marks(vk_recording *recording);

#endif
