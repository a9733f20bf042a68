#include "firmware/device/sensor.h"

enum {
    SILENCE_MS = 1500,      /* A sensor that gives nothing for this long has failed. */
    SHORTEST_BASE_MS = 100, /* The period is measured over at least this time, */
    BASE_OVER_DOUBT = 500,  /* and at least this many times the doubt about a frame's time. */
    NS_PER_US = 1000
};

static const vk_sensor_methods *methods_of(const vk_sensor *sensor) { return sensor->part.fitting->type->methods; }

static bool is_stored(const vk_sensor *sensor) {
    return !sensor->part.fitting->always && !sensor->part.fitting->on_demand;
}

/* ---- The chip's clock. ---- */

static int64_t ready_time(const vk_sensor *sensor, int64_t frame) {
    return sensor->sync_us + (frame - sensor->sync_frame) * sensor->feed.period_ns / NS_PER_US;
}

void vk_sensor_sync(vk_batch *batch, int64_t earliest_us, int64_t latest_us) {
    vk_sensor *sensor = batch->sensor;
    const int64_t frame = sensor->frame - 1;
    if (frame < 0) return;
    sensor->sync_us = vk_sooner(vk_later(ready_time(sensor, frame), earliest_us), latest_us);
    sensor->sync_frame = frame;
    if (!sensor->measured) {
        sensor->measured = true;
        sensor->base_frame = frame;
        sensor->base_us = sensor->sync_us;
    }
    const int64_t span_us = sensor->sync_us - sensor->base_us, frames = frame - sensor->base_frame;
    if (frames > 0 && span_us >= vk_later(SHORTEST_BASE_MS * VK_US_PER_MS, BASE_OVER_DOUBT * (latest_us - earliest_us)))
        sensor->feed.period_ns = span_us * NS_PER_US / frames;
}

void vk_sensor_sync_pace(vk_batch *batch, const vk_pace *pace, int64_t seen_us) {
    if (pace->frames != batch->sensor->frame) return; /* A loss is yet to be told. */
    const int64_t earliest_us = vk_later(pace->last_us - batch->sensor->feed.period_ns / NS_PER_US, seen_us);
    vk_sensor_sync(batch, vk_sooner(earliest_us, pace->last_us), pace->last_us);
}

/* ---- From frames to the feed. ---- */

static int64_t end_of_window(const vk_sensor *sensor) {
    return sensor->part.fitting->always ? VK_NEVER_US : sensor->part.device->session.end_us;
}

/* How many of `count` frames from time_us on come before limit_us. */
static size_t frames_before(const vk_feed *feed, int64_t time_us, size_t count, int64_t limit_us) {
    if (limit_us <= time_us) return 0;
    if (limit_us - time_us > (int64_t)count * feed->period_ns / NS_PER_US) return count;
    return (size_t)vk_sooner((int64_t)count, ((limit_us - time_us) * NS_PER_US - 1) / feed->period_ns + 1);
}

/* The last `count` frames; a gap if there are no values. */
static void deliver(vk_sensor *sensor, const int32_t *values, size_t count) {
    vk_device *device = sensor->part.device;
    vk_feed *feed = &sensor->feed;
    if (!feed->open || count == 0) return;
    int64_t time_us = ready_time(sensor, sensor->frame - (int64_t)count) - sensor->latency_us;
    const size_t early = sensor->joined ? 0 : frames_before(feed, time_us, count, feed->next_us);
    const size_t in_time = frames_before(feed, time_us, count, end_of_window(sensor));
    if (in_time <= early) return;
    time_us += (int64_t)early * feed->period_ns / NS_PER_US;
    if (!sensor->joined) vk_feed_skip_until(device, feed, time_us);
    sensor->joined = true;
    vk_feed_push(device, feed, values ? values + early * feed->channel_count : NULL, in_time - early, time_us);
}

