/* The patch as its prototype's desktop program sees it. */
#include <stdlib.h>
#include <string.h>

#include "firmware/device/storage.h"
#include "host/client/control.h"
#include "tests/support/phone.h"

enum { MOST_LINES = 1500, LINE_BYTES = 24 };

static char lines[MOST_LINES][LINE_BYTES];

/* Returns how many lines came, until it fell silent. */
static size_t command(rig *r, const char *text) {
    size_t count = 0, length = 0;
    memset(lines, 0, sizeof lines);
    vk_line_send(&r->board.line, (const uint8_t *)text, strlen(text));
    for (int quiet_s = 0; quiet_s < 5; quiet_s++) {
        rig_run(r, 1);
        for (uint8_t byte; vk_line_receive(&r->board.line, &byte, 1); quiet_s = 0) {
            assert_true(count < MOST_LINES && length + 1 < LINE_BYTES);
            lines[count][length++] = (char)byte;
            if (byte == '\n') count++, length = 0;
        }
    }
    assert_int_equal(length, 0);
    return count;
}

static void assert_lines_are(rig *r, const char *name, size_t first, size_t count) {
    const vk_channel *channel = rig_channel(r, name);
    for (size_t i = 0; i < count; i++) {
        char expected[LINE_BYTES] = "nan\r\n";
        const double value =
            (int64_t)i < channel->count ? rig_value(r, name, vk_channel_time(channel, (double)i)) : NAN;
        if (!isnan(value)) snprintf(expected, sizeof expected, "%f\r\n", value);
        assert_string_equal(lines[first + i], expected);
    }
}

static rig *patch_without_optics(void) { return rig_new("patch", &(rig_options){.absent = 1 << VK_HARDWARE_MAX30102}); }

static void read_gives_the_1440_temperatures_of_72_hours(void **state) {
    (void)state;
    rig *r = rig_new("patch", NULL);
    rig_record(r, 0);
    assert_int_equal(command(r, "READ"), 1440);
    rig_download(r);
    assert_lines_are(r, "temperature", 0, 1440);
    assert_near(atof(lines[1439]), 35, 3);
}

static vk_status append(void *user, const uint8_t *block, size_t size) {
    const vk_status status = vk_store_append(vk_storage_change(((rig *)user)->device), block, size);
    rig_run(user, 0.2);
    return status;
}

/* Three hours, with a reading that failed. */
static void store_known_readings(rig *r) {
    static const vk_channel_info channels[] = {{"temperature", "degC", VK_KIND_TEMPERATURE, .gain = 128},
                                               {"pulse_rate", "bpm", VK_KIND_PULSE_RATE, .gain = 10},
                                               {"spo2", "%", VK_KIND_SPO2, .gain = 10, .zero = -900}};
    vk_channel_state states[3];
    uint8_t buffers[3][128];
    vk_stream streams[] = {{channels, states, 1, 1, 180, .buffer = buffers[0], .buffer_size = 52},
                           {channels + 1, states + 1, 2, 1, 2400, .buffer = buffers[1], .buffer_size = 52}};
    vk_recorder recorder;
    uint32_t id = 0;
    assert_int_equal(vk_store_begin(vk_storage_change(r->device), &id), VK_OK);
    vk_recorder_init(&recorder, &(vk_recorder_config){streams, 2, .buffer = buffers[2], .buffer_size = 128,
                                                      .sink = append, .user = r});
    for (int32_t i = 0; i < 60; i++) vk_recorder_push(&recorder, 0, &(int32_t){4700 - 83 * i}, 1);
    vk_recorder_push(&recorder, 1, (const int32_t[]){612, 71, VK_MISSING, VK_MISSING, 580, 65, 655, 80}, 4);
    assert_int_equal(vk_recorder_finish(&recorder, 10800 * VK_US_PER_S, "done"), VK_OK);
    vk_store_finish(vk_storage_change(r->device));
    rig_run(r, 0.5);
}

static void with_the_optical_sensor_it_gives_960_and_72_and_72(void **state) {
    (void)state;
    rig *r = rig_new("patch", NULL);
    vk_device_set_peer(r->device, true); /* So it does not start by itself. */
    rig_run(r, 1);
    store_known_readings(r);
    assert_int_equal(command(r, "READ\nREAD\r\nREAD"), 960 + 72 + 72);
    rig_download(r);
    assert_lines_are(r, "temperature", 0, 960);
    assert_lines_are(r, "pulse_rate", 960, 72);
    assert_lines_are(r, "spo2", 960 + 72, 72);
    assert_string_equal(lines[960 + 72 + 3], "98.000000\r\n");
}

static void a_loss_of_power_leaves_a_gap_and_shifts_no_line(void **state) {
    (void)state;
    rig *r = patch_without_optics();
    rig_start(r, VK_MODE_STORE, 7200);
    rig_run(r, 1700);
    vk_board_cut_power(&r->board, false);
    rig_run(r, 1850);
    vk_board_restore_power(&r->board);
    rig_run(r, 3700);
    assert_int_equal(command(r, "READ\n"), 1440);
    for (size_t i = 0; i < 50; i++) assert_int_equal(lines[i][0] == 'n', (i >= 10 && i < 20) || i >= 40);
}

static void delete_erases_and_answers_nothing(void **state) {
    vk_store_info memory;
    (void)state;
    rig *r = patch_without_optics();
    rig_start(r, VK_MODE_STORE, 0);
    rig_run(r, 1000);
    assert_int_equal(command(r, "DELETEDELETE\n"), 0);
    assert_int_equal(vk_device_describe_memory(r->device, &memory), VK_OK);
    assert_int_equal(memory.count, 0);
    assert_int_equal(command(r, "READ"), 1440);
    assert_string_equal(lines[0], "nan\r\n");
}

static void those_words_inside_a_request_are_no_commands(void **state) {
    vk_reply reply;
    (void)state;
    rig *r = patch_without_optics();
    phone *p = phone_new(r, (phone_options){0});
    rig_record(r, 600);
    assert_true(vk_control_set(phone_open(p)->connection, "subject", "DELETE", &reply, &(vk_error){""}));
    phone_listen(p, 5);
    phone_close(p);
    assert_int_equal(command(r, "READ"), 1440);
    assert_near(atof(lines[0]), 35, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(read_gives_the_1440_temperatures_of_72_hours),
                                       cmocka_unit_test(with_the_optical_sensor_it_gives_960_and_72_and_72),
                                       cmocka_unit_test(a_loss_of_power_leaves_a_gap_and_shifts_no_line),
                                       cmocka_unit_test(delete_erases_and_answers_nothing),
                                       cmocka_unit_test(those_words_inside_a_request_are_no_commands)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
