#include "firmware/device/dock.h"

#include <string.h>

#include "core/record/block.h"
#include "core/record/codec.h"
#include "firmware/device/control.h"
#include "firmware/device/decimal.h"

enum { IDLE, CHOOSING, LOOKING_FOR_PULSE, READING, DELETING };

/* Its program waits for exactly so many lines. Those for which there is no value say nan. */
enum {
    TEMPERATURES_ALONE = 1440,
    TEMPERATURES_WITH_PULSE = 960,
    PULSE_READINGS = 72,
    LONGEST_WITH_PULSE_S = 49 * 3600
};
enum { TEMPERATURES, PULSE_RATES, SATURATIONS, SERIES };
enum { MILLIONTHS = 1000000, DECIMALS = 6 };

static const vk_kind kinds[SERIES] = {VK_KIND_TEMPERATURE, VK_KIND_PULSE_RATE, VK_KIND_SPO2};

static bool has_heard(const vk_dock_part *dock, const char *word) {
    uint64_t heard = dock->heard;
    for (size_t i = strlen(word); i-- > 0; heard >>= 8)
        if ((uint8_t)heard != (uint8_t)word[i]) return false;
    return true;
}

/* A command that is repeated while it is being done counts once, and DELETE never cuts a READ short. */
static void hear(vk_part *part, uint8_t byte) {
    vk_dock_part *dock = (vk_dock_part *)part;
    dock->heard = dock->link->serial_peer ? 0 : dock->heard << 8 | byte;
    if (dock->job != IDLE) return;
    if (has_heard(dock, "READ")) dock->job = CHOOSING;
    if (has_heard(dock, "DELETE")) dock->job = DELETING;
    if (dock->job != IDLE) part->device->step_again = true;
}

/* ---- Walking through the blocks. ---- */

static void take_description(vk_dock_series *series, vk_kind kind, vk_unpacker *body) {
    const vk_stream_head stream = vk_unpack_stream(body);
    for (uint8_t i = 0; i < stream.channel_count && series->gain == 0; i++) {
        const vk_channel_info channel = vk_unpack_channel(body);
        if (body->failed || channel.kind != kind || stream.frames != 1 || stream.channel_count > VK_DOCK_MOST_CHANNELS)
            continue;
        series->gain = (int32_t)channel.gain; /* Whole numbers, as the device's own all are. */
        series->zero = (int32_t)channel.zero;
        series->period_s = stream.seconds;
        series->stream = stream.stream;
        series->channel = i;
        series->channel_count = stream.channel_count;
    }
}

/* A value's line follows from its time, so a loss of power shifts none. */
static void take_samples(vk_dock_part *dock, int64_t time_us, vk_unpacker *body) {
    vk_dock_series *series = &dock->series;
    const vk_samples_head samples = vk_unpack_samples(body, time_us);
    if (body->failed || samples.stream != series->stream || samples.channel_count != series->channel_count) return;
    const int64_t period_us = series->period_s * VK_US_PER_S;
    const int64_t line = (time_us + period_us / 2) / period_us - (int64_t)(samples.latest.frame - samples.first_frame);
    series->first_line = (uint32_t)vk_sooner(vk_later(line, 0), UINT16_MAX);
    series->frame = 0;
    series->frame_count = samples.frame_count;
    series->bits_at = (uint8_t)(body->bytes - dock->block);
    series->bits_size = (uint8_t)body->size;
}

/* It passes over damage, and over blocks that are too long for it: those hold no slow samples. */
static vk_status read_block(vk_dock_part *dock, vk_store *store) {
    vk_dock_series *series = &dock->series;
    size_t count = 0;
    const vk_status status = vk_store_read(store, dock->id, series->offset, dock->block, sizeof dock->block, &count);
    if (status == VK_BUSY) return status;
    series->ended = status != VK_OK || count < VK_BLOCK_LEAD_BYTES;
    const size_t size = series->ended ? 0 : vk_block_size(dock->block);
    const bool is_sound = size > VK_CRC_BYTES && size <= count && vk_crc_holds(dock->block, size);
    const uint8_t *next = series->ended ? NULL : memchr(dock->block + 1, VK_BLOCK_FIRST_BYTE, count - 1);
    series->offset += is_sound ? size : next ? (size_t)(next - dock->block) : count;
    if (!is_sound) return VK_OK;
    vk_unpacker body = {.bytes = dock->block, .size = size - VK_CRC_BYTES};
    const vk_block_head head = vk_unpack_head(&body);
    if (head.type == VK_BLOCK_STREAM) take_description(series, kinds[dock->which], &body);
    if (head.type == VK_BLOCK_SAMPLES && series->gain > 0 && series->period_s > 0)
        take_samples(dock, head.time_us, &body);
    return VK_OK;
}

static int32_t next_sample(vk_dock_part *dock) {
    vk_dock_series *series = &dock->series;
    vk_channel_state states[VK_DOCK_MOST_CHANNELS];
    int32_t frame[VK_DOCK_MOST_CHANNELS];
    if (series->ended || series->line < series->first_line) return VK_MISSING;
    const bool decodes = vk_codec_decode_frame(states, dock->block + series->bits_at, series->bits_size,
                                               series->channel_count, series->frame++, frame);
    return decodes ? frame[series->channel] : VK_MISSING;
}

