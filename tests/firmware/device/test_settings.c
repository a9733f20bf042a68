#include <string.h>

#include "tests/support/rig.h"

/* The last choice, or the top of the range: in each case the one that takes the most room. */
static const char *last_choice(vk_setting setting) {
    const char *choices = vk_setting_choices(setting), *last = choices;
    for (const char *c = choices; *c; c++)
        if (*c == '|' || *c == '.') last = c + 1;
    return *choices ? last : "twenty-four letters long";
}

static const char *unusual_choice(const vk_settings *settings, vk_setting setting) {
    char usual[VK_SETTING_TEXT_BYTES];
    vk_setting_format(settings, setting, usual);
    return strcmp(usual, last_choice(setting)) == 0 ? "off" : last_choice(setting);
}

static void every_setting_of_every_profile_survives_a_loss_of_power(void **state) {
    (void)state;
    for (size_t p = 0; vk_profile_at(p); p++) {
        rig *r = rig_of(vk_profile_at(p), NULL);
        const vk_settings usual = r->device->settings;
        for (vk_setting i = 0; i < VK_SETTINGS; i++)
            assert_int_equal(vk_device_set(r->device, vk_setting_name(i), unusual_choice(&usual, i)),
                             vk_device_has_setting(r->device, i) ? VK_OK : VK_ERR_NOT_FOUND);
        rig_run(r, 1);
        vk_board_cut_power(&r->board, true);
        vk_board_restore_power(&r->board);
        rig_await(r, VK_DEVICE_IDLE, 2);
        for (vk_setting i = 0; i < VK_SETTINGS; i++) {
            char value[VK_SETTING_TEXT_BYTES];
            vk_setting_format(&r->device->settings, i, value);
            if (vk_device_has_setting(r->device, i)) assert_string_equal(value, unusual_choice(&usual, i));
        }
    }
}

static void what_is_no_choice_changes_nothing(void **state) {
    (void)state;
    static const char *const refused[][2] = {{"ecg_rate_hz", "300"},
                                             {"ecg_rate_hz", "500x"},
                                             {"ecg_rate_hz", ""},
                                             {"ecg_1", "of"},
                                             {"ecg_1", "2"},
                                             {"mode", "0"},
                                             {"mode", "6"},
                                             {"zone_min", "-721"},
                                             {"zone_min", "-"},
                                             {"subject", "a\nb"},
                                             {"duration_s", "4294967297"},
                                             {"name", "twenty-five letters, this"}};
    vk_settings settings, before;
    vk_settings_reset(&settings);
    before = settings;
    for (size_t i = 0; i < sizeof refused / sizeof refused[0]; i++)
        assert_int_equal(vk_setting_parse(&settings, vk_setting_find(refused[i][0]), refused[i][1]), VK_ERR_ARGUMENT);
    assert_memory_equal(&settings, &before, sizeof settings);
    assert_int_equal(vk_setting_find("ecg"), VK_SETTINGS);
    assert_int_equal(vk_setting_parse(&settings, VK_SET_MODE, "3"), VK_OK);
    assert_int_equal(settings.number[VK_SET_MODE], VK_MODE_BOTH);
}

static void any_stored_bytes_give_settings_that_are_allowed(void **state) {
    (void)state;
    vk_random random = {1};
    for (int i = 0; i < 2000; i++) {
        uint8_t bytes[40];
        vk_settings settings;
        char value[VK_SETTING_TEXT_BYTES];
        for (size_t k = 0; k < sizeof bytes; k++) bytes[k] = (uint8_t)vk_random_bits(&random) & (i % 2 ? 0x9F : 0xFF);
        vk_settings_reset(&settings);
        vk_settings_unpack(&settings, bytes, vk_random_below(&random, sizeof bytes + 1));
        for (vk_setting setting = 0; setting < VK_SETTINGS; setting++) {
            vk_setting_format(&settings, setting, value);
            assert_int_equal(vk_setting_parse(&settings, setting, value), VK_OK);
        }
    }
}

static void names_line_up_with_their_numbers(void **state) {
    (void)state;
    assert_string_equal(vk_setting_name(VK_SET_WRIST), "wrist");
    assert_string_equal(vk_setting_name(VK_SETTINGS - 1), "humidity_offset_permille");
    assert_string_equal(vk_vital_name(VK_VITAL_STEPS), "steps");
    assert_string_equal(vk_vital_name(VK_VITALS - 1), "worn");
    assert_string_equal(vk_vital_name(VK_VITALS), "unknown");
    assert_string_equal(vk_progress_name(VK_PROGRESSES - 1), "memory_full");
    assert_string_equal(vk_hardware_name(VK_HARDWARE_FLASH), "flash");
    assert_string_equal(vk_device_state_name(VK_DEVICE_ENDING), "ending");
    assert_string_equal(vk_end_name(VK_END_POWER), "power");
}

static void the_memory_says_whose_it_is(void **state) {
    (void)state;
    static const char identity[] = "holter\0SIM-0001\0simulator\0" VK_VERSION;
    rig *r = rig_new("holter", NULL);
    vk_store *store = NULL;
    size_t size = 0;
    while (vk_device_open_store(r->device, &store) == VK_BUSY) rig_run(r, 0.01);
    assert_memory_equal(vk_store_load(store, VK_STORE_IDENTITY, &size), identity, sizeof identity);
    assert_int_equal(size, sizeof identity);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_setting_of_every_profile_survives_a_loss_of_power),
        cmocka_unit_test(what_is_no_choice_changes_nothing),
        cmocka_unit_test(any_stored_bytes_give_settings_that_are_allowed),
        cmocka_unit_test(names_line_up_with_their_numbers),
        cmocka_unit_test(the_memory_says_whose_it_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
