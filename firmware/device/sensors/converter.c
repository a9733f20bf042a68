#include "firmware/device/sensors/converter.h"

#include <stdatomic.h>

enum { LONGEST_POLL_US = 100000 /* Keeps the live trace fresh. */ };

void vk_converter_pace(vk_converter *converter) {
    const int64_t half_ring_us = VK_CONVERTER_FRAMES / 2 * vk_feed_nominal_period_ns(&converter->sensor.feed) / 1000;
    converter->sensor.poll_us = (uint32_t)vk_sooner(half_ring_us, LONGEST_POLL_US);
}

vk_status vk_converter_started(vk_converter *converter, const vk_chip *chip, vk_status status) {
    converter->sensor.due_us = chip->retry_us;
    converter->written = converter->taken = converter->lost = 0;
    atomic_signal_fence(memory_order_release);
    converter->listening = status == VK_OK;
    return status;
}

bool vk_converter_listens(vk_converter *converter, int64_t *ready_us) {
    if (!converter->listening) return false;
    *ready_us = vk_device_time(converter->sensor.part.device);
    converter->ready_us = (uint32_t)*ready_us;
    return true;
}

vk_converter_frame *vk_converter_claim(vk_converter *converter, uint32_t lost) {
    converter->lost += lost;
    if (converter->written - converter->taken == VK_CONVERTER_FRAMES) {
        converter->lost++;
        return NULL;
    }
    vk_converter_frame *frame = &converter->ring[converter->written % VK_CONVERTER_FRAMES];
    frame->ready_us = converter->ready_us;
    frame->lost = converter->lost;
    converter->lost = 0;
    return frame;
}

void vk_converter_commit(vk_converter *converter) {
    atomic_signal_fence(memory_order_release);
    converter->written++;
}

vk_status vk_converter_read(vk_sensor *sensor, vk_batch *batch) {
    vk_converter *converter = (vk_converter *)sensor;
    const uint32_t first = converter->taken, end = converter->written;
    atomic_signal_fence(memory_order_acquire);
    for (uint32_t i = first; i != end; i++) {
        const vk_converter_frame *frame = &converter->ring[i % VK_CONVERTER_FRAMES];
        if (frame->channels_off != sensor->feed.channels_off) {
            vk_batch_flush(batch);
            vk_feed_set_channels_off(sensor->part.device, &sensor->feed, frame->channels_off);
        }
        vk_batch_add(batch, frame->values, frame->lost);
        if (i == first || frame->lost) {
            const int64_t ready_us = vk_recent_time(sensor->part.device->now_us, frame->ready_us);
            vk_sensor_sync(batch, ready_us, ready_us);
        }
        atomic_signal_fence(memory_order_release);
        converter->taken = i + 1;
    }
    return VK_OK;
}
