/* Takes a simulated device through all that it does, from outside, and records a tape of it.
 * usage: exercise PROFILE TAPE [SETTING VALUE]... */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "firmware/device/parts.h"
#include "host/base/memory.h"
#include "host/client/live.h"
#include "host/formats/formats.h"
#include "sim/patient/scenarios.h"
#include "tests/firmware/qemu/recorder.h"
#include "tests/support/phone.h"

enum { LAP_S = 10, LONG_S = 42 /* Enough beats to find atrial fibrillation. */, SHORT_S = 5 };

static char **arguments;
static double next_lap_s;

static bool has_part(const rig *r, const vk_part_type *type) {
    for (size_t i = 0; i < r->profile.part_count; i++)
        if (r->parts[i].type == type) return true;
    return false;
}

static void ask(phone *p, vk_operation operation) { assert_int_equal(phone_ask(p, operation, NULL).status, VK_OK); }

static void await(phone *p, vk_device_state state) {
    for (int i = 0; i < 300 && p->rig->device->state != state; i++) phone_listen(p, 0.1);
    assert_int_equal(p->rig->device->state, state);
}

static void set(phone *p, const char *name, const char *value) {
    vk_packer fields = VK_REQUEST_FIELDS;
    vk_put_text_field(&fields, VK_KEY_NAME, name);
    vk_put_text_field(&fields, VK_KEY_VALUE, value);
    assert_int_equal(phone_ask(p, VK_ASK_SET, &fields).status, VK_OK);
}

/* It takes every service, and the live trace. */
static void connect(phone *p) {
    phone_open(p);
    for (vk_gatt_characteristic which = 0; p->options.mtu && which < VK_GATT_CHARACTERISTICS; which++) {
        uint8_t value[VK_GATT_MOST_BYTES];
        size_t size = 0;
        vk_gatt_read(p->rig->device, which, value, &size);
        vk_gatt_subscribe(p->rig->device, which, true);
    }
}

static void look_around(phone *p) {
    static const vk_operation lists[] = {VK_ASK_SETTING, VK_ASK_LOG, VK_ASK_TEST_RESULT, VK_ASK_CHANNEL};
    ask(p, VK_ASK_ABOUT);
    ask(p, VK_ASK_STATUS);
    for (size_t i = 0; i < VK_COUNT(lists); i++)
        for (int index = 0; index < 3; index++) phone_ask_number(p, lists[i], VK_KEY_INDEX, index);
}

static void count_laps(phone *p) {
    if (p->rig->device->state != VK_DEVICE_MEASURING || rig_now_s(p->rig) < next_lap_s) return;
    next_lap_s = (next_lap_s > 0 ? next_lap_s : rig_now_s(p->rig)) + LAP_S;
    recorder_lap();
}

/* The comparison must have something to compare. */
static void check_findings(const char *path) {
    vk_recording recording;
    vk_error error;
    size_t beats = 0, episodes = 0;
    if (!vk_recording_open(&recording, path, &(vk_open_options){0}, &error)) fail_msg("%s", error.text);
    for (size_t i = 0; i < recording.mark_count; i++) {
        beats += recording.marks[i].kind == VK_MARK_BEAT;
        episodes += strcmp(recording.marks[i].text, "(AFIB") == 0;
    }
    assert_true(beats > LONG_S && episodes > 0);
    vk_recording_close(&recording);
}

static void record_live(phone *p) {
    static const volatile sig_atomic_t never = 0;
    vk_live live = {.path = scratch_path("live.vkr"), .duration_ms = LONG_S * 1000, .stop = &never};
    vk_error error;
    p->meanwhile = count_laps;
    if (!vk_live_record(&live, &p->source, &error)) fail_msg("%s", error.text);
    p->meanwhile = NULL;
    assert_true(live.is_whole);
    if (has_part(p->rig, &vk_heart_type)) check_findings(live.path);
}

