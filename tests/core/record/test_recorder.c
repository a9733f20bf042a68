#include <stdlib.h>
#include <string.h>

#include "core/record/block.h"
#include "host/base/memory.h"
#include "tests/support/memory_medium.h"
#include "tests/support/tape.h"
#include "tests/support/testing.h"
#include "tests/support/toy_device.h"

static tape record_ecg(size_t buffer_size, int64_t piece) {
    tape blocks = {0};
    toy_device toy;
    toy_prepare(&toy, tape_append, &blocks);
    toy.streams[TOY_ECG].buffer = vk_allocate(buffer_size, 1); /* On the heap, where a byte too many is noticed. */
    toy.streams[TOY_ECG].buffer_size = buffer_size;
    assert_int_equal(vk_recorder_init(&toy.recorder, &toy.config), VK_OK);
    toy_push_ecg(&toy, 0, 3000, piece);
    assert_int_equal(vk_recorder_finish(&toy.recorder, 0, NULL), VK_OK);
    free(toy.streams[TOY_ECG].buffer);
    return blocks;
}

static void blocks_do_not_depend_on_the_pieces(void **state) {
    (void)state;
    tape single = record_ecg(300, 1), many = record_ecg(300, 25);
    assert_int_equal(single.size, many.size);
    assert_memory_equal(single.bytes, many.bytes, single.size);
    free(single.bytes), free(many.bytes);
}

static void blocks_are_numbered_and_keep_to_their_buffer_and_to_4_s(void **state) {
    (void)state;
    for (size_t buffer_size = 44; buffer_size < 9000; buffer_size += 1 + buffer_size / 8) {
        tape blocks = record_ecg(buffer_size, 7);
        uint64_t number = 0, frame = 0;
        for (size_t at = 0; at < blocks.size; at += vk_block_size(blocks.bytes + at)) {
            vk_unpacker block = {.bytes = blocks.bytes + at, .size = vk_block_size(blocks.bytes + at)};
            vk_block_head head = vk_unpack_head(&block);
            assert_int_equal(head.number, number++);
            if (head.type != VK_BLOCK_SAMPLES) continue;
            vk_samples_head samples = vk_unpack_samples(&block, head.time_us);
            assert_true(samples.first_frame == frame && samples.frame_count <= 1000);
            frame += samples.frame_count;
        }
        assert_int_equal(frame, 3000);
        free(blocks.bytes);
    }
}

static void what_cannot_fit_is_refused(void **state) {
    (void)state;
    tape blocks = {0};
    toy_device toy;
    toy_prepare(&toy, tape_append, &blocks);
    toy.streams[TOY_ECG].buffer_size = 43;
    assert_int_equal(vk_recorder_init(&toy.recorder, &toy.config), VK_ERR_ARGUMENT);
    toy.streams[TOY_ECG].buffer_size = 44;
    toy.config.buffer_size = 64;
    assert_int_equal(vk_recorder_init(&toy.recorder, &toy.config), VK_ERR_ARGUMENT);
    toy.config.buffer_size = 128;
    assert_int_equal(vk_recorder_init(&toy.recorder, &toy.config), VK_OK);
    char text[128] = {0};
    assert_int_equal(vk_recorder_event(&toy.recorder, &(vk_event){.text = memset(text, 'x', 127)}), VK_ERR_ARGUMENT);
    assert_int_equal(vk_recorder_event(&toy.recorder, &(vk_event){.text = "short"}), VK_OK);
    free(blocks.bytes);
}

static vk_status append(void *memory, const uint8_t *block, size_t size) {
    return vk_store_append(&((memory_medium *)memory)->store, block, size);
}

static vk_status draft(void *memory, const uint8_t *block, size_t size) {
    return vk_store_draft(&((memory_medium *)memory)->store, block, size);
}

enum { PERIOD_S = 180, SAMPLES_IN_72_H = 1440 };

static void start_patch(toy_device *toy, memory_medium *memory, bool resumes) {
    toy_prepare(toy, append, memory);
    toy->config.draft = draft;
    toy->streams[TOY_ECG].buffer_size = toy->streams[TOY_TEMPERATURE].buffer_size = vk_store_draft_size(&memory->store);
    toy->streams[TOY_ECG].frames = 1, toy->streams[TOY_ECG].seconds = 2400; /* It stands in for pulse and SpO2. */
    if (resumes) assert_int_equal(vk_store_summarise(&memory->store, 1, &toy->config.progress), VK_OK);
    assert_int_equal(vk_recorder_init(&toy->recorder, &toy->config), VK_OK);
}

