#include "tests/support/rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/formats/formats.h"
#include "sim/board/wearer.h"

enum { CARD_BYTES = 8 << 20 };

static rig the_rig;
static vk_device_state awaited;

static int64_t us_of(double seconds) { return llround(seconds * 1e6); }

static void close_recording(rig *r) {
    if (r->recording.format) vk_recording_close(&r->recording);
    r->recording = (vk_recording){0};
}

static void listen(vk_part *part, const vk_notice *notice) {
    (void)part;
    if (notice->kind == VK_NOTICE_PROGRESS) the_rig.announced[notice->value]++;
    if (notice->kind == VK_NOTICE_RESULT) the_rig.results[notice->vital] = notice->value;
    if (notice->kind == VK_NOTICE_REPORT) the_rig.reports++;
    if (notice->kind == VK_NOTICE_BLOCK) the_rig.streamed += notice->count;
}

static const vk_profile *with_listener(rig *r, const vk_profile *profile) {
    static const vk_part_type listener = {.notice = listen};
    r->profile = *profile;
    r->profile.parts = memcpy(r->parts, profile->parts, profile->part_count * sizeof *r->parts);
    r->parts[r->profile.part_count++] = (vk_fitting){.type = &listener, .at = (uint16_t)profile->memory_size};
    r->profile.memory_size += sizeof(vk_part);
    for (size_t i = 0; i < VK_VITALS; i++) r->results[i] = VK_MISSING;
    return &r->profile;
}

rig *rig_of(const vk_profile *profile, const rig_options *options) {
    static const rig_options usual = {0};
    rig *r = &the_rig;
    options = options ? options : &usual;
    close_recording(r);
    free(r->cells);
    free(r->board.config.memory);
    memset(r, 0, sizeof *r);
    profile = with_listener(r, profile);

    vk_patient_config person = options->patient ? *options->patient : (vk_patient_config){.seed = 1};
    vk_wear(profile, &person);
    assert_int_equal(vk_patient_init(&r->patient, &person), VK_OK);
    r->body = vk_patient_body(&r->patient);
    const uint32_t chip_size = vk_board_memory_size(profile);
    const uint32_t card_size = options->card_size ? options->card_size : CARD_BYTES;
    r->cells = vk_allocate(chip_size ? chip_size : card_size, 1);
    memset(r->cells, 0xFF, chip_size);
    vk_board_init(&r->board, &(vk_board_config){.profile = profile,
                                                .memory = vk_allocate(1, vk_profile_memory_size(profile)),
                                                .body = &r->body,
                                                .cells = vk_cells_in_array(r->cells),
                                                .card_size = card_size,
                                                .slots = options->slots,
                                                .absent = options->absent,
                                                .seed = person.seed});
    r->device = r->board.device;
    vk_board_set_clock(&r->board, us_of(RIG_CLOCK_S));
    rig_await(r, VK_DEVICE_IDLE, 5);
    return r;
}

rig *rig_new(const char *profile, const rig_options *options) { return rig_of(vk_profile_find(profile), options); }

double rig_now_s(const rig *r) { return (double)vk_board_now_us(&r->board) * 1e-6; }

void rig_run(rig *r, double seconds) { vk_board_run(&r->board, us_of(rig_now_s(r) + seconds)); }

static bool has_arrived(const vk_board *board) { return board->device && board->device->state == awaited; }

void rig_await(rig *r, vk_device_state state, double seconds) {
    awaited = state;
    if (!vk_board_run_until(&r->board, has_arrived, us_of(rig_now_s(r) + seconds)))
        fail_msg("it is %s (%s), not %s", vk_device_state_name(r->device->state), vk_end_name(r->device->session.end),
                 vk_device_state_name(state));
}

void rig_press(rig *r, double seconds) {
    vk_board_set_pin(&r->board, VK_PIN_BUTTON, true);
    rig_run(r, seconds);
    vk_board_set_pin(&r->board, VK_PIN_BUTTON, false);
    rig_run(r, 0.05);
}

void rig_set(rig *r, const char *name, const char *value) {
    assert_int_equal(vk_device_set(r->device, name, value), VK_OK);
}

double rig_start(rig *r, vk_mode mode, double seconds) {
    assert_int_equal(vk_device_start(r->device, mode, (uint32_t)llround(seconds * 1000)), VK_OK);
    rig_await(r, VK_DEVICE_MEASURING, 5);
    return (double)r->device->session.origin_us * 1e-6;
}

double rig_record(rig *r, double seconds) {
    const double origin_s = rig_start(r, VK_MODE_STORE, seconds);
    rig_await(r, VK_DEVICE_IDLE, (double)r->device->plan.duration_ms / 1000 + 5);
    return origin_s;
}

