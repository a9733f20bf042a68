/* Live recordings and downloads end as the store has them, whatever the link does. VITALKIT_SOAK sets the rounds. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "firmware/device/control.h"
#include "host/base/memory.h"
#include "host/client/control.h"
#include "host/client/download.h"
#include "host/client/live.h"
#include "host/formats/formats.h"
#include "tests/support/phone.h"

static const char *live_path(void) {
    unlink(scratch_path("live.vkr"));
    return scratch_path("live.vkr");
}

static vk_live record(phone *p, int mode, double seconds) {
    vk_live live = {.path = live_path(), .mode = mode, .duration_ms = (uint32_t)(seconds * 1000)};
    vk_error error;
    if (!vk_live_record(&live, p->source.connection ? &p->source : phone_open(p), &error)) fail_msg("%s", error.text);
    assert_true(live.is_whole);
    return live;
}

/* Returns its size. */
static uint64_t download_and_compare(phone *p) {
    vk_listed_recording *list = NULL;
    size_t count = 0;
    vk_error error;
    vk_download download = {.folder = scratch_path("")};
    assert_true(vk_source_list(&p->source, &list, &count, &error));
    if (!vk_download_recording(&download, &p->source, &list[count - 1], &error)) fail_msg("%s", error.text);
    const uint64_t size = assert_file_is_stored(p->rig, download.path, list[count - 1].id);
    unlink(download.path);
    free(download.path);
    free(list);
    return size;
}

static void a_bad_link_loses_nothing(void **state) {
    static const struct {
        const char *profile;
        phone_options link;
    } cases[] = {{"holter", {.mtu = 23, .loss = 0.2, .stay_s = 8}},
                 {"holter", {.mtu = 247, .loss = 0.2, .stay_s = 8}},
                 {"band", {.mtu = 23, .loss = 0.2, .stay_s = 8}},
                 {"sixlead", {.mtu = 104, .loss = 0.2, .stay_s = 8}},
                 {"holter", {.loss = 0.001}},
                 {"watch", {.loss = 0.01}}};
    (void)state;
    for (uint64_t round = 0; round < (uint64_t)soak_count(1); round++)
        for (size_t i = 0; i < VK_COUNT(cases); i++) {
            phone_options link = cases[i].link;
            link.seed = round * VK_COUNT(cases) + i;
            rig *r = rig_new(cases[i].profile, &(rig_options){.patient = &(vk_patient_config){.seed = link.seed}});
            phone *p = phone_new(r, link);
            const vk_live live = record(p, VK_BOTH_MODE, 10);
            assert_file_is_stored(r, live.path, 1);
            download_and_compare(p);
            assert_int_equal(vk_reply_number(&live.status, VK_KEY_RECORDINGS, 0), 1); /* It started once. */
        }
}

/* Of all bytes both ways, from the greeting on. The band falls short live: its whole measurement is only 6 kB, and the
 * greeting, the status, the steps and the vital signs take about 1 kB. */
static void on_a_clean_link_nine_bytes_in_ten_are_blocks(void **state) {
    static const struct {
        const char *profile;
        double seconds, least_live_share;
    } cases[] = {{"holter", 40, 0.9}, {"sixlead", 30, 0.9}, {"band", 10, 0.7}};
    (void)state;
    for (size_t run = 0; run < 3 * VK_COUNT(cases); run++) {
        const size_t i = run / 3;
        const uint16_t mtu = (uint16_t[]){23, 247, 0}[run % 3];
        phone *p = phone_new(rig_new(cases[i].profile, NULL), (phone_options){.mtu = mtu});
        const double live_size = (double)record(p, VK_BOTH_MODE, cases[i].seconds).size;
        const double live_share = live_size / (double)(p->received_bytes + p->sent_bytes), from_s = rig_now_s(p->rig);
        p->received_bytes = p->sent_bytes = 0;
        const double size = (double)download_and_compare(p), share = size / (double)(p->received_bytes + p->sent_bytes);
        print_message("%s, MTU %u: blocks are %.1f %% live, %.1f %% of a download at %.1f kB/s\n", cases[i].profile,
                      mtu, 100 * live_share, 100 * share, size / 1000 / (rig_now_s(p->rig) - from_s));
        assert_true(live_share >= cases[i].least_live_share && share >= 0.9);
    }
}

