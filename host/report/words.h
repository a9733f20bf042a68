/* Numbers, times and episodes as a reader sees them. */
#ifndef VK_HOST_WORDS_H
#define VK_HOST_WORDS_H

#include "host/analysis/results.h"

enum { VK_BRIEF_S = 120 }; /* In a recording no longer than this, a time is a count of seconds. */

/* Returned by value, so that `vk_say_number(n, 0).text` can stand among a call's arguments. */
typedef struct {
    char text[160];
} vk_words;

vk_words vk_say(const char *format, ...) VK_PRINTF(1);

/* "12,345.6" */
vk_words vk_say_number(double number, int decimals);

/* "1 run", "2 runs" */
vk_words vk_say_count(double count, const char *noun);

/* "12.5 %"; a share that is neither none nor all is never rounded to either. */
vk_words vk_say_share(double share_pct);

/* "2.4 s", "5 min 10 s", "3 days 4 h" */
vk_words vk_say_duration(double seconds);

/* Whether times are told by the wall clock, and not from the start. */
bool vk_tells_clock_time(const vk_recording *recording);

/* "14:03:22", or "14:03:22 on day 2" where one day is not enough; else "0:12:05" or "12.5 s" from the start. */
vk_words vk_say_time(const vk_recording *recording, double time_s);

/* "3 March 2025, 14:03"; empty where the recording has no start. */
vk_words vk_say_start(const vk_recording *recording);

/* Seconds from the midnight before the start to the start; 0 where times are not told by the clock. */
double vk_start_of_day_s(const vk_recording *recording);

/* Its file's name, as it is: clean or escape it. */
const char *vk_name_of(const vk_recording *recording);
/* "lead_off" becomes "lead off". */
vk_words vk_say_key(const char *key);

/* Why a stretch is unreadable, from an episode's reason, which may be NULL. */
vk_words vk_say_reason(const char *reason);

#endif
