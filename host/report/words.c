#include "host/report/words.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "host/base/number.h"
#include "host/base/path.h"

vk_words vk_say(const char *format, ...) {
    vk_words words;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words.text, sizeof words.text, format, arguments);
    va_end(arguments);
    return words;
}

vk_words vk_say_number(double number, int decimals) {
    char plain[VK_NUMBER_SIZE];
    vk_put_number(plain, number, decimals);
    vk_words words = {{0}};
    const size_t sign = plain[0] == '-', whole = sign + strspn(plain + sign, "0123456789");
    for (size_t from = 0, to = 0; plain[from]; from++) {
        if (from > sign && from < whole && (whole - from) % 3 == 0) words.text[to++] = ',';
        words.text[to++] = plain[from];
    }
    return words;
}

vk_words vk_say_count(double count, const char *noun) {
    return vk_say("%s %s%s", vk_say_number(count, 0).text, noun, round(count) == 1 ? "" : "s");
}

vk_words vk_say_share(double share_pct) {
    if (share_pct > 0 && share_pct < 0.05) return vk_say("under 0.1 %%");
    if (share_pct > 99.95 && share_pct < 100) return vk_say("over 99.9 %%");
    return vk_say("%.*f %%", share_pct > 0 && share_pct < 100, share_pct);
}

static vk_words in_two_units(long count, long in_large, const char *large, const char *small) {
    if (count % in_large == 0) return vk_say("%ld %s", count / in_large, large);
    return vk_say("%ld %s %ld %s", count / in_large, large, count % in_large, small);
}

vk_words vk_say_duration(double seconds) {
    if (seconds > 0 && seconds < 0.05) return vk_say("under 0.1 s");
    if (seconds < 9.95) return vk_say("%.*f s", seconds > 0, seconds);
    if (seconds < 59.5) return vk_say("%.0f s", seconds);
    if (seconds < 3599.5) return in_two_units(lround(seconds), 60, "min", "s");
    if (seconds < 2 * VK_DAY_S) return in_two_units(lround(seconds / 60), 60, "h", "min");
    return in_two_units(lround(seconds / 3600), 24, "days", "h");
}

bool vk_tells_clock_time(const vk_recording *recording) {
    return recording->has_start && recording->duration_s > VK_BRIEF_S;
}

double vk_start_of_day_s(const vk_recording *recording) {
    if (!vk_tells_clock_time(recording)) return 0;
    const vk_date start = vk_recording_wall_clock(recording, 0);
    return start.hour * 3600 + start.minute * 60 + start.second;
}

vk_words vk_say_time(const vk_recording *recording, double time_s) {
    if (recording->duration_s <= VK_BRIEF_S) return vk_say("%.1f s", time_s);
    const long at = (long)fmax(vk_start_of_day_s(recording) + time_s, 0), minute = at / 60 % 60;
    if (!vk_tells_clock_time(recording)) return vk_say("%ld:%02ld:%02ld", at / 3600, minute, at % 60);
    const vk_words clock = vk_say("%02ld:%02ld:%02ld", at / 3600 % 24, minute, at % 60);
    return recording->duration_s <= VK_DAY_S ? clock : vk_say("%s on day %ld", clock.text, at / VK_DAY_S + 1);
}

vk_words vk_say_start(const vk_recording *recording) {
    static const char *const months[] = {"January", "February", "March",     "April",   "May",      "June",
                                         "July",    "August",   "September", "October", "November", "December"};
    if (!recording->has_start) return (vk_words){{0}};
    const vk_date at = vk_recording_wall_clock(recording, 0);
    if (!vk_recording_has_date(recording)) return vk_say("%02d:%02d", at.hour, at.minute);
    return vk_say("%d %s %d, %02d:%02d%s", at.day, months[at.month - 1], at.year, at.hour, at.minute,
                  recording->has_zone && recording->zone_minutes == 0 ? " UTC" : "");
}

const char *vk_name_of(const vk_recording *recording) {
    return recording->path_count ? vk_path_name(recording->paths[0]) : "Recording";
}

vk_words vk_say_key(const char *key) {
    vk_words words = vk_say("%s", key);
    for (char *bar = words.text; (bar = strchr(bar, '_'));) *bar = ' ';
    return words;
}

vk_words vk_say_reason(const char *reason) {
    if (!reason) return vk_say("no usable signal");
    if (strcmp(reason, "missing") == 0) return vk_say("missing samples");
    if (strcmp(reason, "flat") == 0 || strcmp(reason, "clipped") == 0) return vk_say("%s signal", reason);
    return vk_say_key(reason);
}