static double away_from_s, away_for_s;

static void walk_away(phone *p) {
    p->central.out_of_range = rig_now_s(p->rig) >= away_from_s && rig_now_s(p->rig) < away_from_s + away_for_s;
}

static phone *wandering_phone(const char *profile, uint16_t mtu, double for_s) {
    phone *p = phone_new(rig_new(profile, NULL), (phone_options){.mtu = mtu});
    away_from_s = rig_now_s(p->rig) + 6;
    away_for_s = for_s;
    p->meanwhile = walk_away;
    return p;
}

static void a_minute_out_of_reach_is_refilled_from_the_memory(void **state) {
    (void)state;
    for (uint16_t mtu = 0; mtu <= 23; mtu += 23) {
        phone *p = wandering_phone("holter", mtu, 60);
        const vk_live live = record(p, VK_BOTH_MODE, 70);
        assert_int_equal(live.lost_size, 0);
        assert_file_is_stored(p->rig, live.path, 1);
    }
}

static void assert_lasts(const char *path, double seconds, bool is_damaged) {
    vk_recording recording;
    vk_error error;
    if (!vk_recording_open(&recording, path, &(vk_open_options){0}, &error)) fail_msg("%s", error.text);
    assert_near(recording.duration_s, seconds, 0.1);
    assert_int_equal(recording.warnings.count > 0, is_damaged);
    vk_recording_close(&recording);
}

static void what_is_only_streamed_arrives_whole_and_is_not_stored(void **state) {
    static const char *const profiles[] = {"holter", "band", "watch", "sixlead"};
    (void)state;
    for (size_t i = 0; i < 3 * VK_COUNT(profiles); i++) {
        phone *p = phone_new(rig_new(profiles[i / 3], NULL), (phone_options){.mtu = (uint16_t[]){23, 185, 0}[i % 3]});
        const vk_live live = record(p, i == 0 ? VK_CHECK_MODE : VK_STREAM_MODE, 10);
        assert_int_equal(live.lost_size, 0);
        assert_int_equal(vk_reply_number(&live.status, VK_KEY_RECORDINGS, -1), 0);
        assert_lasts(live.path, 10, false);
    }
}

static void what_is_only_streamed_and_lost_is_told_and_shifts_no_time(void **state) {
    (void)state;
    const vk_live live = record(wandering_phone("holter", 247, 12), VK_STREAM_MODE, 25);
    assert_in_range(live.lost_size, 1, live.size * 2);
    assert_lasts(live.path, 25, true);
}

static void start_another_unseen(phone *p) {
    if (rig_now_s(p->rig) < away_from_s) return;
    p->meanwhile = NULL;
    p->central.out_of_range = true;
    rig_run(p->rig, 2);
    vk_device_stop(p->rig->device, VK_END_BUTTON);
    rig_run(p->rig, 1);
    rig_start(p->rig, VK_MODE_STREAM, 25);
    rig_run(p->rig, 12);
    p->central.out_of_range = false;
}

static void a_later_stream_is_not_added_to_the_file(void **state) {
    (void)state;
    phone *p = wandering_phone("holter", 247, 0);
    p->meanwhile = start_another_unseen;
    vk_live live = {.path = live_path(), .mode = VK_STREAM_MODE, .duration_ms = 25000};
    vk_error error;
    assert_false(vk_live_record(&live, phone_open(p), &error));
    assert_non_null(strstr(error.text, "no longer has this recording"));
    assert_int_equal(live.lost_size, 0);
    assert_true(live.size > 1000);
}

static void cut_power_once(phone *p) {
    if (rig_now_s(p->rig) < away_from_s) return;
    p->meanwhile = NULL;
    vk_board_cut_power(&p->rig->board, false);
    rig_run(p->rig, 1);
    vk_board_restore_power(&p->rig->board);
}

