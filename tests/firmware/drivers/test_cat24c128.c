#include <vitalkit/drivers/cat24c128.h>

#include <string.h>

#include "sim/chips/cat24c128_model.h"
#include "tests/support/testbed.h"

static vk_cat24c128 eeprom;
static vk_cat24c128_model chip;
static uint8_t content[VK_CAT24C128_BYTES];

static void start(void) {
    const vk_cells cells = vk_cells_in_array(memset(content, 0xFF, sizeof content));
    vk_cat24c128_model_init(&chip, &cells, 1);
    vk_wiring_attach(&testbed.wiring, &chip.model);
    vk_cat24c128_init(&eeprom, &testbed.wiring.bus, VK_CAT24C128_ADDRESS);
    assert_ends(vk_cat24c128_start(&eeprom), eeprom, VK_OK);
}

static void every_page_comes_back_through_the_stores_contract(void **state) {
    (void)state;
    start();
    const vk_medium medium = vk_cat24c128_medium(&eeprom);
    uint8_t page[64], found[64];
    for (uint64_t offset = 0; offset < medium.size; offset += medium.page_size) {
        for (size_t i = 0; i < sizeof page; i++) page[i] = (uint8_t)(offset / 64 + 3 * i);
        assert_int_equal(medium.write(medium.user, offset, page), VK_OK);
        assert_int_equal(medium.read(medium.user, offset, found), VK_BUSY);
        assert_ends(medium.poll(medium.user), eeprom, VK_OK);
        assert_int_equal(medium.read(medium.user, offset, found), VK_OK);
        assert_memory_equal(found, page, sizeof page);
        assert_memory_equal(content + offset, page, sizeof page);
    }
}

static void what_would_wrap_is_refused(void **state) {
    (void)state;
    start();
    uint8_t bytes[4] = {0};
    assert_int_equal(vk_cat24c128_write(&eeprom, 0x3E, bytes, 3), VK_ERR_ARGUMENT);
    assert_int_equal(vk_cat24c128_read(&eeprom, 0x3FFE, bytes, 3), VK_ERR_ARGUMENT);
    assert_int_equal(vk_cat24c128_write(&eeprom, 0x3E, bytes, 2), VK_OK);
}

static void a_write_that_fails_never_passes_for_done(void **state) {
    (void)state;
    start();
    const uint8_t bytes[] = {1, 2, 3};
    const vk_status expected[] = {VK_OK, VK_ERR_TIMEOUT, VK_OK, VK_ERR_DAMAGED};
    for (int fault = VK_FAULT_NONE; fault <= VK_FAULT_ALL_ONES; fault++) {
        assert_int_equal(vk_cat24c128_write(&eeprom, 0, bytes, sizeof bytes), VK_OK);
        chip.model.fault = (vk_fault)fault;
        assert_ends(vk_cat24c128_poll(&eeprom), eeprom, expected[fault]);
        chip.model.fault = VK_FAULT_NONE;
    }
    chip.write_protected = true;
    assert_int_equal(vk_cat24c128_write(&eeprom, 0, bytes, sizeof bytes), VK_ERR_IO);
    chip.model.fault = VK_FAULT_SILENT;
    assert_ends(vk_cat24c128_start(&eeprom), eeprom, VK_ERR_IO);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(every_page_comes_back_through_the_stores_contract),
        testbed_test(what_would_wrap_is_refused),
        testbed_test(a_write_that_fails_never_passes_for_done),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
