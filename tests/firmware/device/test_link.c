/* A device as an app sees it, through the protocol. */
#include <string.h>

#include "core/link/frame.h"
#include "host/base/memory.h"
#include "host/client/control.h"
#include "tests/support/phone.h"

static struct {
    char steps[512];
    int32_t vitals[VK_VITALS], results[VK_VITALS];
    int statuses, beats;
    uint64_t bytes;
    bool fetched;
} heard;

static void hear(void *user, const vk_client_event *event) {
    (void)user;
    if (event->kind == VK_CLIENT_PROGRESS) sprintf(heard.steps + strlen(heard.steps), "%s ", event->text);
    if (event->kind == VK_CLIENT_VITAL) heard.vitals[event->number] = event->value;
    if (event->kind == VK_CLIENT_RESULT) heard.results[event->number] = event->value;
    heard.statuses += event->kind == VK_CLIENT_STATUS;
    heard.beats += event->kind == VK_CLIENT_BEAT;
    heard.bytes += event->kind == VK_CLIENT_BYTES ? event->size : 0;
    heard.fetched |= event->kind == VK_CLIENT_FETCHED && event->status == VK_OK;
}

static phone *app(const char *profile, uint16_t mtu) {
    phone *p = phone_new(rig_new(profile, NULL), (phone_options){.mtu = mtu});
    memset(&heard, 0, sizeof heard);
    phone_open(p)->connection->listener = hear;
    return p;
}

static vk_client *client_of(phone *p) { return &p->source.connection->client; }

static vk_status set(phone *p, const char *name, const char *value) {
    vk_reply reply;
    assert_true(vk_control_set(p->source.connection, name, value, &reply, &(vk_error){""}));
    return reply.status;
}

static int64_t status_of(phone *p, vk_key key) {
    const vk_reply status = phone_ask(p, VK_ASK_STATUS, NULL);
    return vk_reply_number(&status, key, -1);
}

static void start_and_follow(phone *p, vk_mode mode) {
    assert_int_equal(phone_ask_number(p, VK_ASK_START, VK_KEY_MODE, mode).status, VK_OK);
    while (status_of(p, VK_KEY_RECORDING) < 0) assert_true(vk_device_is_recording(p->rig->device));
    vk_client_fetch(client_of(p), &(vk_fetch){.id = (uint32_t)status_of(p, VK_KEY_RECORDING), .until = VK_TO_THE_END});
}

/* ---- The holter's five modes. ---- */

static void modes_1_and_4_stream_store_nothing_and_end_without_the_phone(void **state) {
    (void)state;
    for (vk_mode mode = VK_MODE_CHECK; mode <= VK_MODE_STREAM; mode += VK_MODE_STREAM - VK_MODE_CHECK) {
        phone *p = app("holter", 247);
        start_and_follow(p, mode);
        phone_listen(p, 5);
        assert_true(heard.bytes > 4000);
        assert_int_equal(status_of(p, VK_KEY_RECORDINGS), 0);
        phone_close(p);
        rig_await(p->rig, VK_DEVICE_IDLE, 35);
        assert_int_equal(p->rig->device->session.end, VK_END_LINK);
    }
}

static void mode_2_is_set_up_by_a_phone_that_then_leaves(void **state) {
    (void)state;
    phone *p = app("holter", 23);
    assert_int_equal(set(p, "subject", "S-017 \xC3\xA9 of twenty bytes"), VK_OK);
    assert_int_equal(set(p, "ecg_rate_hz", "500"), VK_OK);
    assert_int_equal(set(p, "duration_s", "40"), VK_OK);
    assert_int_equal(phone_ask_number(p, VK_ASK_SET_CLOCK, VK_KEY_TIME_US, INT64_C(2200000000000000)).status, VK_OK);
    assert_int_equal(phone_ask_number(p, VK_ASK_START, VK_KEY_MODE, VK_MODE_STORE).status, VK_OK);
    phone_close(p);
    rig_await(p->rig, VK_DEVICE_IDLE, 45);
    assert_near(rig_download(p->rig)->duration_s, 40, 0.1);
    assert_near(rig_channel(p->rig, "II")->rate_hz, 500, 0);
    assert_string_equal(vk_recording_fact(&p->rig->recording, "subject"), "S-017 \xC3\xA9 of twenty bytes");
    phone_open(p);
    const vk_reply entry = phone_ask_number(p, VK_ASK_RECORDING, VK_KEY_RECORDING, 1);
    assert_near((double)vk_reply_number(&entry, VK_KEY_TIME_US, 0) / 1e6, 2200000000, 2);
}

