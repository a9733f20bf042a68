/* The computer's clocks. */
#ifndef VK_HOST_CLOCK_H
#define VK_HOST_CLOCK_H

#include <stdint.h>
#include <time.h>

static inline int64_t vk_clock_us(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* Never steps. */
static inline int64_t vk_steady_ms(void) { return vk_clock_us(CLOCK_MONOTONIC) / 1000; }

/* How far the wall clock is ahead of UTC now. */
static inline int vk_zone_minutes(void) {
    struct tm local;
    return localtime_r(&(time_t){time(NULL)}, &local) ? (int)(local.tm_gmtoff / 60) : 0;
}

#endif
