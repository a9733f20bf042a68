/* The three memories under the real store, with power cut at random moments. */
#include <vitalkit/drivers/cat24c128.h>
#include <vitalkit/drivers/sd.h>

#include <string.h>

#include "sim/chips/cat24c128_model.h"
#include "sim/chips/flash_model.h"
#include "sim/chips/sd_model.h"
#include "tests/support/testbed.h"

static uint8_t content[1 << 19], page[512], queue[2048];
static vk_store store;

static vk_sd card;
static vk_cat24c128 eeprom;
static vk_flash_model flash;

static vk_medium start_card(void) {
    assert_ends(vk_sd_start(&card), card, VK_OK);
    return vk_sd_medium(&card);
}

static vk_medium start_eeprom(void) {
    assert_ends(vk_cat24c128_start(&eeprom), eeprom, VK_OK);
    return vk_cat24c128_medium(&eeprom);
}

static vk_medium start_flash(void) { return flash.medium; }

static vk_status mount(vk_medium medium) {
    return vk_store_mount(&store, &(vk_store_config){medium, page, queue, sizeof queue});
}

static vk_status work(uint32_t polls) {
    vk_status status = VK_BUSY;
    for (; polls && (status = vk_store_poll(&store)) == VK_BUSY; polls--) testbed_wait_ms(0.2);
    return status;
}

static void save(uint8_t value, uint32_t polls) {
    assert_int_equal(vk_store_save(&store, VK_STORE_SETTINGS, &value, 1), VK_OK);
    assert_in_range(work(polls), VK_OK, VK_BUSY);
}

static void assert_settings_survive(vk_model *model, vk_medium (*start)(void)) {
    vk_random random = {7};
    vk_wiring_attach(&testbed.wiring, model);
    assert_int_equal(mount(start()), VK_ERR_NOT_FOUND);
    assert_int_equal(vk_store_format(&store, 1), VK_OK);
    assert_int_equal(work(100000), VK_OK);
    int kept_old = 0;
    for (uint8_t value = 0; value < 80; value += 2) {
        save(value, 100000);
        save(value + 1, 1 + vk_random_below(&random, 1u << (value % 16 / 2)));
        vk_model_power(model, testbed.wiring.now_ns, false);
        vk_model_power(model, testbed.wiring.now_ns, true);
        assert_int_equal(mount(start()), VK_OK);
        size_t size;
        const uint8_t *found = vk_store_load(&store, VK_STORE_SETTINGS, &size);
        assert_int_equal(size, 1);
        assert_in_range(*found, value, value + 1);
        kept_old += *found == value;
        assert_int_equal(work(100000), VK_OK);
    }
    assert_true(kept_old > 0);
}

static void on_a_card(void **state) {
    (void)state;
    static vk_sd_model chip;
    const vk_cells cells = vk_cells_in_array(memset(content, 0, sizeof content));
    vk_sd_model_init(&chip, &cells, sizeof content, 1);
    vk_sd_init(&card, &testbed.wiring.bus, chip.model.address);
    assert_settings_survive(&chip.model, start_card);
}

static void on_an_eeprom(void **state) {
    (void)state;
    static vk_cat24c128_model chip;
    const vk_cells cells = vk_cells_in_array(memset(content, 0xFF, VK_CAT24C128_BYTES));
    vk_cat24c128_model_init(&chip, &cells, 1);
    vk_cat24c128_init(&eeprom, &testbed.wiring.bus, VK_CAT24C128_ADDRESS);
    assert_settings_survive(&chip.model, start_eeprom);
}

static void on_flash(void **state) {
    (void)state;
    const vk_cells cells = vk_cells_in_array(memset(content, 0xFF, 32768));
    vk_flash_model_init(&flash, &cells, &testbed.wiring.now_ns, 32768, 128, 4096, 1);
    assert_settings_survive(&flash.model, start_flash);
    assert_int_equal(flash.overwrites, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        testbed_test(on_a_card),
        testbed_test(on_an_eeprom),
        testbed_test(on_flash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
