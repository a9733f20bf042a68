#include "sim/chips/optics.h"

#include <math.h>

#define STRAY_NA_A_MA 2.0 /* What the cover reflects when nothing lies on it. */
#define NOISE_NA 0.15

enum { SIZE = sizeof((vk_optics_queue *)0)->items / sizeof(uint32_t), ITEM_BYTES = 3 };

double vk_optics_na(vk_model *model, vk_body_signal colour, double led_ma, int64_t time_ns, int64_t span_ns) {
    const double na_a_ma = vk_model_sense(model, colour, time_ns - span_ns / 2);
    return (isnan(na_a_ma) ? STRAY_NA_A_MA : na_a_ma) * led_ma + NOISE_NA * vk_random_normal(&model->random);
}

void vk_optics_push(vk_optics_queue *queue, uint32_t item) {
    queue->items[(queue->first + queue->count++) % SIZE] = item;
}

void vk_optics_drop(vk_optics_queue *queue, unsigned items) {
    queue->first = (queue->first + items) % SIZE;
    queue->count -= items;
}

uint8_t vk_optics_pop_byte(vk_optics_queue *queue, uint32_t empty) {
    if (!queue->byte) {
        queue->leaving = queue->count ? queue->items[queue->first] : empty;
        if (queue->count) vk_optics_drop(queue, 1);
    }
    const uint8_t byte = (uint8_t)(queue->leaving >> 8 * (ITEM_BYTES - 1 - queue->byte));
    queue->byte = (queue->byte + 1) % ITEM_BYTES;
    if (!queue->garbled_bytes) return byte;
    queue->garbled_bytes--;
    return 0xFF;
}