static void mode_3_keeps_storing_and_advertises_when_the_link_is_lost(void **state) {
    (void)state;
    phone *p = app("holter", 247);
    start_and_follow(p, VK_MODE_BOTH);
    phone_listen(p, 3);
    p->central.out_of_range = true;
    phone_listen(p, 40);
    assert_true(p->rig->board.radio.advertising_ms > 0);
    p->central.out_of_range = false;
    assert_int_equal(phone_ask(p, VK_ASK_STOP, NULL).status, VK_OK);
    phone_listen(p, 5);
    assert_true(heard.fetched);
    assert_int_equal(heard.bytes, p->rig->device->session.size);
    assert_true(rig_download(p->rig)->duration_s > 43);
}

static void mode_5_starts_by_the_button_with_the_settings_that_a_phone_left(void **state) {
    (void)state;
    phone *p = app("holter", 23);
    rig *r = p->rig;
    assert_int_equal(set(p, "mode", "button"), VK_OK);
    assert_int_equal(set(p, "ecg_rate_hz", "1000"), VK_OK);
    phone_close(p);
    rig_await(r, VK_DEVICE_ASLEEP, 40);
    rig_press(r, 3.2);
    rig_await(r, VK_DEVICE_MEASURING, 10);
    rig_press(r, 3.2);
    rig_run(r, 1);
    assert_string_equal(vk_recording_fact(rig_download(r), "mode"), "button");
    assert_near(rig_channel(r, "II")->rate_hz, 1000, 0);
}

/* ---- Requests. ---- */

static void what_is_unknown_or_out_of_place_is_refused_with_its_reason(void **state) {
    (void)state;
    phone *p = app("holter", 0);
    assert_int_equal(set(p, "ecg_rate_hz", "300"), VK_ERR_ARGUMENT);
    assert_int_equal(set(p, "spo2_a", "1"), VK_ERR_NOT_FOUND);
    assert_int_equal(phone_ask(p, (vk_operation)0x3F, NULL).status, VK_ERR_UNSUPPORTED);
    assert_int_equal(phone_ask(p, (vk_operation)0x7F, NULL).status, VK_ERR_UNSUPPORTED);
    assert_int_equal(phone_ask(p, VK_ASK_STATUS, &(vk_packer){(uint8_t[]){0x09, 'a'}, 2, 2}).status, VK_ERR_ARGUMENT);
    assert_int_equal(phone_ask_number(p, VK_ASK_STATUS, (vk_key)999, 1).status, VK_OK);
    assert_int_equal(phone_ask_number(p, VK_ASK_START, VK_KEY_MODE, 6).status, VK_ERR_ARGUMENT);
    assert_int_equal(phone_ask_number(p, VK_ASK_OPEN, VK_KEY_RECORDING, 1).status, VK_ERR_NOT_FOUND);
    assert_int_equal(phone_ask(p, VK_ASK_MARK, NULL).status, VK_ERR_STATE);
    start_and_follow(p, VK_MODE_BOTH);
    assert_int_equal(set(p, "ecg_rate_hz", "500"), VK_ERR_STATE);
    assert_int_equal(phone_ask_number(p, VK_ASK_ERASE, VK_KEY_RECORDING, 1).status, VK_ERR_STATE);
    assert_int_equal(phone_ask(p, VK_ASK_FORMAT, NULL).status, VK_ERR_STATE);
}

static void a_later_client_is_answered_in_version_1(void **state) {
    (void)state;
    const vk_reply reply = phone_ask_number(app("band", 23), VK_ASK_HELLO, VK_KEY_PROTOCOL, 7);
    assert_int_equal(reply.status, VK_OK);
    assert_int_equal(vk_reply_number(&reply, VK_KEY_PROTOCOL, 0), 1);
}

static void symptoms_and_cuff_readings_go_into_the_recording(void **state) {
    (void)state;
    phone *p = app("holter", 23);
    vk_packer symptom = VK_REQUEST_FIELDS, cuff = VK_REQUEST_FIELDS;
    vk_put_text_field(&symptom, VK_KEY_TEXT, "dizzy on the stairs, and a flutter in the chest");
    vk_put_number_field(&cuff, VK_KEY_KIND, VK_EVENT_CUFF);
    vk_put_number_field(&cuff, VK_KEY_SYSTOLIC_MMHG, 128);
    const double from_s = rig_start(p->rig, VK_MODE_BOTH, 5);
    phone_listen(p, 2);
    assert_int_equal(phone_ask(p, VK_ASK_MARK, &symptom).status, VK_OK);
    const double marked_s = rig_now_s(p->rig) - from_s;
    assert_int_equal(phone_ask(p, VK_ASK_MARK, &cuff).status, VK_ERR_ARGUMENT);
    vk_put_number_field(&cuff, VK_KEY_DIASTOLIC_MMHG, 84);
    assert_int_equal(phone_ask(p, VK_ASK_MARK, &cuff).status, VK_OK);
    rig_await(p->rig, VK_DEVICE_IDLE, 5);
    rig_download(p->rig);
    assert_near(rig_mark(p->rig, VK_MARK_SYMPTOM, "dizzy on the stairs, and a flutter in the chest")->start_s, marked_s,
                0.25);
    rig_mark(p->rig, VK_MARK_NOTE, "cuff 128/84 mmHg");
}

