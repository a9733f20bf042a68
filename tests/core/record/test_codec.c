#include <stdlib.h>
#include <string.h>

#include "core/record/codec.h"
#include "core/record/crc.h"
#include "host/base/memory.h"
#include "tests/support/patient_recording.h"
#include "tests/support/tape.h"
#include "tests/support/testing.h"

enum { FRAMES = 500, MOST_BYTES = FRAMES * VK_STREAM_MOST_CHANNELS * 7 };

static int32_t awkward_sample(vk_random *random, unsigned way, unsigned bits, int32_t last) {
    int32_t noise = (int32_t)vk_random_bits(random) >> (32 - bits);
    bool rarely = vk_random_below(random, 20) == 0;
    switch (way) {
    case 0: return noise;
    case 1: return (int32_t)((uint32_t)last + (uint32_t)(noise / 64));
    case 2: return rarely ? noise : last;
    case 3: return last == INT32_MAX ? -INT32_MAX : INT32_MAX;
    case 4: return rarely == (last == VK_MISSING) ? noise : VK_MISSING;
    default: return (int32_t)((uint32_t)last + (1U << (bits - 1)) - 1);
    }
}

/* Encodes until the frames or the room run out, as a block that follows another; returns how many frames went in. */
static size_t round_trip(const int32_t *frames, size_t channels, size_t count, size_t room, uint32_t *bits) {
    static int32_t decoded[FRAMES * VK_STREAM_MOST_CHANNELS];
    vk_channel_state states[VK_STREAM_MOST_CHANNELS] = {0};
    uint8_t *bytes = memset(vk_allocate(room, 1), 0xEE, room);
    size_t done;
    for (int block = 0; block < 2; block++) {
        done = *bits = 0;
        vk_codec_restart(states, channels);
        while (done < count &&
               vk_codec_encode(states, channels, frames + done * channels, bytes, bits, (uint32_t)room * 8))
            done++;
    }
    size_t size = (*bits + 7) / 8;
    assert_true(*bits % 8 == 0 || bytes[size - 1] >> *bits % 8 == 0);
    assert_true(vk_codec_decode(bytes, size, channels, decoded, done));
    assert_memory_equal(decoded, frames, done * channels * sizeof *frames);
    if (done > 0) assert_false(vk_codec_decode(bytes, size - 1, channels, decoded, done));
    free(bytes);
    return done;
}

static void any_samples_come_back(void **state) {
    (void)state;
    static int32_t frames[FRAMES * VK_STREAM_MOST_CHANNELS];
    for (uint64_t seed = 0; seed < 300; seed++) {
        vk_random random = {seed};
        size_t channels = 1 + vk_random_below(&random, seed % 4 ? 3 : VK_STREAM_MOST_CHANNELS);
        for (size_t c = 0; c < channels; c++) {
            unsigned way = vk_random_below(&random, 6), bits = 1 + vk_random_below(&random, 32);
            int32_t sample = 0;
            for (size_t i = 0; i < FRAMES; i++)
                frames[i * channels + c] = sample = awkward_sample(&random, way, bits, sample);
        }
        uint32_t bits;
        assert_int_equal(round_trip(frames, channels, FRAMES, MOST_BYTES, &bits), FRAMES);
        assert_true(round_trip(frames, channels, FRAMES, 1 + vk_random_below(&random, FRAMES / 8 - 1), &bits) < FRAMES);
    }
}

static void noise_costs_little_more_than_its_bits(void **state) {
    (void)state;
    int32_t frames[FRAMES];
    vk_random random = {1};
    for (unsigned width = 4; width <= 24; width += 4) {
        uint32_t bits;
        for (size_t i = 0; i < FRAMES; i++) frames[i] = awkward_sample(&random, 0, width, 0);
        round_trip(frames, 1, FRAMES, MOST_BYTES, &bits);
        assert_true(bits < (width + 1.2) * FRAMES);
    }
}

static void an_ecg_takes_less_than_its_steps(void **state) {
    (void)state;
    vk_patient *patient = patient_new(&(vk_patient_config){.seed = 1});
    int32_t *ecg_uv = patient_samples(patient, VK_BODY_ECG_2, 250, FRAMES);
    double step_bits = 0;
    for (size_t i = 1; i < FRAMES; i++) step_bits += 2 + log2(1 + abs(ecg_uv[i] - ecg_uv[i - 1]));
    uint32_t bits;
    round_trip(ecg_uv, 1, FRAMES, MOST_BYTES, &bits);
    assert_true(bits < step_bits);
    free(ecg_uv);
    free(patient);
}

static void any_bytes_decode_without_harm(void **state) {
    (void)state;
    static int32_t frames[FRAMES * 3];
    vk_random random = {2};
    size_t refused = 0;
    for (int round = 0; round < 300; round++) {
        tape noise = {0};
        tape_append_noise(&noise, &random, 1 + vk_random_below(&random, 600));
        refused += !vk_codec_decode(noise.bytes, noise.size, 3, frames, FRAMES);
        free(noise.bytes);
    }
    assert_true(refused > 250);
}

static void the_crc_is_that_of_zip(void **state) {
    (void)state;
    uint8_t bytes[9 + VK_CRC_BYTES] = "123456789";
    assert_int_equal(vk_crc32(vk_crc32(0, bytes, 4), bytes + 4, 5), 0xCBF43926);
    vk_crc_seal(bytes, sizeof bytes);
    assert_true(vk_crc_holds(bytes, sizeof bytes));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_samples_come_back), cmocka_unit_test(noise_costs_little_more_than_its_bits),
        cmocka_unit_test(an_ecg_takes_less_than_its_steps), cmocka_unit_test(any_bytes_decode_without_harm),
        cmocka_unit_test(the_crc_is_that_of_zip)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