/* Returns the samples that are missing from the recording, having checked all others and their times. */
static int wear_patch(uint64_t seed, int count, bool has_pulse, int cuts) {
    memory_medium *memory = memory_formatted(MEMORY_EEPROM, 16 << 10, seed);
    uint32_t id;
    toy_device toy;
    assert_int_equal(vk_store_begin(&memory->store, &id), VK_OK);
    start_patch(&toy, memory, false);
    assert_true(memory_settle(memory));
    for (int i = 0; i < count; i++) {
        if (cuts > 0 && i % (count / cuts) == 9) memory->cut_in = 1 + vk_random_below(&memory->random, 60);
        int64_t time_us = i * (PERIOD_S * INT64_C(1000000)) + vk_random_below(&memory->random, 1000);
        vk_recorder_stamp(&toy.recorder, TOY_TEMPERATURE, time_us);
        assert_int_equal(vk_recorder_push(&toy.recorder, TOY_TEMPERATURE, (int32_t[]){toy_sample(2, i)}, 1), VK_OK);
        if (memory_settle(memory) && has_pulse && i * PERIOD_S % 2400 < PERIOD_S) {
            vk_recorder_stamp(&toy.recorder, TOY_ECG, time_us);
            assert_int_equal(vk_recorder_push(&toy.recorder, TOY_ECG, (int32_t[]){720, 970}, 1), VK_OK);
        }
        if (memory_settle(memory)) continue;
        assert_int_equal(memory_boot(memory), VK_OK);
        start_patch(&toy, memory, true);
        assert_true(memory_settle(memory));
    }
    tape file = {0};
    assert_int_equal(memory_boot(memory), VK_OK); /* The last block is only a draft. */
    file.bytes = memory_recording(memory, id, &file.size);
    if (seed == 0) print_message("%u of %u pages\n", memory->store.used_pages, memory->store.log_pages);
    vk_recording recording = tape_open(&file);
    const vk_channel *channel = &recording.channels[2];
    assert_true(recording.start_s == TOY_START_US / 1e6 && channel->count == count &&
                !has_warning(&recording, "damaged"));
    int32_t samples[SAMPLES_IN_72_H];
    int missing = 0;
    vk_recording_read(&recording, channel, 0, (size_t)count, samples);
    for (int i = 0; i < count; i++) {
        missing += samples[i] == VK_MISSING;
        if (samples[i] != VK_MISSING) assert_int_equal(samples[i], toy_sample(2, i));
        assert_near(vk_channel_time(channel, i), i * PERIOD_S, 0.02);
    }
    vk_recording_close(&recording);
    free(file.bytes);
    memory_free(memory);
    return missing;
}

static void the_patch_fits_its_eeprom_and_loses_one_sample_to_a_cut(void **state) {
    (void)state;
    assert_int_equal(wear_patch(0, SAMPLES_IN_72_H, false, 0), 0);
    assert_int_equal(wear_patch(0, 960, true, 0), 0);
    int missing = 0;
    for (uint64_t seed = 1; seed <= 200; seed++) {
        int lost = wear_patch(seed, 100, seed % 2, 1);
        assert_in_range(lost, 0, 1);
        missing += lost;
    }
    assert_true(missing > 50);
    assert_in_range(wear_patch(0, SAMPLES_IN_72_H, false, 10), 1, 10);
}

static void counts_and_times_pass_32_bits(void **state) {
    (void)state;
    const uint64_t first_number = UINT32_MAX - 3, first_frame = UINT32_MAX - 500;
    tape blocks = {0};
    toy_device toy;
    toy_prepare(&toy, tape_append, &blocks);
    toy.config.progress.blocks = first_number;
    assert_int_equal(vk_recorder_init(&toy.recorder, &toy.config), VK_OK);
    assert_int_equal(vk_recorder_skip(&toy.recorder, TOY_ECG, first_frame), VK_OK);
    for (int32_t i = 0; i < 3000; i++) {
        vk_recorder_stamp(&toy.recorder, TOY_ECG, ((int64_t)first_frame + i) * 4000);
        assert_int_equal(vk_recorder_push(&toy.recorder, TOY_ECG, (int32_t[]){i, -i}, 1), VK_OK);
    }
    assert_int_equal(vk_recorder_flush(&toy.recorder), VK_OK);
    uint64_t number = first_number, frame = first_frame;
    for (size_t at = 0; at < blocks.size; at += vk_block_size(blocks.bytes + at)) {
        vk_unpacker block = {.bytes = blocks.bytes + at, .size = vk_block_size(blocks.bytes + at)};
        const vk_block_head head = vk_unpack_head(&block);
        assert_int_equal(head.number, number++);
        if (head.type != VK_BLOCK_SAMPLES) continue;
        const vk_samples_head samples = vk_unpack_samples(&block, head.time_us);
        assert_true(samples.first_frame == frame && samples.latest.time_us == (int64_t)samples.latest.frame * 4000);
        frame += samples.frame_count;
    }
    assert_true(number > UINT32_MAX && frame == first_frame + 3000);
    free(blocks.bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(blocks_do_not_depend_on_the_pieces),
                                       cmocka_unit_test(blocks_are_numbered_and_keep_to_their_buffer_and_to_4_s),
                                       cmocka_unit_test(what_cannot_fit_is_refused),
                                       cmocka_unit_test(the_patch_fits_its_eeprom_and_loses_one_sample_to_a_cut),
                                       cmocka_unit_test(counts_and_times_pass_32_bits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
