#include "sim/chips/flash_model.h"

#include <string.h>

#include "tests/support/testbed.h"

enum { PAGE = 128, UNIT = 4096 };

static vk_flash_model flash;
static uint8_t content[2 * UNIT], page[PAGE];

static void wire(uint8_t fill) {
    const vk_cells cells = vk_cells_in_array(memset(content, fill, sizeof content));
    vk_flash_model_init(&flash, &cells, &testbed.wiring.now_ns, sizeof content, PAGE, UNIT, 1);
    vk_wiring_attach(&testbed.wiring, &flash.model);
}

static void await(vk_status started) {
    assert_int_equal(started, VK_OK);
    assert_int_equal(flash.medium.poll(&flash), VK_BUSY);
    testbed.wiring.now_ns = flash.ready_ns;
    assert_int_equal(flash.medium.poll(&flash), VK_OK);
}

static void writing_only_clears_bits_and_erasing_sets_a_unit(void **state) {
    (void)state;
    wire(0xFF);
    await(flash.medium.write(&flash, UNIT, memset(page, 0x3C, PAGE)));
    assert_int_equal(flash.overwrites, 0);
    await(flash.medium.write(&flash, UNIT, memset(page, 0x0F, PAGE)));
    assert_int_equal(flash.overwrites, 1);
    await(flash.medium.erase(&flash, 0, UNIT));
    assert_int_equal(content[UNIT], 0x0C);
    await(flash.medium.erase(&flash, UNIT, UNIT));
    assert_int_equal(content[UNIT], 0xFF);
    assert_int_equal(flash.medium.erase(&flash, PAGE, UNIT), VK_ERR_ARGUMENT);
}

static void a_cut_leaves_a_unit_half_erased(void **state) {
    (void)state;
    wire(0x00);
    assert_int_equal(flash.medium.erase(&flash, 0, UNIT), VK_OK);
    vk_model_power(&flash.model, testbed.wiring.now_ns + VK_NS_PER_MS, false);
    int erased = 0;
    for (int i = 0; i < UNIT; i++) erased += content[i] == 0xFF;
    assert_in_range(erased, UNIT / 10, UNIT * 9 / 10);
    assert_int_equal(content[UNIT], 0);
    assert_int_equal(flash.medium.read(&flash, 0, page), VK_ERR_IO);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(writing_only_clears_bits_and_erasing_sets_a_unit),
        testbed_test(a_cut_leaves_a_unit_half_erased),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
