#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/formats/formats.h"
#include "tests/support/testing.h"
#include "tests/support/toy_device.h"

enum { INTERVALS_SOURCE = 22 };

static void read_made(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    (void)recording;
    for (size_t i = 0; i < count; i++, first++) {
        bool in_gap = source < 20 && first >= 3000 && first < 9000;
        samples[i] = in_gap                       ? VK_MISSING
                     : source == INTERVALS_SOURCE ? 600 + (int32_t)(first * 37 % 400)
                                                  : toy_sample(source % 3, first + source);
    }
}

static vk_channel *add(vk_recording *recording, vk_kind kind, double rate_hz, int64_t count) {
    char *name = vk_format_text("\xC2\xB5%zu", recording->channel_count);
    vk_channel *channel = vk_recording_add_channel(recording, name, kind == VK_KIND_INTERVALS ? "ms" : "mV", kind);
    channel->rate_hz = rate_hz, channel->count = count;
    if (kind != VK_KIND_INTERVALS)
        channel->gain = -1 / 3.0, channel->zero = 0.1, channel->lowest = -5, channel->highest = INT32_MAX;
    free(name);
    return channel;
}

static void anchor(vk_channel *channel, int64_t sample, double time_s) {
    *VK_APPEND(channel->anchors, channel->anchor_count) = (vk_anchor){sample, time_s};
}

static vk_recording awkward_recording(void) {
    vk_recording made = {.duration_s = 4000,
                         .has_start = true,
                         .start_s = -1e9 - 0.25,
                         .has_zone = true,
                         .zone_minutes = -210,
                         .reader.read = read_made};
    vk_recording_add_path(&made, "made");
    for (int i = 0; i < 18; i++) add(&made, VK_KIND_ECG, 128, 10000);
    anchor(add(&made, VK_KIND_RESPIRATION, 1000 / 7.3, 12000), -40, 2.5);
    vk_channel *drifting = add(&made, VK_KIND_PPG, 50, 15000);
    for (int i = 0; i < 30; i++) anchor(drifting, i * 510 + i % 2 * 450, (i * 510 + i % 2 * 450) * 0.02 + i % 3 * 0.1);
    add(&made, VK_KIND_TEMPERATURE, 1 / 180.0, 20);
    add(&made, VK_KIND_SPO2, 1, 0);
    anchor(add(&made, VK_KIND_INTERVALS, 0, 1000), 700, 900.5);
    vk_recording_add_mark(&made, VK_MARK_RHYTHM, VK_EVERY_CHANNEL, -1, -1, "(AFIB");
    vk_recording_add_mark(&made, VK_MARK_LEAD_OFF, 19, 10, 200.5, "");
    vk_recording_add_mark(&made, VK_MARK_BEAT, 17, 3999.000001, 3999.000001, "V");
    vk_recording_add_fact(&made, "subject", "a=b");
    return made;
}

static void assert_same_channel(vk_recording *made, vk_recording *read, size_t number) {
    static int32_t expected[15000], samples[15000];
    const vk_channel *a = &made->channels[number], *b = &read->channels[number];
    assert_true(strcmp(a->name, b->name) == 0 && strcmp(a->unit, b->unit) == 0 && a->kind == b->kind);
    assert_true(a->rate_hz == b->rate_hz && a->gain == b->gain && a->zero == b->zero);
    assert_true(a->lowest == b->lowest && a->highest == b->highest && a->count == b->count);
    if (a->anchor_count <= 1) assert_int_equal(b->anchor_count, a->anchor_count);
    vk_recording_read(made, a, 0, (size_t)a->count, expected);
    vk_recording_read(read, b, 0, (size_t)a->count, samples);
    assert_memory_equal(samples, expected, (size_t)a->count * sizeof *samples);
    for (int64_t i = 0; i < a->count; i += 7)
        assert_near(vk_channel_time(b, (double)i), vk_channel_time(a, (double)i), 3e-3);
}

static void everything_comes_back(void **state) {
    (void)state;
    vk_recording made = awkward_recording(), read;
    vk_error error;
    const char *path = scratch_path("awkward.vkr");
    assert_true(vk_recording_write(&made, path, &error));
    assert_true(vk_recording_open(&read, path, &(vk_open_options){0}, &error));
    assert_true(read.warnings.count == 0 && read.channel_count == made.channel_count &&
                read.mark_count == made.mark_count);
    assert_true(read.duration_s == 4000 && read.has_start && read.start_s == made.start_s && read.has_zone &&
                read.zone_minutes == -210);
    for (size_t i = 0; i < made.channel_count; i++) assert_same_channel(&made, &read, i);
    assert_int_equal(read.channels[INTERVALS_SOURCE].anchors[0].sample, 700);
    for (size_t i = 0; i < made.mark_count; i++) {
        const vk_mark *a = &made.marks[i], *b = &read.marks[i];
        assert_true(a->kind == b->kind && a->source == b->source && a->start_s == b->start_s && a->end_s == b->end_s);
        assert_string_equal(a->text, b->text);
    }
    assert_true(read.fact_count == 1 && strcmp(vk_recording_fact(&read, "subject"), "a=b") == 0);
    vk_recording_close(&made);
    vk_recording_close(&read);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(everything_comes_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
