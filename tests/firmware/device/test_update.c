#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/client/signing.h"
#include "host/client/update.h"
#include "tests/support/phone.h"

enum { IMAGE_BYTES = 9000, SLOT_BYTES = VK_SLOTS_BYTES / 2 };

static const uint8_t secret[VK_SIGNING_KEY_BYTES] = {1}, other_secret[VK_SIGNING_KEY_BYTES] = {2};
static uint8_t public_key[VK_SIGNING_KEY_BYTES], cells[VK_SLOTS_BYTES], image[SLOT_BYTES];
static vk_update update;
static vk_error error;

static const vk_update *signed_by(const uint8_t *key, const char *profile, uint32_t version, uint32_t size) {
    vk_manifest manifest = {.version = version, .size = size};
    vk_random random = {version};
    snprintf(manifest.profile, sizeof manifest.profile, "%s", profile);
    for (size_t i = 0; i < size; i++) image[i] = (uint8_t)vk_random_bits(&random);
    free(update.bytes);
    update = vk_update_sign(manifest, image, key);
    return &update;
}

static phone *new_device(const char *profile, phone_options line) {
    assert_true(vk_signing_start(&error));
    vk_public_key_of(secret, public_key);
    memset(cells, 0xFF, sizeof cells);
    rig *r = rig_new(profile, &(rig_options){.card_size = 1 << 20, .slots = {cells, public_key, vk_verify, vk_hash}});
    phone *p = phone_new(r, line);
    phone_open(p);
    return p;
}

static const vk_updater *updater(const phone *p) { return &p->rig->board.slots.updater; }

static void install(phone *p, const vk_update *offer) {
    vk_connection *connection = p->source.connection;
    if (!vk_update_send(connection, offer, &error) || !vk_update_await(connection, offer, &error))
        fail_msg("%s", error.text);
    assert_int_equal(updater(p)->version, offer->manifest.version);
    assert_memory_equal(cells + updater(p)->slot * SLOT_BYTES + VK_SLOTS_ERASE_BYTES, image, offer->manifest.size);
    assert_int_equal(p->rig->board.slots.flash.overwrites, 0);
}

static void assert_refused(phone *p, const vk_update *offer, const char *words) {
    assert_false(vk_update_send(p->source.connection, offer, &error));
    if (!strstr(error.text, words)) fail_msg("%s", error.text);
}

static void restart(rig *r) {
    vk_board_cut_power(&r->board, false);
    vk_board_restore_power(&r->board);
    rig_await(r, VK_DEVICE_IDLE, 5);
}

static void slots_take_turns_over_a_bad_link_and_recordings_survive(void **state) {
    (void)state;
    phone *p = new_device("sixlead", (phone_options){.mtu = 185, .loss = 0.2, .stay_s = 5, .seed = 1});
    rig_set(p->rig, "subject", "S017");
    rig_record(p->rig, 2);
    rig_download(p->rig);
    for (uint32_t version = 2; version <= 4; version++) {
        install(p, signed_by(secret, "sixlead", version, IMAGE_BYTES + version * 64));
        assert_int_equal(updater(p)->slot, (version + 1) % 2);
    }
    assert_int_equal(rig_logged(p->rig, VK_HARDWARE_NONE, VK_RESET_ASKED), 3);
    restart(p->rig);
    assert_int_equal(updater(p)->version, 4);
    assert_string_equal(p->rig->device->settings.text[VK_SET_SUBJECT], "S017");
    assert_file_is_stored(p->rig, scratch_path("rig.vkr"), 1);
}

static void what_is_refused_changes_nothing(void **state) {
    (void)state;
    static uint8_t before[VK_SLOTS_BYTES];
    phone *p = new_device("holter", (phone_options){0});
    install(p, signed_by(secret, "holter", 5, 1000));
    memcpy(before, cells, sizeof before);
    assert_refused(p, signed_by(other_secret, "holter", 6, 1000), "is not signed with the key");
    assert_refused(p, signed_by(secret, "sixlead", 6, 1000), "is for a sixlead");
    assert_refused(p, signed_by(secret, "holter", 4, 1000), "is version 4, and the device has 5");
    assert_refused(p, signed_by(secret, "holter", 5, 1000), "is version 5, and the device has 5");
    assert_refused(p, signed_by(secret, "holter", 6, SLOT_BYTES - VK_SLOTS_ERASE_BYTES + 1), "is larger");
    for (size_t at = 0; at < VK_MANIFEST_BYTES; at++) {
        signed_by(secret, "holter", 6, 1000)->bytes[at] ^= (uint8_t)(1 << at % 8);
        assert_refused(p, &update, "");
    }
    rig_start(p->rig, VK_MODE_STORE, 0);
    assert_refused(p, signed_by(secret, "holter", 6, 1000), "is recording");
    assert_memory_equal(cells, before, sizeof before);
}