static void erase(phone *p) {
    const vk_reply status = phone_ask(p, VK_ASK_STATUS, NULL);
    const int64_t newest =
        vk_reply_number(&status, VK_KEY_FIRST_RECORDING, 0) + vk_reply_number(&status, VK_KEY_RECORDINGS, 0) - 1;
    assert_int_equal(phone_ask_number(p, VK_ASK_ERASE, VK_KEY_RECORDING, newest).status, VK_OK);
    phone_listen(p, 3);
}

static void start(phone *p) {
    assert_int_equal(phone_ask_number(p, VK_ASK_START, VK_KEY_DURATION_MS, LONG_S * 1000).status, VK_OK);
    await(p, VK_DEVICE_MEASURING);
    vk_packer fields = VK_REQUEST_FIELDS;
    vk_put_number_field(&fields, VK_KEY_TRACE_HZ, 125);
    vk_put_number_field(&fields, VK_KEY_BEATS, 1);
    vk_put_number_field(&fields, VK_KEY_VITALS, 1);
    phone_ask(p, VK_ASK_WATCH, &fields);
    phone_listen(p, SHORT_S);
}

static void set_sensors_fault(rig *r, vk_fault fault) {
    for (vk_hardware hardware = VK_HARDWARE_ADS129X; hardware <= VK_HARDWARE_TMP117; hardware++)
        if (r->board.chips.models[hardware]) r->board.chips.models[hardware]->fault = fault;
}

/* An end that comes from deep within, by a request or a failure, makes the analysers give up their last events there.
 */
static void record_through_trouble(phone *p) {
    rig *r = p->rig;
    start(p);
    phone_ask(p, VK_ASK_MARK, NULL);
    set_sensors_fault(r, VK_FAULT_SILENT);
    phone_listen(p, 2);
    set_sensors_fault(r, VK_FAULT_NONE);
    phone_listen(p, SHORT_S);
    ask(p, VK_ASK_STOP);
    await(p, VK_DEVICE_IDLE);

    start(p);
    phone_close(p);
    vk_board_cut_power(&r->board, false);
    rig_run(r, 1);
    vk_board_restore_power(&r->board);
    rig_run(r, 3);
    connect(p);
    phone_ask(p, VK_ASK_STOP, NULL);
    await(p, VK_DEVICE_IDLE);
}

static bool drop(void *user, const uint8_t *bytes, size_t size, vk_error *error) {
    (void)user, (void)bytes, (void)size, (void)error;
    return true;
}

static void download(phone *p) {
    vk_listed_recording *list = NULL;
    size_t count = 0;
    vk_error error;
    assert_true(vk_source_list(&p->source, &list, &count, &error));
    assert_int_equal(count, 2);
    assert_int_equal(vk_source_fetch(&p->source, &list[1], (vk_fetch){0}, drop, NULL, &error), VK_OK);
    free(list);
    if (!has_part(p->rig, &vk_dock_type)) return;
    phone_close(p);
    rig_run(p->rig, SHORT_S);
    vk_line_send(&p->rig->board.line, (const uint8_t *)"READ\n", 5);
    rig_run(p->rig, SHORT_S);
    connect(p);
}

static void exercise(void **state) {
    (void)state;
    recorder_open(arguments[2]);
    rig *r = rig_new(arguments[1], &(rig_options){.patient = &vk_scenario_find("af")->config});
    phone *p = phone_new(r, (phone_options){.mtu = has_part(r, &vk_bluetooth_type) ? 247 : 0, .unobtrusive = true});
    connect(p);
    set(p, "subject", "exercise");
    for (char **setting = arguments + 3; *setting; setting += 2) set(p, setting[0], setting[1]);
    ask(p, VK_ASK_TEST);
    await(p, VK_DEVICE_IDLE);
    record_live(p);
    erase(p);
    record_through_trouble(p);
    look_around(p);
    download(p);
    recorder_close();
}

int main(int count, char **words) {
    if (count < 3 || count % 2 == 0 || !vk_profile_find(words[1])) {
        fputs("usage: exercise PROFILE TAPE [SETTING VALUE]...\n", stderr);
        return 2;
    }
    arguments = words;
    const struct CMUnitTest tests[] = {cmocka_unit_test(exercise)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