vk_recording *rig_download(rig *r) {
    const char *path = scratch_path("rig.vkr");
    FILE *file = fopen(path, "wb");
    vk_store_info memory;
    uint8_t bytes[4096];
    size_t count = sizeof bytes;
    close_recording(r);
    assert_non_null(file);
    assert_int_equal(vk_device_describe_memory(r->device, &memory), VK_OK);
    for (uint64_t offset = 0; count == sizeof bytes;) {
        vk_store *store = NULL;
        vk_status status = vk_device_open_store(r->device, &store);
        if (status == VK_OK)
            status = vk_store_read(store, memory.first_id + memory.count - 1, offset, bytes, sizeof bytes, &count);
        if (status == VK_BUSY) {
            count = sizeof bytes;
            rig_run(r, 0.01);
            continue;
        }
        assert_int_equal(status, VK_OK);
        offset += fwrite(bytes, 1, count, file);
    }
    fclose(file);
    vk_error error;
    if (!vk_recording_open(&r->recording, path, &(vk_open_options){0}, &error)) fail_msg("%s", error.text);
    return &r->recording;
}

const vk_channel *rig_channel(const rig *r, const char *name) {
    for (size_t i = 0; i < r->recording.channel_count; i++)
        if (strcmp(r->recording.channels[i].name, name) == 0) return &r->recording.channels[i];
    fail_msg("there is no channel %s", name);
    abort();
}

const vk_mark *rig_mark(const rig *r, vk_mark_kind kind, const char *text) {
    for (size_t i = 0; i < r->recording.mark_count; i++)
        if (r->recording.marks[i].kind == kind && strstr(r->recording.marks[i].text, text))
            return &r->recording.marks[i];
    fail_msg("there is no mark of kind %d with \"%s\"", kind, text);
    abort();
}

double rig_value(rig *r, const char *name, double time_s) {
    const vk_channel *channel = rig_channel(r, name);
    int32_t sample = 0;
    vk_recording_read(&r->recording, channel, llround(vk_channel_sample(channel, time_s)), 1, &sample);
    return sample == VK_MISSING ? NAN : (sample - channel->zero) / channel->gain;
}

double rig_missing_s(rig *r, const char *name) {
    const vk_channel *channel = rig_channel(r, name);
    int32_t *samples = vk_allocate((size_t)channel->count + 1, sizeof *samples);
    double missing = 0;
    vk_recording_read(&r->recording, channel, 0, (size_t)channel->count, samples);
    for (int64_t i = 0; i < channel->count; i++) missing += samples[i] == VK_MISSING;
    free(samples);
    return missing / channel->rate_hz;
}

void rig_check_beats(rig *r, double origin_s, double from_s, double to_s, double tolerance_s) {
    vk_patient_beat beats[512];
    const size_t count = vk_patient_beats(&r->patient, origin_s + from_s, origin_s + to_s, beats, VK_COUNT(beats));
    assert_in_range(count, 1, VK_COUNT(beats));
    for (size_t i = 0; i < count; i++) {
        double nearest_s = INFINITY;
        for (size_t k = 0; k < r->recording.mark_count; k++) {
            const vk_mark *mark = &r->recording.marks[k];
            if (mark->kind == VK_MARK_BEAT)
                nearest_s = fmin(nearest_s, fabs(origin_s + mark->start_s - beats[i].time_s));
        }
        assert_near(nearest_s, 0, tolerance_s);
    }
}

double rig_true_rate(rig *r, double from_s, double to_s) {
    vk_patient_beat beats[512];
    const size_t count = vk_patient_beats(&r->patient, from_s, to_s, beats, VK_COUNT(beats));
    assert_in_range(count, 2, VK_COUNT(beats));
    return 60 * (double)(count - 1) / (beats[count - 1].time_s - beats[0].time_s);
}

double rig_vital(const rig *r, vk_vital vital) {
    return r->device->vitals[vital] == VK_MISSING ? NAN : (double)r->device->vitals[vital] / vk_vital_scale(vital);
}

int rig_flashes(rig *r, vk_pin led, double seconds) {
    int flashes = 0;
    bool lit = r->board.pins[led];
    for (const double end_s = rig_now_s(r) + seconds; rig_now_s(r) < end_s; lit = r->board.pins[led]) {
        rig_run(r, 0.005);
        flashes += !lit && r->board.pins[led];
    }
    return flashes;
}

int rig_logged(const rig *r, vk_hardware hardware, uint32_t detail) {
    int count = 0;
    vk_store_error error;
    for (size_t age = 0; vk_device_logged_error(r->device, age, &error); age++)
        count += error.code == hardware && error.detail == detail;
    return count;
}