static void a_self_test_and_the_log_name_the_chip_that_fails(void **state) {
    (void)state;
    phone *p = app("holter", 23);
    p->rig->board.chips.models[VK_HARDWARE_MPU9250]->fault = VK_FAULT_SILENT;
    assert_int_equal(phone_ask(p, VK_ASK_TEST, NULL).status, VK_OK);
    int64_t count = 0;
    for (vk_reply entry; (entry = phone_ask_number(p, VK_ASK_TEST_RESULT, VK_KEY_INDEX, count)).status == VK_OK;
         count++)
        assert_int_equal(vk_reply_number(&entry, VK_KEY_RESULT, -1) != VK_OK,
                         strcmp(vk_reply_text(&entry, VK_KEY_NAME, ""), "mpu9250") == 0);
    assert_int_equal(count, 4);
    const vk_reply fault = phone_ask_number(p, VK_ASK_LOG, VK_KEY_INDEX, 0);
    assert_string_equal(vk_reply_text(&fault, VK_KEY_NAME, ""), "mpu9250");
    assert_near((double)vk_reply_number(&fault, VK_KEY_TIME_US, 0) / 1e6, RIG_CLOCK_S, 10);
}

/* ---- News. ---- */

static void vital_signs_beats_and_a_loose_electrode_are_told(void **state) {
    (void)state;
    phone *p = app("holter", 23);
    vk_client_watch(client_of(p), (vk_client_interests){.vitals = true, .beats = true});
    rig_start(p->rig, VK_MODE_CHECK, 0);
    phone_listen(p, 20);
    const double rate_bpm = vk_patient_truth_at(&p->rig->patient, 15).heart_rate_bpm;
    assert_near(heard.vitals[VK_VITAL_HEART_RATE] / 1000.0, rate_bpm, 5);
    assert_near(heard.beats, rate_bpm * 18 / 60, 3);
    assert_int_equal(heard.vitals[VK_VITAL_LEADS_OFF], 0);
    vk_patient_take_off(&p->rig->patient, VK_PATIENT_LEAD_2, rig_now_s(p->rig));
    phone_listen(p, 1.5);
    assert_int_equal(heard.vitals[VK_VITAL_LEADS_OFF], 2);
    assert_int_equal(phone_ask(p, VK_ASK_STOP, NULL).status, VK_OK);
    phone_listen(p, 2);
    assert_int_equal(heard.vitals[VK_VITAL_HEART_RATE], VK_MISSING);
}

static void the_six_lead_device_takes_a_lead_at_its_rail_for_off(void **state) {
    (void)state;
    phone *p = app("sixlead", 247);
    vk_client_watch(client_of(p), (vk_client_interests){.vitals = true});
    rig_start(p->rig, VK_MODE_CHECK, 0);
    phone_listen(p, 6);
    assert_int_equal(heard.vitals[VK_VITAL_LEADS_OFF], 0);
    vk_patient_take_off(&p->rig->patient, VK_PATIENT_LEAD_2, rig_now_s(p->rig));
    phone_listen(p, 2);
    assert_int_equal(heard.vitals[VK_VITAL_LEADS_OFF], 2);
}

static void the_status_comes_unasked_every_two_minutes(void **state) {
    (void)state;
    phone *p = app("holter", 23);
    phone_listen(p, 1);
    heard.statuses = 0;
    phone_listen(p, 365);
    assert_int_equal(heard.statuses, 3);
}

static void a_spot_measurement_tells_its_steps_and_its_result(void **state) {
    static const char *const steps[] = {"waiting_for_finger ", "ppg_started ", "ecg_started ", "ppg_done ",
                                        "ecg_done "};
    (void)state;
    phone *p = app("band", 23);
    vk_client_watch(client_of(p), (vk_client_interests){.vitals = true});
    start_and_follow(p, VK_MODE_BOTH);
    assert_int_equal(status_of(p, VK_KEY_DURATION_MS), 10000);
    phone_listen(p, 13);
    for (size_t i = 0; i < VK_COUNT(steps); i++)
        if (!strstr(heard.steps, steps[i])) fail_msg("%s is not among %s", steps[i], heard.steps);
    assert_near(heard.results[VK_VITAL_HEART_RATE] / 1000.0, vk_patient_truth_at(&p->rig->patient, 8).heart_rate_bpm,
                5);
    assert_true(heard.fetched);
}

