/* Opening and writing recordings in any format that we know. */
#ifndef VK_HOST_FORMATS_H
#define VK_HOST_FORMATS_H

#include "host/recording/recording.h"

/* What the user said about an input; zeroed, nothing. */
typedef struct {
    const char *channels; /* "0,2" or "II,PLETH" */
    const char *columns;  /* "time_ms,ecg" */
    double rate_hz;
    const char *dates; /* "dmy" or "mdy" */
    size_t record;     /* From 1, in a file that holds several. */
    bool identify;     /* Keep the facts "name" and "birth_date". */
    size_t cache_mib;  /* For a caller that goes through the samples many times: see host/recording/cache.h. */
} vk_open_options;

enum { VK_USUAL_CACHE_MIB = 1024 };

/* Fails where they are wrong whatever the file. */
bool vk_open_options_check(const vk_open_options *options, vk_error *error);

/* Tells the format by content first. On success, close the recording with vk_recording_close. */
bool vk_recording_open(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error);

/* Tells the format by path's extension. What the format cannot hold is named in the recording's warnings. */
bool vk_recording_write(vk_recording *recording, const char *path, vk_error *error);
bool vk_can_write(const char *path);

/* For readers of files that hold `count` recordings: the one to open, from 0. */
bool vk_choose_record(vk_recording *recording, const vk_open_options *options, size_t count, size_t *chosen,
                      vk_error *error);

/* The beginning of a file, for telling its format. */
typedef struct {
    const char *path;
    const uint8_t *bytes; /* Followed by a zero. */
    size_t size;          /* 1 to 64 KiB. */
} vk_file_head;

/* One format. A function that it does not offer is NULL. */
typedef struct {
    const char *name;
    const char *extension; /* Of the files that it writes. */
    bool (*recognise)(const vk_file_head *head);
    /* Fills in an empty recording. The caller chooses channels, sorts the marks, lengthens duration_s to the
     * longest channel's end, and closes the recording after a failure. */
    bool (*open)(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error);
    bool (*write)(vk_recording *recording, const char *path, vk_error *error);
} vk_format;

#endif
