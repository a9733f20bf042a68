#include "firmware/device/preview.h"

#include <string.h>

#include "firmware/device/sensor.h"

enum {
    POLL_MS = 100,     /* A sensor that is watched is read this often, however much its FIFO holds. */
    READING_BYTES = 4, /* The most that one of 24 bits takes. */
    GATHER_MS = 60,    /* A message waits this long for more frames, */
    LATE_MS = 100,     /* and if then for this long on the link, that is too slow. */
    SETTLE_MS = 500,   /* For a halving to take effect. */
    RECOVER_S = 30,    /* Without trouble; then twice the rate is tried again. */
    MOST_HALVINGS = 5,
    MOST_DIVISOR = 128 /* So many samples of 24 bits fit a sum. */
};

static void slow_down(vk_preview_part *preview) {
    const int64_t now_us = preview->part.device->now_us;
    if (preview->halvings > 0 && now_us < preview->changed_us + SETTLE_MS * VK_US_PER_MS) return;
    if (preview->halvings < MOST_HALVINGS) preview->halvings++;
    preview->changed_us = now_us;
}

static uint8_t divisor_for(const vk_preview_part *preview, const vk_feed *feed) {
    const uint32_t rate_hz = feed->frames / feed->seconds, trace_hz = preview->link->news.trace_hz;
    const uint32_t slowed_hz = trace_hz >> preview->halvings ? trace_hz >> preview->halvings : 1;
    const uint32_t divisor = (rate_hz + slowed_hz - 1) / slowed_hz;
    return (uint8_t)(divisor < MOST_DIVISOR ? divisor : MOST_DIVISOR);
}

static bool is_waveform(const vk_feed *feed) {
    const vk_kind kind = feed->channels[0].kind;
    return feed->stream && feed->channel_count <= VK_PREVIEW_CHANNELS && feed->frames >= feed->seconds &&
           kind >= VK_KIND_ECG && kind <= VK_KIND_RESPIRATION;
}

static vk_preview_lane *lane_of(vk_preview_part *preview, const vk_feed *feed) {
    for (size_t i = 0; i < VK_PREVIEW_LANES; i++)
        if (preview->lanes[i].feed == feed) return &preview->lanes[i];
    return NULL;
}

/* `time_us` is that of the last frame in the sums. */
static void begin_message(const vk_preview_part *preview, vk_preview_lane *lane, int64_t time_us) {
    const vk_device *device = preview->part.device;
    const int64_t middle_us = time_us - lane->feed->period_ns * (lane->summed - 1) / 2000;
    const int64_t waited_us = vk_later(device->now_us - middle_us, 0);
    lane->due_us = device->now_us + vk_later(GATHER_MS * VK_US_PER_MS - waited_us, 0);
    lane->time_ms = (uint32_t)(vk_later(middle_us - device->session.origin_us + VK_US_PER_MS / 2, 0) / VK_US_PER_MS);
    lane->period_us = (uint32_t)(lane->feed->period_ns * lane->summed / 1000);
    lane->first_channel = (uint8_t)(lane->feed->first_channel - 1);
    lane->channel_count = lane->feed->channel_count;
    memset(lane->last, 0, sizeof lane->last);
}

static void add_mean(vk_preview_part *preview, vk_preview_lane *lane, int64_t time_us) {
    if (lane->size + lane->channel_count * READING_BYTES > VK_PREVIEW_BYTES) vk_link_send_trace(preview->link);
    if (lane->closed) return;
    if (lane->size == 0) begin_message(preview, lane, time_us);
    vk_packer packer = {lane->bytes, sizeof lane->bytes, lane->size};
    for (size_t i = 0; i < lane->channel_count; i++) {
        const int32_t mean = lane->missing >> i & 1 ? VK_MISSING : lane->sums[i] / lane->summed;
        vk_pack_reading(&packer, mean, lane->last[i]);
        if (mean != VK_MISSING) lane->last[i] = mean;
    }
    lane->closed = packer.size > packer.capacity;
    if (lane->closed) slow_down(preview);
    if (!lane->closed) lane->size = (uint8_t)packer.size;
    if (lane->size > sizeof lane->bytes / 2) lane->due_us = vk_sooner(lane->due_us, preview->part.device->now_us);
}

static void restart_sums(vk_preview_lane *lane) {
    memset(lane->sums, 0, sizeof lane->sums);
    lane->summed = lane->missing = 0;
}