static void an_image_that_is_not_the_signed_one_never_starts(void **state) {
    (void)state;
    phone *p = new_device("holter", (phone_options){0});
    signed_by(secret, "holter", 2, IMAGE_BYTES)->bytes[VK_MANIFEST_BYTES + 5] ^= 1;
    assert_refused(p, &update, "not the one that was signed");
    restart(p->rig);
    assert_int_equal(updater(p)->version, 1);

    assert_true(vk_update_send(p->source.connection, signed_by(secret, "holter", 2, IMAGE_BYTES), &error));
    cells[SLOT_BYTES + VK_SLOTS_ERASE_BYTES + IMAGE_BYTES - 1] ^= 1;
    assert_false(vk_update_await(p->source.connection, &update, &error));
    assert_non_null(strstr(error.text, "back at version 1"));
    install(p, &update);
}

static void other_devices_refuse_updates(void **state) {
    (void)state;
    static const char *const profiles[] = {"band", "watch", "patch", "kit"};
    for (size_t i = 0; i < VK_COUNT(profiles); i++)
        assert_refused(new_device(profiles[i], (phone_options){0}), signed_by(secret, profiles[i], 2, 99), "no spare");
    phone *p = phone_new(rig_new("holter", NULL), (phone_options){0});
    phone_open(p);
    assert_refused(p, signed_by(secret, "holter", 2, 99), "no key");
}

static phone *on_trial(void) {
    phone *p = new_device("holter", (phone_options){0});
    install(p, signed_by(secret, "holter", 2, 300));
    assert_true(vk_update_send(p->source.connection, signed_by(secret, "holter", 3, 300), &error));
    rig_run(p->rig, 2);
    assert_int_equal(updater(p)->version, 3);
    return p;
}

static void an_image_that_hangs_is_rolled_back(void **state) {
    (void)state;
    phone *p = on_trial();
    assert_int_equal(phone_ask(p, VK_ASK_UPDATE_BEGIN, NULL).status, VK_ERR_STATE);
    p->rig->board.hung = true;
    assert_false(vk_update_await(p->source.connection, &update, &error));
    assert_int_equal(updater(p)->version, 2);
    assert_int_equal(rig_logged(p->rig, VK_HARDWARE_NONE, VK_RESET_WATCHDOG), 1);
}

static void so_is_one_that_no_client_reaches_but_not_in_a_recording(void **state) {
    (void)state;
    phone *p = on_trial();
    rig_run(p->rig, 295);
    rig_start(p->rig, VK_MODE_STORE, 6);
    rig_run(p->rig, 5.5);
    assert_int_equal(updater(p)->version, 3);
    rig_run(p->rig, 3);
    assert_int_equal(updater(p)->version, 2);
    rig_download(p->rig);
    assert_fact(p->rig, "ended", "done");
}

/* ---- Power cuts. The flash is torn by its model, and is dead until the step is over. ---- */

static struct {
    phone *phone;
    vk_medium flash;
    uint32_t changes, cut_at, again_in, cuts;
    bool is_off;
} life;

static vk_status count_change(vk_status status) {
    if (status != VK_OK || ++life.changes != life.cut_at) return status;
    vk_board *board = &life.phone->rig->board;
    vk_model_power(&board->slots.flash.model, board->chips.wiring.now_ns, false);
    life.cut_at += life.again_in;
    life.again_in = 0;
    life.is_off = true;
    return VK_OK;
}

static vk_status write_and_count(void *flash, uint64_t offset, const uint8_t *page) {
    return count_change(life.flash.write(flash, offset, page));
}