static void after_a_power_cut_the_file_goes_on_as_the_store_does(void **state) {
    (void)state;
    for (int i = 0; i < 4; i++) {
        phone *p = phone_new(rig_new("holter", NULL), (phone_options){.mtu = i % 2 ? 247 : 0});
        away_from_s = rig_now_s(p->rig) + 5 + 0.5 * i;
        p->meanwhile = cut_power_once;
        assert_file_is_stored(p->rig, record(p, VK_BOTH_MODE, 12).path, 1);
    }
}

static void a_change_is_made_once_however_often_it_is_repeated(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 23, .loss = 0.4, .stay_s = 5, .seed = 3});
    phone_open(p);
    assert_int_equal(phone_ask(p, VK_ASK_START, NULL).status, VK_OK);
    rig_await(r, VK_DEVICE_MEASURING, 5);
    for (int i = 0; i < 12; i++) assert_int_equal(phone_ask(p, VK_ASK_MARK, NULL).status, VK_OK);
    assert_int_equal(phone_ask(p, VK_ASK_STOP, NULL).status, VK_OK);
    rig_await(r, VK_DEVICE_IDLE, 5);
    const vk_recording *recording = rig_download(r);
    int symptoms = 0;
    for (size_t i = 0; i < recording->mark_count; i++) symptoms += recording->marks[i].kind == VK_MARK_SYMPTOM;
    assert_int_equal(symptoms, 12);
}

/* Mostly a known type with short numbers after it, since other nonsense is dropped at once. */
static size_t make_nonsense(vk_random *random, uint8_t *packet) {
    const size_t size = 1 + vk_random_below(random, vk_random_below(random, 8) ? 9 : VK_PACKET_MOST_BYTES);
    for (size_t i = 0; i < size; i++)
        packet[i] = (uint8_t)vk_random_below(random, vk_random_below(random, 3) ? VK_MESSAGE_TRACE + 1 : 256);
    return size;
}

static void nonsense_upsets_neither_end_for_good(void **state) {
    vk_random random = {5};
    (void)state;
    rig *r = rig_new("holter", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 247});
    vk_client *client = &phone_open(p)->connection->client;
    rig_record(r, 10);
    for (int i = 0; i < 20000; i++) {
        uint8_t packet[VK_PACKET_MOST_BYTES] = {0};
        if (!client->fetching) vk_client_fetch(client, &(vk_fetch){.id = 1, .until = VK_TO_THE_END});
        const size_t size = make_nonsense(&random, packet);
        if (packet[0] == VK_MESSAGE_BYE && i % 50) continue;
        if (packet[0] == VK_MESSAGE_REQUEST && size > 2) packet[2] &= VK_ASK_SET - 1; /* It is to change nothing. */
        if (i % 2) vk_gatt_write(r->device, VK_GATT_UART_RX, packet, size);
        if (i % 2 == 0) vk_client_receive(client, packet, size, vk_connection_now(p->source.connection));
        if (i % 10 == 0) phone_listen(p, 0.02);
    }
    phone_close(p);
    phone_open(p);
    download_and_compare(p);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_bad_link_loses_nothing),
                                       cmocka_unit_test(on_a_clean_link_nine_bytes_in_ten_are_blocks),
                                       cmocka_unit_test(a_minute_out_of_reach_is_refilled_from_the_memory),
                                       cmocka_unit_test(what_is_only_streamed_arrives_whole_and_is_not_stored),
                                       cmocka_unit_test(what_is_only_streamed_and_lost_is_told_and_shifts_no_time),
                                       cmocka_unit_test(a_later_stream_is_not_added_to_the_file),
                                       cmocka_unit_test(after_a_power_cut_the_file_goes_on_as_the_store_does),
                                       cmocka_unit_test(nonsense_upsets_neither_end_for_good),
                                       cmocka_unit_test(a_change_is_made_once_however_often_it_is_repeated)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