static void take_frames(vk_preview_part *preview, vk_preview_lane *lane, const vk_notice *notice) {
    const size_t width = lane->feed->channel_count;
    const uint8_t divisor = divisor_for(preview, lane->feed);
    if (!notice->frames || (divisor != lane->divisor && lane->size == 0)) {
        lane->closed = lane->size > 0;
        if (lane->size == 0) lane->divisor = divisor;
        restart_sums(lane);
    }
    for (size_t frame = 0; notice->frames && frame < notice->count; frame++) {
        for (size_t i = 0; i < width; i++) {
            const int32_t sample = notice->frames[frame * width + i];
            if (sample == VK_MISSING) lane->missing |= (uint8_t)(1 << i);
            if (sample != VK_MISSING) lane->sums[i] += sample;
        }
        if (++lane->summed < lane->divisor) continue;
        add_mean(preview, lane, notice->time_us + (int64_t)frame * lane->feed->period_ns / 1000);
        restart_sums(lane);
    }
    preview->part.device->step_again = true;
}

static void hurry_sensor(vk_device *device, const vk_feed *feed) {
    for (size_t i = 0; i < vk_profile_of(device)->part_count; i++) {
        vk_sensor *sensor = (vk_sensor *)vk_device_part(device, i);
        if (vk_profile_of(device)->parts[i].type->step == vk_sensor_step && &sensor->feed == feed)
            sensor->due_us = vk_sooner(sensor->due_us, device->now_us + POLL_MS * VK_US_PER_MS);
    }
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_preview_part *preview = (vk_preview_part *)part;
    if (preview->link->news.trace_hz == 0) return;
    if (news->kind == VK_NOTICE_DESCRIBE) memset(preview->lanes, 0, sizeof preview->lanes);
    if (news->kind != VK_NOTICE_FRAMES || !is_waveform(news->feed)) return;
    vk_preview_lane *lane = lane_of(preview, news->feed);
    if (!lane) lane = lane_of(preview, NULL);
    if (!lane) return;
    lane->feed = news->feed;
    take_frames(preview, lane, news);
    hurry_sensor(part->device, news->feed);
}

static void compose(vk_part *part, vk_packer *message) {
    vk_preview_part *preview = (vk_preview_part *)part;
    const int64_t now_us = part->device->now_us;
    for (size_t i = 0; i < VK_PREVIEW_LANES && message->size == 0 && preview->link->news.trace_hz > 0; i++) {
        vk_preview_lane *lane = &preview->lanes[preview->next_lane];
        preview->next_lane = (uint8_t)((preview->next_lane + 1) % VK_PREVIEW_LANES);
        if (lane->size == 0 || now_us < lane->due_us) continue;
        if (now_us > lane->due_us + LATE_MS * VK_US_PER_MS) slow_down(preview);
        vk_pack_byte(message, VK_MESSAGE_TRACE);
        vk_pack_byte(message, lane->first_channel);
        vk_pack_byte(message, lane->channel_count);
        vk_pack_number(message, lane->time_ms);
        vk_pack_number(message, lane->period_us);
        for (size_t k = 0; k < lane->size; k++) vk_pack_byte(message, lane->bytes[k]);
        lane->size = 0;
        lane->closed = false;
    }
}

static int64_t step(vk_part *part) {
    vk_preview_part *preview = (vk_preview_part *)part;
    const int64_t now_us = part->device->now_us;
    int64_t next_us = VK_NEVER_US;
    if (preview->link->news.trace_hz == 0) preview->halvings = 0;
    if (preview->halvings > 0 && now_us >= preview->changed_us + RECOVER_S * VK_US_PER_S) {
        preview->halvings--;
        preview->changed_us = now_us;
    }
    for (vk_preview_lane *lane = preview->lanes; lane < preview->lanes + VK_PREVIEW_LANES; lane++) {
        if (preview->link->news.trace_hz == 0 && lane->feed) memset(lane, 0, sizeof *lane);
        if (lane->size > 0 && lane->due_us > now_us) next_us = vk_sooner(next_us, lane->due_us);
    }
    return next_us;
}

static void init(vk_part *part) {
    vk_link_part *link = ((vk_preview_part *)part)->link = vk_link_of(part);
    link->preview = part;
    link->compose_trace = compose;
}

const vk_part_type vk_preview_type = {.init = init, .step = step, .notice = notice};
