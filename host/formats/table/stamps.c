#include "host/formats/table/stamps.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "host/base/text.h"

typedef struct {
    const char *at;
    int numbers[3], widths[3], number_count, named_month;
    char separator; /* The first between the date's numbers. */
} reading;

static bool is_digit(char c) { return isdigit((unsigned char)c); }

static int take_number(const char **at, int *width) {
    int number = 0;
    for (*width = 0; is_digit(**at) && *width < 9; ++*at, ++*width) number = number * 10 + (**at - '0');
    return number;
}

static void take_zone(const char **at, vk_stamp *stamp) {
    const char *sign = *at + (**at == ' ');
    if (vk_starts_with(sign, "UTC") || vk_starts_with(sign, "GMT")) *at = sign += 3, stamp->has_zone = true;
    if ((*sign != '+' && *sign != '-') || !is_digit(sign[1])) return;
    int width;
    *at = sign + 1;
    int hours = take_number(at, &width), minutes = width > 2 ? hours % 100 : 0;
    if (width > 2) hours /= 100;
    if (**at == ':') ++*at, minutes = take_number(at, &width) % 60;
    stamp->has_zone = true;
    stamp->zone_minutes = (*sign == '-' ? -1 : 1) * (hours % 24 * 60 + minutes);
}

/* Two parts are hours and minutes, unless they have a fraction: a spreadsheet shows 43:18.5. */
static void take_clock(const char **at, int first, vk_stamp *stamp) {
    int parts[3] = {first}, count = 1, width;
    while (count < 3 && **at == ':' && is_digit((*at)[1])) ++*at, parts[count++] = take_number(at, &width);
    double fraction = 0;
    bool has_fraction = **at && strchr(count == 3 ? ".,:" : ".,", **at) && is_digit((*at)[1]);
    if (has_fraction) {
        ++*at;
        fraction = take_number(at, &stamp->decimals);
        fraction /= pow(10, stamp->decimals);
        while (is_digit(**at)) ++*at;
    }
    bool no_hours = count == 2 && has_fraction;
    stamp->date.hour = no_hours ? 0 : parts[0];
    stamp->date.minute = parts[no_hours ? 0 : 1];
    stamp->date.second = parts[no_hours ? 1 : 2] + fraction;
    stamp->has_clock = true;
    stamp->has_seconds = count == 3 || has_fraction;
    take_zone(at, stamp);
}

static bool take_word(reading *in, vk_stamp *stamp) {
    static const char *const months[] = {
        "jan|january", "feb|february", "mar|march",          "apr|april",   "may",          "jun|june",
        "jul|july",    "aug|august",   "sep|sept|september", "oct|october", "nov|november", "dec|december"};
    char word[12] = "";
    for (size_t length = 0; isalpha((unsigned char)*in->at) && length + 1 < sizeof word;) word[length++] = *in->at++;
    if (vk_same_text(word, "T")) return true;
    if (vk_is_one_of(word, "Z|UTC|GMT")) return stamp->has_zone = true;
    if (vk_is_one_of(word, "AM|PM")) {
        stamp->date.hour = stamp->date.hour % 12 + (vk_same_text(word, "PM") ? 12 : 0);
        return stamp->has_clock;
    }
    for (int month = 1; month <= 12; month++)
        if (vk_is_one_of(word, months[month - 1])) return (in->named_month = month);
    return vk_is_one_of(word, "mon|tue|wed|thu|fri|sat|sun|monday|tuesday|wednesday|thursday|friday|saturday|sunday");
}

static bool make_date(const reading *in, vk_stamp *stamp) {
    if (in->number_count != (in->named_month ? 2 : 3) || (!in->named_month && !strchr("-./", in->separator)))
        return false;
    int last = in->number_count - 1;
    bool year_first = in->widths[0] == 4;
    if (!year_first && in->widths[last] != 2 && in->widths[last] != 4) return false;
    int year = in->numbers[year_first ? 0 : last];
    stamp->date.year = year + (year >= 100 ? 0 : year < 70 ? 2000 : 1900);
    stamp->date.month = in->named_month ? in->named_month : in->numbers[1];
    stamp->date.day = in->numbers[year_first ? last : 0];
    stamp->either_order = !year_first && !in->named_month && in->separator != '.';
    stamp->has_date = true;
    return !isnan(vk_stamp_seconds(stamp, false)) || !isnan(vk_stamp_seconds(stamp, true));
}

/* As pandas writes a length of time. */
static int take_days(const char **at) {
    const char *after = *at;
    int width, days = take_number(&after, &width);
    if (width == 0 || width > 4 || *after != ' ' || !vk_starts_with(after, " days ")) return 0;
    *at = after + strlen(" days ");
    return days;
}

bool vk_parse_stamp(const char *text, vk_stamp *stamp) {
    *stamp = (vk_stamp){0};
    reading in = {.at = text, .separator = '?'};
    const int days = take_days(&in.at);
    while (*in.at) {
        if (isalpha((unsigned char)*in.at)) {
            if (!take_word(&in, stamp)) return false;
        } else if (is_digit(*in.at)) {
            int width, number = take_number(&in.at, &width);
            if (*in.at == ':' && is_digit(in.at[1]) && !stamp->has_clock) {
                take_clock(&in.at, number, stamp);
                continue;
            }
            if (in.number_count == 3) return false;
            if (in.number_count == 0 && *in.at) in.separator = *in.at;
            in.widths[in.number_count] = width;
            in.numbers[in.number_count++] = number;
        } else if (strncmp(in.at, "\xE2\x80\xAF", 3) == 0) { /* Phones put a narrow space before PM. */
            in.at += 3;
        } else if (!strchr(" -./,_[]'", *in.at++) || strcmp(in.at - 1, ",") == 0) {
            return false;
        }
    }
    if (stamp->date.minute > 99 || stamp->date.second >= 61) return false;
    stamp->date.hour += 24 * days;
    return in.number_count > 0 || in.named_month ? make_date(&in, stamp) : stamp->has_clock;
}

double vk_stamp_seconds(const vk_stamp *stamp, bool month_first) {
    double seconds =
        stamp->date.hour * 3600.0 + stamp->date.minute * 60 + stamp->date.second - 60 * stamp->zone_minutes;
    if (!stamp->has_date) return seconds;
    bool swapped = month_first && stamp->either_order;
    vk_date day = {stamp->date.year, swapped ? stamp->date.day : stamp->date.month,
                   swapped ? stamp->date.month : stamp->date.day, .hour = 0};
    return vk_date_is_valid(&day) ? vk_date_seconds(&day) + seconds : NAN;
}

void vk_set_start(vk_recording *recording, const char *text) {
    vk_stamp stamp;
    if (!vk_parse_stamp(text, &stamp) || !stamp.has_clock || stamp.either_order) return;
    recording->has_start = true;
    recording->start_s = vk_stamp_seconds(&stamp, false);
    recording->has_zone = stamp.has_zone;
    recording->zone_minutes = stamp.zone_minutes;
}