void vk_batch_flush(vk_batch *batch) {
    deliver(batch->sensor, batch->values, batch->count);
    batch->count = 0;
}

void vk_batch_add(void *user, const int32_t *values, uint32_t lost) {
    vk_batch *batch = user;
    vk_sensor *sensor = batch->sensor;
    const size_t width = sensor->feed.channel_count;
    if (lost > 0 || (batch->count + 1) * width > VK_BATCH_VALUES) vk_batch_flush(batch);
    if (lost > 0) {
        sensor->frame += lost;
        deliver(sensor, NULL, lost);
    }
    int32_t *frame = batch->values + batch->count++ * width;
    for (size_t i = 0; i < width; i++) frame[i] = values[i];
    sensor->frame++;
}

/* ---- On and off. ---- */

static void switch_off(vk_sensor *sensor) {
    if (!sensor->powered) return;
    methods_of(sensor)->stop(sensor);
    vk_device_set_pin(sensor->part.device, methods_of(sensor)->supply, false);
    sensor->powered = sensor->running = sensor->joined = false;
}

void vk_sensor_open(vk_sensor *sensor, int64_t from_us) {
    sensor->joined = false;
    vk_feed_open(sensor->part.device, &sensor->feed, from_us);
    if (!vk_part_has_failed(&sensor->part)) vk_device_announce(sensor->part.device, methods_of(sensor)->started);
}

static void close_feed(vk_sensor *sensor) {
    vk_device *device = sensor->part.device;
    if (!sensor->feed.open) return;
    if (!sensor->running) vk_feed_skip_until(device, &sensor->feed, vk_sooner(end_of_window(sensor), device->now_us));
    if (!vk_part_has_failed(&sensor->part)) vk_device_announce(device, methods_of(sensor)->done);
    vk_feed_close(device, &sensor->feed);
}

static void fail(vk_sensor *sensor, vk_status status) {
    vk_device *device = sensor->part.device;
    switch_off(sensor);
    sensor->due_us = vk_part_fail(&sensor->part, status);
    if (sensor->feed.open) vk_feed_skip_until(device, &sensor->feed, vk_sooner(end_of_window(sensor), device->now_us));
}

static void start(vk_sensor *sensor) {
    vk_device *device = sensor->part.device;
    const bool afresh = !sensor->powered;
    sensor->powered = true;
    if (afresh) vk_device_set_pin(device, methods_of(sensor)->supply, true);
    const vk_status status = methods_of(sensor)->start(sensor, afresh);
    if (status == VK_BUSY) return;
    if (status != VK_OK) {
        fail(sensor, status);
        return;
    }
    sensor->running = true;
    sensor->measured = false;
    sensor->frame = 0;
    sensor->sync_frame = -1;
    sensor->sync_us = sensor->heard_us = vk_device_time(device);
    sensor->due_us = sensor->heard_us + sensor->poll_us;
}

static void read(vk_sensor *sensor) {
    const int64_t now_us = sensor->part.device->now_us, frame = sensor->frame;
    vk_batch batch;
    batch.sensor = sensor;
    batch.count = 0;
    sensor->ready = false;
    sensor->due_us = now_us + sensor->poll_us;
    vk_status status = methods_of(sensor)->read(sensor, &batch);
    vk_batch_flush(&batch);
    if (status == VK_OK && sensor->frame != frame) {
        sensor->heard_us = now_us;
        vk_part_succeed(&sensor->part);
    }
    if (status == VK_OK && now_us - sensor->heard_us >= SILENCE_MS * VK_US_PER_MS) status = VK_ERR_TIMEOUT;
    if (status != VK_OK) fail(sensor, status);
}

void vk_sensor_close(vk_sensor *sensor) {
    if (sensor->running && sensor->feed.open) read(sensor);
    close_feed(sensor);
    switch_off(sensor);
}

static bool stands_by(const vk_device *device) {
    return device->state <= VK_DEVICE_ASLEEP || device->vitals[VK_VITAL_WORN] == 0 || device->charging;
}