static void every_step_reaches_the_peer_by_its_name(void **state) {
    char expected[sizeof heard.steps] = "";
    (void)state;
    phone *p = app("band", 23);
    phone_listen(p, 1);
    *heard.steps = '\0';
    for (vk_progress step = VK_PROGRESS_NONE + 1; step < VK_PROGRESSES; step++) {
        vk_device_announce(p->rig->device, step);
        sprintf(expected + strlen(expected), "%s ", vk_progress_name(step));
        if (step % 4 == 0) phone_listen(p, 1);
    }
    phone_listen(p, 1);
    assert_string_equal(heard.steps, expected);
}

static void a_new_measurement_cancels_an_unfinished_transfer(void **state) {
    (void)state;
    phone *p = app("band", 23);
    rig_record(p->rig, 2);
    assert_int_equal(phone_ask_number(p, VK_ASK_OPEN, VK_KEY_RECORDING, 1).status, VK_OK);
    assert_int_equal(phone_ask(p, VK_ASK_START, NULL).status, VK_OK);
    vk_gatt_write(p->rig->device, VK_GATT_UART_RX, (const uint8_t[]){VK_MESSAGE_WANT, 1, 0, 0xFF}, 4);
    rig_run(p->rig, 0.5);
    bool is_closed = false;
    for (const phone_value *packet = p->inbox; packet < p->inbox + p->inbox_count; packet++) {
        assert_true(packet->bytes[0] < VK_PACKET_CELL);
        is_closed |= packet->bytes[0] == VK_MESSAGE_EXTENT && packet->bytes[2] == VK_EXTENT_CLOSED;
    }
    assert_true(is_closed);
}

/* ---- The lines. ---- */

static uint32_t interval_us_while_streaming(const char *rate_hz, uint16_t mtu) {
    phone *p = app("holter", mtu);
    assert_int_equal(set(p, "ecg_rate_hz", rate_hz), VK_OK);
    start_and_follow(p, VK_MODE_BOTH);
    phone_listen(p, 8);
    assert_true(p->rig->device->session.size - heard.bytes < 4096); /* It keeps up. */
    return p->rig->board.radio.peer.interval_us;
}

static void the_connections_interval_follows_the_data_rate(void **state) {
    (void)state;
    assert_int_equal(interval_us_while_streaming("250", 247), 120000);
    assert_int_equal(interval_us_while_streaming("1000", 247), 60000);
    assert_int_equal(interval_us_while_streaming("250", 23), 15000);
    phone *p = app("holter", 247);
    rig_record(p->rig, 60);
    vk_client_fetch(client_of(p), &(vk_fetch){.id = 1, .until = VK_TO_THE_END});
    phone_listen(p, 1.5);
    assert_int_equal(p->rig->board.radio.peer.interval_us, 7500);
    phone_listen(p, 10);
    assert_int_equal(p->rig->board.radio.peer.interval_us, 120000);
}

static void the_cable_goes_before_the_radio_which_then_carries_on(void **state) {
    uint8_t frame[16] = {0, 0, VK_MESSAGE_PING};
    (void)state;
    phone *p = app("holter", 247);
    start_and_follow(p, VK_MODE_BOTH);
    phone_listen(p, 3);
    vk_line_send(&p->rig->board.line, frame, vk_frame_wrap(frame, 1));
    phone_listen(p, 1);
    const uint64_t bytes = heard.bytes;
    phone_listen(p, 20);
    assert_int_equal(heard.bytes, bytes);
    phone_listen(p, 20); /* Whoever was on the cable has been silent for too long. */
    assert_true(p->rig->device->session.size - heard.bytes < 4096);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_1_and_4_stream_store_nothing_and_end_without_the_phone),
        cmocka_unit_test(mode_2_is_set_up_by_a_phone_that_then_leaves),
        cmocka_unit_test(mode_3_keeps_storing_and_advertises_when_the_link_is_lost),
        cmocka_unit_test(mode_5_starts_by_the_button_with_the_settings_that_a_phone_left),
        cmocka_unit_test(what_is_unknown_or_out_of_place_is_refused_with_its_reason),
        cmocka_unit_test(a_later_client_is_answered_in_version_1),
        cmocka_unit_test(symptoms_and_cuff_readings_go_into_the_recording),
        cmocka_unit_test(a_self_test_and_the_log_name_the_chip_that_fails),
        cmocka_unit_test(vital_signs_beats_and_a_loose_electrode_are_told),
        cmocka_unit_test(the_six_lead_device_takes_a_lead_at_its_rail_for_off),
        cmocka_unit_test(the_status_comes_unasked_every_two_minutes),
        cmocka_unit_test(a_spot_measurement_tells_its_steps_and_its_result),
        cmocka_unit_test(every_step_reaches_the_peer_by_its_name),
        cmocka_unit_test(a_new_measurement_cancels_an_unfinished_transfer),
        cmocka_unit_test(the_connections_interval_follows_the_data_rate),
        cmocka_unit_test(the_cable_goes_before_the_radio_which_then_carries_on)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
