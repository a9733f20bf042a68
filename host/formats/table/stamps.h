/* Dates and times of day as people write them. */
#ifndef VK_TABLE_STAMPS_H
#define VK_TABLE_STAMPS_H

#include "host/recording/recording.h"

typedef struct {
    vk_date date; /* Where either order would do, the first number is the day. */
    bool has_date, has_clock, has_seconds, has_zone;
    bool either_order; /* Written as 3/4/2025, with the year last. */
    int zone_minutes, decimals;
} vk_stamp;

/* A text that is a date, a time of day, or both in either order: 2025-03-07T23:43:18.5+01:00, 07.03.25 23:43,
 * 11:43:18 PM Mar 07 2025, 43:18.5, 0 days 00:43:18. */
bool vk_parse_stamp(const char *text, vk_stamp *stamp);

/* Seconds since 1970, or since midnight without a date; NAN where there is no such date. */
double vk_stamp_seconds(const vk_stamp *stamp, bool month_first);

/* Makes such a text the recording's start, if it has a time of day and leaves no doubt. */
void vk_set_start(vk_recording *recording, const char *text);

#endif
