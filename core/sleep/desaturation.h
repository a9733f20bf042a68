/* Finds the falls of oxygen saturation in readings that come at least every few seconds.
 *
 * A fall is measured from the highest level of the two minutes before it, since the last fall. It counts when it is
 * 3 points deep and stays 2 points down for 10 s. A reading is given out four readings late, once those
 * after it show that no dropout began. */
#ifndef VK_SLEEP_DESATURATION_H
#define VK_SLEEP_DESATURATION_H

#include <stdbool.h>
#include <stdint.h>

#include <vitalkit/signal.h>

enum { VK_SATURATION_DELAY = 4, VK_SATURATION_BLOCKS = 12 };

/* Saturations are in tenths of a point, and times in seconds. */
typedef struct {
    void (*reading)(void *user, int32_t time_s, int32_t saturation); /* Only those that can be believed. */
    void (*fall)(void *user, int32_t start_s, int32_t end_s, int32_t depth);
    void *user;
} vk_desaturation_config;

typedef struct {
    int32_t time_s, saturation;
} vk_saturation;

typedef struct {
    vk_desaturation_config config;
    vk_saturation waiting[VK_SATURATION_DELAY], last, before[2];
    int32_t waiting_count, doubted_until_s;
    vk_saturation peaks[VK_SATURATION_BLOCKS], top; /* The highest of each block of time; where the open fall began. */
    int32_t nadir, left_s;                          /* When it was last near the top. */
    bool falling;
} vk_desaturation;

void vk_desaturation_init(vk_desaturation *finder, const vk_desaturation_config *config);

/* Times rise. VK_MISSING, and whatever lies outside 50 to 100 %, is a dropout. */
void vk_desaturation_push(vk_desaturation *finder, int32_t time_s, int32_t saturation);
void vk_desaturation_flush(vk_desaturation *finder);

#endif
