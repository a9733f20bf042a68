/* Tells skin temperature from that of a sensor which lies in the room.
 *
 * A reading outside 28 to 43 C is not of skin, and neither are the steady cooling that leads to it and the steady
 * warming that follows it. Give it a reading every minute or few; each is judged VK_SKIN_DELAY readings later. */
#ifndef VK_SLEEP_SKIN_H
#define VK_SLEEP_SKIN_H

#include <stdbool.h>
#include <stdint.h>

#include <vitalkit/signal.h>

enum { VK_SKIN_DELAY = 15 };

typedef struct {
    int32_t time_s, millicelsius; /* Or VK_MISSING. */
    bool worn;
} vk_skin_reading;

typedef void vk_skin_sink(void *user, const vk_skin_reading *reading);

typedef struct {
    vk_skin_sink *sink;
    void *user;
    vk_skin_reading held[VK_SKIN_DELAY];
    int32_t count, off_s;
} vk_skin;

void vk_skin_init(vk_skin *skin, vk_skin_sink *sink, void *user);
void vk_skin_push(vk_skin *skin, int32_t time_s, int32_t millicelsius);
void vk_skin_flush(vk_skin *skin);

#endif
