/* The family of parts that sample at their own pace. It switches them on when they are wanted, ties their clocks to
 * the true one, turns what they lose into gaps, and starts them again after a fault. */
#ifndef VK_DEVICE_SENSOR_H
#define VK_DEVICE_SENSOR_H

#include "firmware/device/state.h"

typedef struct vk_sensor vk_sensor;

enum { VK_BATCH_VALUES = 52 };

/* Frames on their way from a driver to the feed. */
typedef struct {
    vk_sensor *sensor;
    size_t count;
    int32_t values[VK_BATCH_VALUES];
} vk_batch;

typedef struct {
    /* From the settings: sets the feed's channels and rate, and poll_us. False if they switch the sensor off. */
    bool (*configure)(vk_sensor *sensor);
    /* VK_BUSY, with due_us set, until it samples. */
    vk_status (*start)(vk_sensor *sensor, bool afresh);
    /* Gives all that waits to vk_batch_add, and what it knows of the time to vk_sensor_sync. */
    vk_status (*read)(vk_sensor *sensor, vk_batch *batch);
    void (*stop)(vk_sensor *sensor);
    void (*notice)(vk_sensor *sensor, const vk_notice *notice); /* May be NULL. */
    vk_pin supply;
    vk_progress started, done;
} vk_sensor_methods;

/* The room is the feed's. With `always` or `on_demand` its frames are only analysed, and it needs none. */
struct vk_sensor {
    vk_part part;
    volatile bool ready; /* For an interrupt to set: read now. */
    bool enabled, powered, running;
    bool joined;   /* The feed has had frames since the chip last started. */
    bool measured; /* base_frame and base_us are known. */
    vk_feed feed;
    uint32_t poll_us;   /* The longest time between two reads; 0 to read at every step. */
    int32_t latency_us; /* A frame tells of the body this long before it was ready. */
    int64_t due_us, heard_us;
    int64_t frame; /* The number of the next since the chip started. */
    int64_t sync_frame, sync_us, base_frame, base_us;
};

void vk_sensor_init(vk_part *part);
int64_t vk_sensor_step(vk_part *part);
void vk_sensor_notice(vk_part *part, const vk_notice *notice);

/* Among the fields of a vk_part_type. */
#define VK_SENSOR(sensor_methods)                                                                                      \
    .init = vk_sensor_init, .step = vk_sensor_step, .notice = vk_sensor_notice, .methods = (sensor_methods)

/* The settings have it on, and it is not an optional one that was found missing. */
static inline bool vk_sensor_is_there(const vk_sensor *sensor) {
    return sensor->enabled && sensor->part.health != VK_ERR_NOT_FOUND;
}

/* Of one that is `on_demand`: it runs between these two calls, and its frames from from_us on are analysed. */
void vk_sensor_open(vk_sensor *sensor, int64_t from_us);
void vk_sensor_close(vk_sensor *sensor);

/* A vk_frame_sink, whose user is a vk_batch. */
void vk_batch_add(void *user, const int32_t *values, uint32_t lost);

/* Sends on the frames so far, before something changes that only concerns later ones. */
void vk_batch_flush(vk_batch *batch);

/* The frame last added was ready between these two times. */
void vk_sensor_sync(vk_batch *batch, int64_t earliest_us, int64_t latest_us);

/* Likewise for a chip with a FIFO that has just been emptied, and was last seen to make a frame at seen_us. */
void vk_sensor_sync_pace(vk_batch *batch, const vk_pace *pace, int64_t seen_us);

/* From the low 32 bits of a recent time, which is all that an interrupt can hand over at once, to all of it. */
static inline int64_t vk_recent_time(int64_t now_us, uint32_t low_us) {
    return now_us + (int32_t)(low_us - (uint32_t)now_us);
}

#endif
