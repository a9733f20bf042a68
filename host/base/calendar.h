/* Dates and times of day, in no time zone. */
#ifndef VK_HOST_CALENDAR_H
#define VK_HOST_CALENDAR_H

#include <stdbool.h>

enum { VK_DAY_S = 86400 };

typedef struct {
    int year, month, day, hour, minute; /* Month and day count from 1. */
    double second;
} vk_date;

bool vk_date_is_valid(const vk_date *date);

/* To and from seconds since 1970. The way back rounds to a millisecond, and stays within the years 1 to 9999. */
double vk_date_seconds(const vk_date *date);
vk_date vk_date_at(double seconds);

#endif