static bool is_wanted(const vk_sensor *sensor) {
    const vk_device *device = sensor->part.device;
    const vk_fitting *fitting = sensor->part.fitting;
    if (sensor->part.health == VK_BUSY || sensor->feed.open) return true;
    if (!vk_sensor_is_there(sensor) || !is_stored(sensor)) return false;
    return device->state == VK_DEVICE_STARTING || (device->state == VK_DEVICE_WAITING && fitting->waits_for_finger);
}

int64_t vk_sensor_step(vk_part *part) {
    vk_sensor *sensor = (vk_sensor *)part;
    vk_device *device = part->device;
    if (part->fitting->always) {
        const bool on = sensor->enabled && !stands_by(device) && device->state != VK_DEVICE_TESTING;
        if (on && !sensor->feed.open) vk_sensor_open(sensor, device->now_us);
        if (!on) close_feed(sensor);
    }
    if (!is_wanted(sensor)) {
        switch_off(sensor);
        return VK_NEVER_US;
    }
    if (!sensor->running) {
        if (device->now_us >= sensor->due_us) start(sensor);
    } else if (sensor->ready || device->now_us >= sensor->due_us) {
        read(sensor);
    }
    /* Nothing waits for a finger that a failed sensor cannot see. */
    if (part->fitting->waits_for_finger && device->state == VK_DEVICE_WAITING && vk_part_has_failed(part))
        vk_device_enter(device, VK_DEVICE_STARTING);
    const bool at_every_step = sensor->running && sensor->poll_us == 0;
    return at_every_step ? sensor->heard_us + SILENCE_MS * VK_US_PER_MS : sensor->due_us;
}

/* ---- Following the device. ---- */

static void configure(vk_sensor *sensor) {
    close_feed(sensor);
    switch_off(sensor);
    sensor->enabled = methods_of(sensor)->configure(sensor);
    sensor->feed.period_ns = vk_feed_nominal_period_ns(&sensor->feed);
    sensor->due_us = 0;
}

static void follow_state(vk_sensor *sensor) {
    vk_part *part = &sensor->part;
    const vk_device_state state = part->device->state;
    if (state == VK_DEVICE_TESTING) {
        configure(sensor);
        vk_part_try(part);
    } else if (part->fitting->always) {
        if (!sensor->feed.open) configure(sensor);
    } else if (state == VK_DEVICE_WAITING || state == VK_DEVICE_STARTING) {
        if (sensor->powered || (state == VK_DEVICE_WAITING && !part->fitting->waits_for_finger)) return;
        configure(sensor);
        if (sensor->enabled) vk_part_try(part);
    } else if (state == VK_DEVICE_MEASURING) {
        if (sensor->feed.stream) vk_sensor_open(sensor, part->device->session.from_us);
    } else {
        vk_sensor_close(sensor);
        sensor->feed.stream = 0;
        if (part->health == VK_BUSY) part->health = VK_OK;
    }
}

void vk_sensor_notice(vk_part *part, const vk_notice *notice) {
    vk_sensor *sensor = (vk_sensor *)part;
    if (notice->kind == VK_NOTICE_FRAMES) return;
    if (notice->kind == VK_NOTICE_STATE) follow_state(sensor);
    if (notice->kind == VK_NOTICE_SETTINGS && part->fitting->always) configure(sensor);
    if (notice->kind == VK_NOTICE_DESCRIBE && vk_sensor_is_there(sensor) && is_stored(sensor))
        vk_feed_store(part, &sensor->feed, vk_part_room(part), part->fitting->room_size);
    if (methods_of(sensor)->notice) methods_of(sensor)->notice(sensor, notice);
}

void vk_sensor_init(vk_part *part) {
    const vk_part_type *type = part->fitting->type;
    if (type->interrupt) part->device->interrupted[type->line] = part;
    configure((vk_sensor *)part);
}
