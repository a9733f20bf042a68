/* Who may use a device over Bluetooth. */
#include <string.h>

#include "firmware/device/link.h"
#include "host/base/memory.h"
#include "tests/support/phone.h"

enum { BONDS_ARE_OVER_S = 61, OWNER = 1, STRANGER = 2 };

static const char *const profiles[] = {"holter", "band", "watch", "sixlead", "kit"};

/* It has one recording, its owner has a bond and has left, no other can be made, and it is recording again. */
static phone *owned_device(const char *profile, const char *open_services) {
    rig *r = rig_new(profile, NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 247});
    rig_set(r, "open_services", open_services);
    phone_pair(p);
    rig_record(r, 1);
    rig_run(r, BONDS_ARE_OVER_S);
    rig_start(r, VK_MODE_BOTH, 9);
    phone_close(p);
    return p;
}

/* Every operation, and every first byte. */
static void try_every_message(phone *p) {
    uint8_t bytes[VK_PACKET_FEWEST_BYTES];
    for (unsigned operation = 0; operation < 256; operation++) {
        vk_packer request = {.bytes = bytes, .capacity = sizeof bytes};
        vk_pack_byte(&request, VK_MESSAGE_REQUEST);
        vk_pack_byte(&request, (uint8_t)operation);
        vk_pack_byte(&request, (uint8_t)operation);
        vk_put_number_field(&request, VK_KEY_PROTOCOL, VK_PROTOCOL_VERSION);
        vk_put_number_field(&request, VK_KEY_RECORDING, 1);
        assert_int_equal(vk_gatt_write(p->rig->device, VK_GATT_UART_RX, bytes, request.size), VK_ERR_DENIED);
        bytes[0] = (uint8_t)operation;
        assert_int_equal(vk_gatt_write(p->rig->device, VK_GATT_UART_RX, bytes, request.size), VK_ERR_DENIED);
        rig_run(p->rig, 0.005);
    }
    assert_int_equal(p->inbox_count, 0);
    assert_int_equal(p->rig->device->state, VK_DEVICE_MEASURING);
}

/* Returns how many of the accesses that the characteristics declare were allowed. */
static int try_every_characteristic(phone *p, bool nordic) {
    vk_device *device = p->rig->device;
    int allowed = 0;
    for (vk_gatt_characteristic which = 0; which < VK_GATT_CHARACTERISTICS; which++) {
        vk_gatt_attribute attribute;
        uint8_t value[VK_GATT_MOST_BYTES];
        size_t size = 0;
        if (!vk_gatt_describe(device, which, &attribute) || attribute.nordic != nordic) continue;
        const vk_status read = vk_gatt_read(device, which, value, &size);
        const vk_status answers[] = {read, vk_gatt_write(device, which, &(uint8_t){0}, 1),
                                     vk_gatt_subscribe(device, which, true)};
        assert_true(read == VK_OK || size == 0);
        for (size_t i = 0; i < VK_COUNT(answers); i++) allowed += answers[i] != VK_ERR_DENIED;
    }
    return allowed;
}

static void assert_is_shut_out(phone *p) {
    const uint64_t packets = p->rig->board.radio.packets;
    assert_int_equal(try_every_characteristic(p, true) + try_every_characteristic(p, false), 0);
    try_every_message(p);
    assert_int_equal(p->rig->board.radio.packets, packets);
    assert_false(p->rig->device->has_peer);
    phone_close(p);
}

static void a_stranger_gets_nothing_and_changes_nothing(void **state) {
    (void)state;
    for (size_t i = 0; i < VK_COUNT(profiles); i++) {
        phone *p = owned_device(profiles[i], "off");
        vk_sim_radio *radio = &p->rig->board.radio;
        phone_connect(p); /* With the owner's address, which anyone can copy, but not encrypted. */
        assert_is_shut_out(p);
        p->central.address = STRANGER;
        phone_connect(p); /* Encrypted, but too late for a bond. */
        assert_true(vk_sim_radio_encrypt(radio, 0));
        assert_is_shut_out(p);
        p->central.address = OWNER;
        phone_open(p);
        const vk_reply status = phone_ask(p, VK_ASK_STATUS, NULL);
        assert_int_equal(vk_reply_number(&status, VK_KEY_RECORDINGS, 0), 2);
    }
}

static void the_owner_can_open_the_services_but_never_the_protocol(void **state) {
    (void)state;
    for (size_t i = 0; i < VK_COUNT(profiles); i++) {
        phone *p = owned_device(profiles[i], "on");
        p->central.address = STRANGER;
        phone_connect(p);
        assert_int_equal(try_every_characteristic(p, true), 0);
        assert_true(try_every_characteristic(p, false) > 0);
        try_every_message(p); /* Nor has its write to 0xECEC stopped the owner's recording. */
        rig_run(p->rig, 6);
        assert_true(p->value_count > 0);
    }
}

static void closing_the_services_ends_a_strangers_subscriptions(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 23});
    rig_set(r, "open_services", "on");
    phone_connect(p);
    assert_int_equal(vk_gatt_subscribe(r->device, VK_GATT_HEART_RATE, true), VK_OK);
    rig_set(r, "open_services", "off");
    rig_record(r, 10);
    assert_int_equal(p->value_count, 0);
}