static vk_status erase_and_count(void *flash, uint64_t offset, uint64_t size) {
    return count_change(life.flash.erase(flash, offset, size));
}

/* The slot that the boot loader chose holds, whole, the image of its version. */
static void assert_starts_a_whole_image(const phone *p) {
    const uint8_t *start = cells + updater(p)->slot * SLOT_BYTES + VK_SLOTS_ERASE_BYTES;
    vk_random random = {updater(p)->version};
    assert_in_range(updater(p)->version, 3, 4);
    for (size_t i = 0; i < IMAGE_BYTES; i++) assert_int_equal(start[i], (uint8_t)vk_random_bits(&random));
}

static void finish_cut(phone *p) {
    while (life.is_off) {
        life.is_off = false;
        life.cuts++;
        p->rig->board.line.from_device.count = 0;
        vk_board_cut_power(&p->rig->board, false);
        vk_board_restore_power(&p->rig->board);
        if (!life.is_off) assert_starts_a_whole_image(p);
    }
}

static void a_cut_at_any_write_or_erase_leaves_a_device_that_starts(void **state) {
    (void)state;
    static uint8_t before[VK_SLOTS_BYTES];
    phone *p = life.phone = new_device("holter", (phone_options){0});
    vk_medium *flash = &p->rig->board.slots.updater.flash;
    for (uint32_t version = 2; version <= 3; version++) install(p, signed_by(secret, "holter", version, IMAGE_BYTES));
    memcpy(before, cells, sizeof before);
    life.flash = *flash;
    flash->write = write_and_count, flash->erase = erase_and_count;
    p->meanwhile = finish_cut;
    install(p, signed_by(secret, "holter", 4, IMAGE_BYTES));
    const uint32_t changes = life.changes;
    for (uint32_t i = 0; changes > 0 && (i < changes || life.cuts < soak_count(0)); i++) {
        memcpy(cells, before, sizeof cells);
        p->rig->board.cell.charge_pct = 100;
        restart(p->rig);
        life.changes = 0, life.cut_at = 1 + i % changes, life.again_in = (i + i / changes) % 3;
        for (int tries = 0; tries < 3 && updater(p)->version != 4; tries++)
            if (vk_update_send(p->source.connection, &update, &error))
                vk_update_await(p->source.connection, &update, &error);
        life.cut_at = 0;
        restart(p->rig);
        assert_int_equal(updater(p)->version, 4);
        assert_starts_a_whole_image(p);
    }
    assert_true(life.cuts >= changes && changes > IMAGE_BYTES / VK_FLASH_MODEL_PAGE_BYTES);
    assert_int_equal(p->rig->board.slots.flash.overwrites, 0);
    print_message("%u cuts, at each of an update's %u writes and erases\n", life.cuts, changes);
}

static void cut_once_near_the_end(phone *p) {
    if (p->sent_bytes < 90000) return;
    p->meanwhile = NULL;
    restart(p->rig);
}

static void after_a_cut_only_the_last_erase_unit_is_sent_again(void **state) {
    (void)state;
    phone *p = new_device("holter", (phone_options){0});
    install(p, signed_by(secret, "holter", 2, 100000));
    const uint64_t plain_bytes = p->sent_bytes;
    p->sent_bytes = 0;
    p->meanwhile = cut_once_near_the_end;
    install(p, signed_by(secret, "holter", 3, 100000));
    assert_null(p->meanwhile);
    assert_in_range(p->sent_bytes, plain_bytes, plain_bytes + 3 * VK_SLOTS_ERASE_BYTES / 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(slots_take_turns_over_a_bad_link_and_recordings_survive),
                                       cmocka_unit_test(what_is_refused_changes_nothing),
                                       cmocka_unit_test(an_image_that_is_not_the_signed_one_never_starts),
                                       cmocka_unit_test(other_devices_refuse_updates),
                                       cmocka_unit_test(an_image_that_hangs_is_rolled_back),
                                       cmocka_unit_test(so_is_one_that_no_client_reaches_but_not_in_a_recording),
                                       cmocka_unit_test(a_cut_at_any_write_or_erase_leaves_a_device_that_starts),
                                       cmocka_unit_test(after_a_cut_only_the_last_erase_unit_is_sent_again)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
