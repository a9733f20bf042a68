#include <vitalkit/drivers/sd.h>

#include <string.h>

#include "sim/chips/sd_model.h"
#include "tests/support/testbed.h"

static vk_sd card;
static vk_sd_model chip;
static uint8_t content[1 << 20], sector[VK_SD_SECTOR_BYTES], found[VK_SD_SECTOR_BYTES];

static void wire(vk_sd_generation generation, uint64_t size) {
    const vk_cells cells = vk_cells_in_array(memset(content, 0, sizeof content));
    vk_sd_model_init(&chip, &cells, size, 1);
    chip.generation = generation;
    vk_wiring_attach(&testbed.wiring, &chip.model);
    vk_sd_init(&card, &testbed.wiring.bus, chip.model.address);
    for (size_t i = 0; i < sizeof sector; i++) sector[i] = (uint8_t)(i * 7 | 1);
}

static void start(vk_sd_generation generation, uint64_t size) {
    wire(generation, size);
    assert_ends(vk_sd_start(&card), card, VK_OK);
}

static void every_generation_puts_a_sector_in_its_place(void **state) {
    (void)state;
    for (int generation = VK_SD_HIGH_CAPACITY; generation <= VK_SD_VERSION_1; generation++) {
        testbed_reset(NULL);
        const uint64_t size = UINT64_C(1) << (generation == VK_SD_HIGH_CAPACITY ? 37 : 30);
        start((vk_sd_generation)generation, size);
        const vk_medium medium = vk_sd_medium(&card);
        assert_int_equal(medium.size, size);
        assert_int_equal(medium.write(medium.user, 512000, sector), VK_OK);
        assert_ends(medium.poll(medium.user), card, VK_OK);
        assert_memory_equal(content + 512000, sector, sizeof sector);
        assert_int_equal(medium.read(medium.user, 512000, found), VK_OK);
        assert_memory_equal(found, sector, sizeof sector);
        assert_int_equal(vk_sd_read(&card, card.sectors, found), VK_ERR_ARGUMENT);
    }
}

static void half_a_second_of_busy_blocks_nothing(void **state) {
    (void)state;
    start(VK_SD_HIGH_CAPACITY, sizeof content);
    chip.stall_every = 1;
    const int64_t start_ns = testbed.wiring.now_ns, busy_before_ns = testbed.wiring.busy_ns;
    assert_int_equal(vk_sd_write(&card, 3, sector), VK_OK);
    assert_int_equal(vk_sd_write(&card, 4, sector), VK_BUSY);
    assert_ends(vk_sd_poll(&card), card, VK_OK);
    assert_in_range(testbed.wiring.now_ns - start_ns, 500 * VK_NS_PER_MS, 503 * VK_NS_PER_MS);
    assert_true(testbed.wiring.busy_ns - busy_before_ns < 2 * VK_NS_PER_MS);
}

static void erasing_takes_exactly_the_run(void **state) {
    (void)state;
    start(VK_SD_VERSION_2, sizeof content);
    memset(content, 0xAA, sizeof content);
    const vk_medium medium = vk_sd_medium(&card);
    assert_int_equal(medium.erase(medium.user, 1024, 1536), VK_OK);
    assert_ends(vk_sd_poll(&card), card, VK_OK);
    assert_true(content[1023] == 0xAA && content[1024] == 0 && content[2559] == 0 && content[2560] == 0xAA);
}

static void accepted_is_not_programmed(void **state) {
    (void)state;
    start(VK_SD_HIGH_CAPACITY, sizeof content);
    chip.worn_out = true;
    assert_int_equal(vk_sd_write(&card, 0, sector), VK_OK);
    assert_ends(vk_sd_poll(&card), card, VK_ERR_IO);
    chip.worn_out = false;
    assert_int_equal(vk_sd_write(&card, 0, sector), VK_OK);
    chip.model.fault = VK_FAULT_SILENT; /* A card that is pulled out looks like one that is done. */
    assert_ends(vk_sd_poll(&card), card, VK_ERR_IO);
}

static void a_card_that_stays_busy_times_out_and_can_be_started_again(void **state) {
    (void)state;
    start(VK_SD_HIGH_CAPACITY, sizeof content);
    chip.write_us = 1200000;
    assert_int_equal(vk_sd_write(&card, 0, sector), VK_OK);
    assert_ends(vk_sd_poll(&card), card, VK_ERR_TIMEOUT);
    assert_int_not_equal(vk_sd_write(&card, 1, sector), VK_OK);
    assert_ends(vk_sd_start(&card), card, VK_OK);
}

static void flip_a_bit(void *board) {
    (void)board;
    if (chip.session.data_at < 100 || chip.session.data_at > 200) return;
    chip.data[chip.session.phase == VK_SD_SENDING ? 300 : 0] ^= 0x10;
    testbed.wiring.time_passed = NULL;
}

static void checksums_catch_a_flipped_bit_each_way(void **state) {
    (void)state;
    start(VK_SD_HIGH_CAPACITY, sizeof content);
    testbed.wiring.time_passed = flip_a_bit;
    assert_int_equal(vk_sd_write(&card, 0, sector), VK_ERR_DAMAGED);
    testbed.wiring.time_passed = flip_a_bit;
    assert_int_equal(vk_sd_read(&card, 0, found), VK_ERR_DAMAGED);
    assert_int_equal(vk_sd_read(&card, 0, found), VK_OK);
    assert_int_equal(found[0], 0);
}

static void a_cut_tears_only_the_sector_under_way(void **state) {
    (void)state;
    start(VK_SD_HIGH_CAPACITY, sizeof content);
    int torn = 0;
    for (uint32_t i = 0; i < 20; i += 2) {
        assert_int_equal(vk_sd_write(&card, i, sector), VK_OK);
        vk_model_power(&chip.model, testbed.wiring.now_ns, false);
        vk_model_power(&chip.model, testbed.wiring.now_ns, true);
        assert_ends(vk_sd_start(&card), card, VK_OK);
        torn += content[i * 512] && memcmp(content + i * 512, sector, 512) != 0;
        assert_int_equal(content[i * 512 + 512], 0);
    }
    assert_true(torn >= 7);
}

static void faults_are_reported(void **state) {
    (void)state;
    wire(VK_SD_HIGH_CAPACITY, sizeof content);
    assert_int_equal(vk_sd_read(&card, 0, found), VK_ERR_STATE);
    assert_survives_faults(vk_sd_start(&card), card, chip.model, VK_ERR_IO, VK_ERR_IDENTITY, VK_ERR_IO);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(every_generation_puts_a_sector_in_its_place),
        testbed_test(half_a_second_of_busy_blocks_nothing),
        testbed_test(erasing_takes_exactly_the_run),
        testbed_test(accepted_is_not_programmed),
        testbed_test(a_card_that_stays_busy_times_out_and_can_be_started_again),
        testbed_test(checksums_catch_a_flipped_bit_each_way),
        testbed_test(a_cut_tears_only_the_sector_under_way),
        testbed_test(faults_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
