#include "host/base/calendar.h"

#include <math.h>
#include <stdint.h>

static bool is_leap(int year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

static int days_in(int year, int month) {
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[month - 1] + (month == 2 && is_leap(year));
}

/* From the first day of 1970 to that of another year. */
static int days_until(int year) {
    int past = year - 1;
    return past * 365 + past / 4 - past / 100 + past / 400 - 719162;
}

bool vk_date_is_valid(const vk_date *date) {
    return date->year >= 1 && date->year <= 9999 && date->month >= 1 && date->month <= 12 && date->day >= 1 &&
           date->day <= days_in(date->year, date->month) && date->hour >= 0 && date->hour <= 23 && date->minute >= 0 &&
           date->minute <= 59 && date->second >= 0 && date->second < 61;
}

double vk_date_seconds(const vk_date *date) {
    int days = days_until(date->year) + date->day - 1;
    for (int month = 1; month < date->month; month++) days += days_in(date->year, month);
    return (double)days * VK_DAY_S + date->hour * 3600 + date->minute * 60 + date->second;
}

vk_date vk_date_at(double seconds) {
    const int64_t day_ms = (int64_t)VK_DAY_S * 1000, first_ms = days_until(1) * day_ms;
    double held_ms = fmin(fmax(round(seconds * 1000), (double)first_ms), (double)(days_until(10000) * day_ms - 1));
    int64_t since_ms = (int64_t)held_ms - first_ms;
    int days = (int)(since_ms / day_ms) + days_until(1), ms = (int)(since_ms % day_ms);
    vk_date date = {(int)(since_ms / day_ms / 366) + 1, 1, 1, ms / 3600000, ms / 60000 % 60, ms % 60000 / 1000.0};
    while (days_until(date.year + 1) <= days) date.year++;
    date.day += days - days_until(date.year);
    while (date.day > days_in(date.year, date.month)) date.day -= days_in(date.year, date.month++);
    return date;
}