static void a_link_that_stops_being_encrypted_falls_silent(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 247});
    vk_client *client = &phone_open(p)->connection->client;
    rig_start(r, VK_MODE_BOTH, 0);
    vk_client_watch(client, (vk_client_interests){true, true, 125});
    vk_client_fetch(client, &(vk_fetch){.id = 1, .until = VK_TO_THE_END});
    phone_listen(p, 3);
    const uint64_t packets = r->board.radio.packets + r->board.radio.queued;
    r->board.radio.peer.encrypted = false;
    rig_run(r, 5);
    assert_true(packets > 30);
    assert_int_equal(r->board.radio.packets, packets);
}

static bool bonds(phone *p, uint32_t address, uint64_t key) {
    p->central.address = address;
    phone_connect(p);
    vk_sim_radio_encrypt(&p->rig->board.radio, key);
    const bool is_trusted = vk_gatt_subscribe(p->rig->device, VK_GATT_UART_TX, true) == VK_OK;
    phone_close(p);
    return is_trusted;
}

static void a_bond_is_made_only_just_after_a_press(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 23});
    assert_false(bonds(p, 1, 0));
    rig_press(r, 0.2);
    assert_true(bonds(p, 2, 0));
    rig_start(r, VK_MODE_BOTH, 0);
    rig_run(r, BONDS_ARE_OVER_S);
    assert_false(bonds(p, 3, 0));
    assert_true(bonds(p, 2, 0));
}

static void without_a_button_a_bond_is_made_only_just_after_power_on(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 23});
    assert_true(bonds(p, 1, 0));
    rig_run(r, BONDS_ARE_OVER_S);
    assert_false(bonds(p, 2, 0));
    r->board.hung = true; /* A stranger who could crash it would gain nothing. */
    rig_run(r, VK_BOARD_WATCHDOG_MS / 1000.0 + 1);
    assert_false(bonds(p, 2, 0));
    assert_true(bonds(p, 1, 0));
    vk_board_cut_power(&r->board, false);
    vk_board_restore_power(&r->board);
    rig_run(r, 1);
    assert_true(bonds(p, 2, 0));
}

static void a_board_with_a_key_trusts_only_bonds_made_with_it(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 23});
    r->board.radio.key = 0x5EC2E7;
    r->board.port.radio = vk_sim_radio_port(&r->board.radio);
    assert_false(bonds(p, 1, 0));
    assert_false(bonds(p, 2, 0xBAD));
    assert_true(bonds(p, 3, 0x5EC2E7));
}

static void a_stranger_cannot_keep_the_owner_out(void **state) {
    (void)state;
    rig *r = rig_new("band", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 23});
    phone_connect(p);
    rig_run(r, 29);
    assert_true(r->board.radio.peer.connected);
    rig_run(r, 2);
    assert_false(r->board.radio.peer.connected);
    assert_true(r->board.radio.advertising_ms > 0);
}

static bool contains(const void *bytes, size_t size, const uint8_t *part, size_t part_size) {
    for (size_t i = 0; i + part_size <= size; i++)
        if (memcmp((const uint8_t *)bytes + i, part, part_size) == 0) return true;
    return false;
}

static void keep_last_bytes(void *user, const vk_client_event *event) {
    if (event->kind == VK_CLIENT_BYTES && event->size >= 64) memcpy(user, event->bytes + 24, 16);
}

static void what_is_erased_is_neither_in_the_memory_nor_within_reach(void **state) {
    uint8_t samples[16];
    (void)state;
    rig *r = rig_new("holter", &(rig_options){.card_size = 1 << 20});
    phone *p = phone_new(r, (phone_options){.mtu = 247});
    vk_connection *connection = phone_open(p)->connection;
    connection->listener = keep_last_bytes;
    connection->user = samples;
    rig_record(r, 4);
    vk_client_fetch(&connection->client, &(vk_fetch){.id = 1, .until = 4000});
    phone_listen(p, 2);
    const vk_link_ring ring = vk_link_of(vk_device_part(r->device, 0))->ring;
    assert_true(contains(r->cells, 1 << 20, samples, sizeof samples));
    assert_int_equal(phone_ask_number(p, VK_ASK_ERASE, VK_KEY_RECORDING, 0).status, VK_ERR_IDENTITY);
    assert_int_equal(phone_ask_number(p, VK_ASK_ERASE, VK_KEY_RECORDING, 1).status, VK_OK);
    phone_listen(p, 5);
    assert_false(contains(r->cells, 1 << 20, samples, sizeof samples));
    for (size_t i = 0; i < ring.size; i++) assert_int_equal(ring.bytes[i], 0);
    for (int64_t id = 0; id <= 1; id++)
        assert_int_equal(phone_ask_number(p, VK_ASK_OPEN, VK_KEY_RECORDING, id).status, VK_ERR_NOT_FOUND);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_stranger_gets_nothing_and_changes_nothing),
                                       cmocka_unit_test(the_owner_can_open_the_services_but_never_the_protocol),
                                       cmocka_unit_test(closing_the_services_ends_a_strangers_subscriptions),
                                       cmocka_unit_test(a_link_that_stops_being_encrypted_falls_silent),
                                       cmocka_unit_test(a_bond_is_made_only_just_after_a_press),
                                       cmocka_unit_test(without_a_button_a_bond_is_made_only_just_after_power_on),
                                       cmocka_unit_test(a_board_with_a_key_trusts_only_bonds_made_with_it),
                                       cmocka_unit_test(a_stranger_cannot_keep_the_owner_out),
                                       cmocka_unit_test(what_is_erased_is_neither_in_the_memory_nor_within_reach)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