/* ---- Lines. ---- */

/* As printf's %f, which rounds a tie to even. */
static size_t write_value(char *text, const vk_dock_series *series, int32_t sample) {
    const int64_t counts = (int64_t)sample - series->zero, scaled = (counts < 0 ? -counts : counts) * MILLIONTHS;
    int64_t value = scaled / series->gain;
    value += 2 * (scaled % series->gain) + value % 2 > series->gain;
    size_t size = 0;
    if (counts < 0) text[size++] = '-';
    size += vk_decimal_write(text + size, (int32_t)(value / MILLIONTHS));
    char decimals[VK_DECIMAL_BYTES];
    vk_decimal_write(decimals, (int32_t)(value % MILLIONTHS + MILLIONTHS));
    decimals[0] = '.';
    memcpy(text + size, decimals, 1 + DECIMALS);
    return size + 1 + DECIMALS;
}

static void begin_series(vk_dock_part *dock, uint8_t job, uint8_t which) {
    dock->job = job;
    dock->which = which;
    dock->series = (vk_dock_series){0};
}

static void write_line(vk_dock_part *dock) {
    const int32_t sample = next_sample(dock);
    size_t size = strlen("nan");
    memcpy(dock->text, "nan", sizeof "nan");
    if (sample != VK_MISSING) size = write_value(dock->text, &dock->series, sample);
    memcpy(dock->text + size, "\r\n", sizeof "\r\n");
    dock->text_size = (uint8_t)(size + strlen("\r\n"));
    dock->text_sent = 0;
    const unsigned temperatures = dock->has_pulse ? TEMPERATURES_WITH_PULSE : TEMPERATURES_ALONE;
    if (++dock->series.line < (dock->which == TEMPERATURES ? temperatures : PULSE_READINGS)) return;
    begin_series(dock, dock->has_pulse && dock->which + 1 < SERIES ? READING : IDLE, dock->which + 1);
}

/* The longest: a patch that gets its power in the dock has just begun another. */
static vk_status choose_recording(vk_dock_part *dock, vk_store *store) {
    const vk_store_info memory = vk_store_describe(store);
    uint64_t longest = 0;
    dock->id = 0;
    for (uint32_t id = memory.first_id; id - memory.first_id < memory.count; id++) {
        vk_store_entry entry = {0};
        if (vk_store_find(store, id, &entry) == VK_BUSY) return VK_BUSY;
        if (entry.size < longest) continue;
        longest = entry.size;
        dock->id = id;
    }
    /* The reader takes pulse and oxygen only with 48 h of temperatures, and a longer recording must lose none. */
    vk_record_progress progress = {0};
    if (dock->id && vk_store_summarise(store, dock->id, &progress) == VK_BUSY) return VK_BUSY;
    dock->has_pulse = false;
    if (progress.time_us > LONGEST_WITH_PULSE_S * VK_US_PER_S)
        begin_series(dock, READING, TEMPERATURES);
    else
        begin_series(dock, LOOKING_FOR_PULSE, PULSE_RATES);
    return VK_OK;
}

static vk_status read_on(vk_dock_part *dock) {
    const vk_dock_series *series = &dock->series;
    vk_store *store = NULL;
    const vk_status status = vk_device_open_store(dock->part.device, &store);
    if (status != VK_OK) return status;
    if (dock->job == CHOOSING) return choose_recording(dock, store);
    if (!series->ended && series->frame == series->frame_count) return read_block(dock, store);
    if (dock->job == READING) {
        write_line(dock);
    } else {
        dock->has_pulse = !series->ended;
        begin_series(dock, READING, TEMPERATURES);
    }
    return VK_OK;
}

static vk_status delete_all(vk_dock_part *dock) {
    if (vk_device_stop(dock->part.device, VK_END_PEER) == VK_OK) return VK_BUSY;
    const vk_status status = vk_link_erase(dock->link, false);
    if (status == VK_OK) dock->job = IDLE;
    return status;
}

static int64_t step(vk_part *part) {
    vk_dock_part *dock = (vk_dock_part *)part;
    const vk_serial *serial = &part->device->port->serial;
    if (dock->link->serial_peer) dock->job = dock->text_size = dock->text_sent = IDLE;
    if (dock->text_sent < dock->text_size)
        dock->text_sent += (uint8_t)serial->write(serial->user, (const uint8_t *)dock->text + dock->text_sent,
                                                  (size_t)(dock->text_size - dock->text_sent));
    if (dock->text_sent < dock->text_size || dock->job == IDLE) return VK_NEVER_US;
    const vk_status status = dock->job == DELETING ? delete_all(dock) : read_on(dock);
    if (status != VK_OK && status != VK_BUSY) dock->job = IDLE;
    return status == VK_OK ? part->device->now_us : VK_NEVER_US;
}

static void init(vk_part *part) {
    vk_link_part *link = ((vk_dock_part *)part)->link = vk_link_of(part);
    link->dock = part;
    link->hear_byte = hear;
}

const vk_part_type vk_dock_type = {.init = init, .step = step};
