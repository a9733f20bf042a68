#include <stdlib.h>
#include <string.h>

#include "core/record/block.h"
#include "core/record/crc.h"
#include "core/record/summary.h"
#include "host/base/memory.h"
#include "host/formats/formats.h"
#include "tests/support/tape.h"
#include "tests/support/testing.h"
#include "tests/support/toy_device.h"

enum { FRAMES = 20000 };

static void start(toy_device *toy, tape *file) {
    toy_prepare(toy, tape_append, file);
    assert_int_equal(vk_recorder_init(&toy->recorder, &toy->config), VK_OK);
}

static void add_event(toy_device *toy, vk_event event) {
    assert_int_equal(vk_recorder_event(&toy->recorder, &event), VK_OK);
}

static tape plain_recording(int64_t frames) {
    tape file = {0};
    toy_device toy;
    start(&toy, &file);
    toy_push_ecg(&toy, 0, frames, 25);
    add_event(&toy, (vk_event){.type = VK_EVENT_LEAD_OFF, .channel = 2, .time_us = 1000000});
    vk_recorder_finish(&toy.recorder, 0, "button");
    return file;
}

static void any_range_reads_in_any_order_at_its_true_time(void **state) {
    (void)state;
    tape file = {0};
    toy_device toy;
    start(&toy, &file);
    toy_push_ecg(&toy, 0, 30000, 25);
    vk_recorder_skip(&toy.recorder, TOY_ECG, 5000);
    toy_push_ecg(&toy, 35000, 30000, 25);
    vk_recorder_finish(&toy.recorder, 0, NULL);
    vk_recording recording = tape_open(&file);
    assert_true(recording.warnings.count == 0 && recording.channels[1].count == 65000 &&
                recording.channels[1].anchor_count == 2);
    vk_random random = {1};
    for (int64_t round = 0, first = 0; round < 400; round++) {
        int32_t samples[3000];
        int channel = (int)vk_random_below(&random, 2);
        size_t count = 1 + vk_random_below(&random, 3000);
        first = round % 4 ? first + vk_random_below(&random, 3000) - 1000 : vk_random_below(&random, 65000);
        vk_recording_read(&recording, &recording.channels[channel], first, count, samples);
        for (int64_t i = 0, at = first; i < (int64_t)count; i++, at++) {
            bool is_there = at >= 0 && at < 65000 && (at < 30000 || at >= 35000);
            assert_int_equal(samples[i], is_there ? toy_sample(channel, at) : VK_MISSING);
        }
        assert_near(vk_channel_time(&recording.channels[channel], (double)first), first / TOY_TRUE_HZ, 1e-5);
    }
    vk_recording_close(&recording);
    free(file.bytes);
}

static void assert_mark(const vk_mark *mark, vk_mark_kind kind, int source, double start_s, double end_s,
                        const char *text) {
    assert_true(mark->kind == kind && mark->source == source && mark->start_s == start_s && mark->end_s == end_s);
    assert_string_equal(mark->text, text);
}

static void events_become_marks_and_facts(void **state) {
    (void)state;
    tape file = {0};
    toy_device toy;
    start(&toy, &file);
    toy_push_ecg(&toy, 0, 100, 25);
    add_event(&toy, (vk_event){.type = VK_EVENT_LEAD_OFF, .channel = 2, .time_us = 1000000});
    add_event(&toy, (vk_event){.type = VK_EVENT_CUFF, .time_us = 3000000, .value_count = 2, .values = {121, 79}});
    add_event(&toy, (vk_event){.type = VK_EVENT_SYMPTOM, .time_us = 2000000});
    add_event(&toy,
              (vk_event){
                  .type = VK_EVENT_VALUE, .time_us = 4000000, .text = "spo2_pct", .value_count = 1, .values = {96500}});
    add_event(&toy, (vk_event){.type = VK_EVENT_EPISODE, .time_us = 5000000, .duration_us = 500000, .text = "st"});
    add_event(&toy, (vk_event){.type = VK_EVENT_LEAD_ON, .channel = 2, .time_us = 6000000});
    add_event(&toy, (vk_event){.type = VK_EVENT_LEAD_OFF, .channel = 1, .time_us = 7000000});
    add_event(&toy, (vk_event){.type = VK_EVENT_FACT, .text = "wrist=right"});
    add_event(&toy, (vk_event){.type = 200, .text = "from a later release"});
    for (int i = 0; i < 80; i++)
        add_event(&toy, (vk_event){.type = VK_EVENT_BEAT, .time_us = (8 + i) * 1000000, .text = i % 9 ? "N" : "V"});
    vk_recorder_finish(&toy.recorder, 90000000, "battery");
    vk_recording recording = tape_open(&file);
    assert_true(recording.mark_count == 86 && recording.duration_s == 90 && recording.zone_minutes == 60);
    assert_mark(&recording.marks[0], VK_MARK_LEAD_OFF, 1, 1, 6, "");
    assert_mark(&recording.marks[1], VK_MARK_SYMPTOM, VK_EVERY_CHANNEL, 2, 2, "");
    assert_mark(&recording.marks[2], VK_MARK_NOTE, VK_EVERY_CHANNEL, 3, 3, "cuff 121/79 mmHg");
    assert_mark(&recording.marks[3], VK_MARK_NOTE, VK_EVERY_CHANNEL, 4, 4, "spo2_pct 96.5");
    assert_mark(&recording.marks[4], VK_MARK_NOTE, VK_EVERY_CHANNEL, 5, 5.5, "st");
    assert_mark(&recording.marks[5], VK_MARK_LEAD_OFF, 0, 7, 90, "");
    for (int i = 0; i < 80; i++)
        assert_mark(&recording.marks[6 + i], VK_MARK_BEAT, VK_EVERY_CHANNEL, 8 + i, 8 + i, i % 9 ? "N" : "V");
    assert_string_equal(vk_recording_fact(&recording, "wrist"), "right");
    assert_string_equal(vk_recording_fact(&recording, "ended"), "battery");
    vk_recording_close(&recording);
    free(file.bytes);
}

static vk_status read_tape(void *user, uint64_t offset, uint8_t *bytes, size_t size, size_t *count) {
    const tape *file = user;
    *count = size < file->size - offset ? size : file->size - offset;
    memcpy(bytes, file->bytes + offset, *count);
    return VK_OK;
}

/* Power fails in the middle of a block, and comes back at frame 9000. Returns where the samples go on. */
static int64_t resume(vk_recording *recording, bool clock_stops, double gain) {
    tape file = {0};
    toy_device toy;
    start(&toy, &file);
    toy_push_ecg(&toy, 0, 5000, 25);
    file.size -= 100;
    toy_prepare(&toy, tape_append, &file);
    vk_channel_info channels[2] = {toy.streams[TOY_ECG].channels[0], toy.streams[TOY_ECG].channels[1]};
    channels[1].gain = gain;
    toy.streams[TOY_ECG].channels = channels;
    vk_record_progress *progress = &toy.config.progress;
    assert_int_equal(vk_summarise(&(vk_byte_source){read_tape, &file, file.size}, progress), VK_OK);
    assert_true(progress->start.time_us == TOY_START_US && progress->parts == 1);
    progress->uncertain = clock_stops;
    assert_int_equal(vk_recorder_init(&toy.recorder, &toy.config), VK_OK);
    int64_t first = clock_stops ? llround((double)progress->time_us / 1e6 * TOY_TRUE_HZ) + 1 : 9000;
    toy_push_ecg(&toy, first, 2000, 25);
    vk_recorder_finish(&toy.recorder, 0, NULL);
    *recording = tape_open(&file);
    assert_true(has_warning(recording, "lost power") && !has_warning(recording, "damaged"));
    assert_string_equal(recording->marks[0].text, "power lost");
    free(file.bytes);
    return first;
}

static void a_resumed_recording_has_its_gap(void **state) {
    (void)state;
    vk_recording recording;
    int32_t samples[2000];
    resume(&recording, false, 200);
    const vk_channel *channel = &recording.channels[0];
    vk_recording_read(&recording, channel, 8999, 2, samples);
    assert_true(channel->count == 11000 && samples[0] == VK_MISSING && samples[1] == toy_sample(0, 9000));
    assert_near(vk_channel_time(channel, 9000), 9000 / TOY_TRUE_HZ, 1e-4);
    assert_null(vk_recording_fact(&recording, "times_uncertain_from_s"));
    vk_recording_close(&recording);

    int64_t first = resume(&recording, true, 200);
    channel = &recording.channels[0];
    vk_recording_read(&recording, channel, channel->count - 2001, 2000, samples);
    assert_int_equal(samples[0], VK_MISSING); /* However short the gap may have been, nothing is joined across it. */
    for (int i = 1; i < 2000; i++) assert_int_equal(samples[i], toy_sample(0, first + i - 1));
    assert_near(vk_channel_true_rate(channel), TOY_TRUE_HZ, 0.1);
    assert_true(vk_recording_fact(&recording, "times_uncertain_from_s") && has_warning(&recording, "uncertain"));
    vk_recording_close(&recording);

    resume(&recording, false, 400);
    assert_true(recording.channel_count == 5 && recording.channels[1].gain == 200 && recording.channels[3].gain == 400);
    assert_near(vk_channel_time(&recording.channels[3], 0), 9000 / TOY_TRUE_HZ, 1e-4);
    vk_recording_close(&recording);
}

/* Which frames lie in blocks that have no byte between `from` and `to`. */
static void find_untouched(const tape *file, size_t from, size_t to, bool *untouched) {
    for (size_t at = 0, size; at < file->size; at += size) {
        vk_unpacker block = {.bytes = file->bytes + at, .size = size = vk_block_size(file->bytes + at)};
        if (vk_unpack_head(&block).type != VK_BLOCK_SAMPLES) continue;
        vk_samples_head samples = vk_unpack_samples(&block, 0);
        memset(untouched + samples.first_frame, at + size <= from || at >= to, samples.frame_count);
    }
}

static void damage_costs_only_the_blocks_that_it_touched(void **state) {
    (void)state;
    static bool untouched[FRAMES];
    static int32_t samples[FRAMES];
    tape whole = plain_recording(FRAMES);
    for (uint64_t seed = 0; seed < 150; seed++) {
        vk_random random = {seed};
        size_t size = 1 + vk_random_below(&random, 1U << vk_random_below(&random, 15));
        size_t from = seed % 5 == 0   ? 0
                      : seed % 5 == 1 ? whole.size - size
                                      : vk_random_below(&random, (uint32_t)(whole.size - size));
        tape file = {0};
        tape_append(&file, whole.bytes, from);
        for (size_t i = 0; i < size && seed % 3 > 0; i++) {
            uint8_t byte = seed % 3 == 1 ? 0 : (uint8_t)(whole.bytes[from + i] ^ 1 << vk_random_below(&random, 8));
            tape_append(&file, &byte, 1);
        }
        tape_append(&file, whole.bytes + from + size, whole.size - from - size);
        find_untouched(&whole, from, from + size, untouched);
        vk_recording recording = tape_open(&file);
        assert_true(recording.warnings.count > 0 || memcmp(file.bytes, whole.bytes, whole.size) == 0);
        assert_true(recording.start_s == TOY_START_US / 1e6 && recording.channels[0].gain == 20971.52);
        vk_recording_read(&recording, &recording.channels[0], 0, FRAMES, samples);
        for (int i = 0; i < FRAMES; i++)
            if (untouched[i] || samples[i] != VK_MISSING) assert_int_equal(samples[i], toy_sample(0, i));
        for (int i = 0; i < FRAMES; i += 500)
            assert_near(vk_channel_time(&recording.channels[0], i), i / TOY_TRUE_HZ, 1e-4);
        vk_recording_close(&recording);
        free(file.bytes);
    }
    free(whole.bytes);
}

static void samples_are_read_even_with_no_description_left(void **state) {
    (void)state;
    tape file = plain_recording(3000), middle = {file.bytes + 500, file.size - 1000, 0};
    vk_recording recording = tape_open(&middle);
    int32_t sample;
    vk_recording_read(&recording, &recording.channels[1], 1500, 1, &sample);
    assert_true(sample == toy_sample(1, 1500) && has_warning(&recording, "no description"));
    assert_near(recording.channels[1].rate_hz, TOY_TRUE_HZ, 0.01);
    vk_recording_close(&recording);
    free(file.bytes);
}

/* Nonsense under a right CRC. */
static void forged_blocks_do_no_harm(void **state) {
    (void)state;
    tape file = plain_recording(600);
    uint8_t *original = memcpy(vk_allocate(file.size, 1), file.bytes, file.size);
    vk_random random = {3};
    int opened = 0;
    for (int round = 0; round < 1500; round++) {
        memcpy(file.bytes, original, file.size);
        for (size_t at = 0, size; at < file.size; at += size) {
            size = vk_block_size(file.bytes + at);
            for (uint32_t i = vk_random_below(&random, 12); i < 3; i++)
                file.bytes[at + 4 + vk_random_below(&random, size < 44 ? (uint32_t)size - 4 : 40)] =
                    (uint8_t)vk_random_bits(&random);
            vk_crc_seal(file.bytes + at, size);
        }
        vk_recording recording;
        vk_error error;
        if (!vk_recording_open(&recording, tape_save(&file, "forged.vkr"), &(vk_open_options){0}, &error)) continue;
        int32_t samples[700];
        for (size_t c = 0; c < recording.channel_count; c++)
            vk_recording_read(&recording, &recording.channels[c], 0, 700, samples);
        vk_recording_close(&recording);
        opened++;
    }
    assert_true(opened > 750);
    free(original), free(file.bytes);
}

static void assert_refused(const tape *file, const char *words) {
    vk_recording recording;
    vk_error error;
    assert_false(vk_recording_open(&recording, tape_save(file, "refused.vkr"), &(vk_open_options){0}, &error));
    assert_non_null(strstr(error.text, words));
}

static void noise_and_later_versions_are_refused(void **state) {
    (void)state;
    tape file = plain_recording(100);
    file.bytes[7] = VK_FORMAT_VERSION + 1;
    vk_crc_seal(file.bytes, vk_block_size(file.bytes));
    assert_refused(&file, "later release");
    file.size = 0;
    tape_append_noise(&file, &(vk_random){4}, 200000);
    assert_refused(&file, "no whole block");
    free(file.bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_range_reads_in_any_order_at_its_true_time),
                                       cmocka_unit_test(events_become_marks_and_facts),
                                       cmocka_unit_test(a_resumed_recording_has_its_gap),
                                       cmocka_unit_test(damage_costs_only_the_blocks_that_it_touched),
                                       cmocka_unit_test(samples_are_read_even_with_no_description_left),
                                       cmocka_unit_test(forged_blocks_do_no_harm),
                                       cmocka_unit_test(noise_and_later_versions_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
