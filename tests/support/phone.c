#include "tests/support/phone.h"

#include <stdlib.h>
#include <string.h>

#include "core/link/frame.h"
#include "host/base/input.h"
#include "host/base/memory.h"

enum { TICK_US = 5000, PATIENCE_MS = 120000 };

static phone the_phone;

static int64_t now_ms(void *user) { return vk_board_now_us(&((phone *)user)->rig->board) / 1000; }

static void notified(void *user, vk_gatt_characteristic which, const uint8_t *value, size_t size) {
    phone *p = user;
    const bool is_packet = which == VK_GATT_UART_TX;
    if (is_packet ? p->inbox_count == VK_COUNT(p->inbox) : p->value_count == PHONE_KEPT) return;
    phone_value *kept = is_packet ? &p->inbox[p->inbox_count++] : &p->values[p->value_count++];
    *kept = (phone_value){.which = which, .size = size};
    memcpy(kept->bytes, value, size);
}

static void corrupt(phone *p, uint8_t *bytes, size_t size) {
    for (size_t i = 0; p->options.loss > 0 && i < size; i++)
        if (vk_random_uniform(&p->random) < p->options.loss) bytes[i] = (uint8_t)vk_random_bits(&p->random);
}

static void send_packet(void *user, const uint8_t *packet, size_t size) {
    phone *p = user;
    if (p->options.mtu) {
        vk_sim_radio_write(&p->rig->board.radio, VK_GATT_UART_RX, packet, size);
    } else {
        uint8_t frame[VK_PACKET_MOST_BYTES + VK_FRAME_EXTRA_BYTES];
        memcpy(frame + VK_FRAME_HEAD_BYTES, packet, size);
        size = vk_frame_wrap(frame, size);
        corrupt(p, frame, size);
        if (!p->central.out_of_range) vk_line_send(&p->rig->board.line, frame, size);
    }
    p->sent_bytes += size;
}

static size_t next_packet(phone *p, uint8_t *packet) {
    size_t size = 0;
    if (p->inbox_count > 0) {
        memcpy(packet, p->inbox[0].bytes, size = p->inbox[0].size);
        memmove(p->inbox, p->inbox + 1, --p->inbox_count * sizeof p->inbox[0]);
        p->received_bytes += size;
    }
    for (uint8_t byte; !p->options.mtu && size == 0 && vk_line_receive(&p->rig->board.line, &byte, 1);) {
        p->received_bytes++;
        corrupt(p, &byte, 1);
        if (!p->central.out_of_range) size = vk_frame_take(p->frame, sizeof p->frame, &p->filled, byte);
        memcpy(packet, p->frame, size);
    }
    return size;
}

static bool has_changed(phone *p) {
    vk_sim_radio *radio = &p->rig->board.radio;
    if (p->is_up == (!p->options.mtu || radio->peer.connected)) return false;
    p->is_up = !p->is_up;
    p->inbox_count = 0;
    if (p->is_up && p->options.mtu) {
        vk_sim_radio_encrypt(radio, 0);
        assert_int_equal(vk_gatt_subscribe(p->rig->device, VK_GATT_UART_TX, true), VK_OK);
    }
    return true;
}

static void pass_time(phone *p) {
    vk_board *board = &p->rig->board;
    if (p->options.stay_s > 0 && vk_random_uniform(&p->random) < TICK_US * 1e-6 / p->options.stay_s) {
        vk_sim_radio_disconnect(&board->radio);
        vk_board_run(board, vk_board_now_us(board) + 1);
        return;
    }
    if (p->options.mtu) vk_sim_radio_connect(&board->radio, &p->central);
    const bool has_news =
        p->options.mtu ? board->radio.woke || !board->radio.peer.connected : board->line.to_device.count;
    (p->options.unobtrusive && !has_news ? vk_board_go_on : vk_board_run)(board, vk_board_now_us(board) + TICK_US);
    if (p->meanwhile) p->meanwhile(p);
}

static vk_transport_event wait_for_packet(void *user, int64_t until_ms, uint8_t *packet, size_t *size) {
    phone *p = user;
    for (;; pass_time(p)) {
        if (has_changed(p)) {
            *size = !p->is_up ? 0 : p->options.mtu ? p->options.mtu - 3u : VK_PACKET_MOST_BYTES;
            return VK_TRANSPORT_CHANGED;
        }
        *size = next_packet(p, packet);
        if (*size > 0) return VK_TRANSPORT_PACKET;
        if (now_ms(p) >= until_ms) return VK_TRANSPORT_QUIET;
    }
}

static void hang_up(void *user) { ((phone *)user)->is_up = false; }

phone *phone_new(rig *r, phone_options options) {
    phone *p = &the_phone;
    if (p->source.connection) free(p->source.connection->name);
    free(p->source.connection);
    *p = (phone){.rig = r, .options = options, .random = {options.seed}};
    p->central = (vk_sim_central){.address = 1,
                                  .mtu = options.mtu,
                                  .interval_us = 30000,
                                  .packets_an_event = 6,
                                  .loss = options.loss,
                                  .notified = notified,
                                  .user = p};
    return p;
}

void phone_connect(phone *p) {
    vk_sim_radio *radio = &p->rig->board.radio;
    vk_sim_radio_connect(radio, &p->central);
    for (int i = 0; i < 300 && !radio->peer.connected; i++) rig_run(p->rig, 0.01);
    assert_true(radio->peer.connected);
}

void phone_pair(phone *p) {
    if (p->rig->device->profile->has_button) rig_press(p->rig, 0.2);
    phone_connect(p);
    assert_true(vk_sim_radio_encrypt(&p->rig->board.radio, 0));
    assert_true(p->rig->board.radio.peer.bonded);
    rig_run(p->rig, 0.001);
}

vk_source *phone_open(phone *p) {
    vk_error error;
    if (p->options.mtu && p->rig->board.radio.bond_count == 0) phone_pair(p);
    const vk_transport transport = {wait_for_packet, send_packet, now_ms, hang_up, p};
    p->source = (vk_source){.name = "phone", .connection = vk_connection_open(transport, "phone", PATIENCE_MS, &error)};
    if (!p->source.connection) fail_msg("%s", error.text);
    return &p->source;
}

void phone_close(phone *p) {
    vk_source_close(&p->source);
    vk_sim_radio_disconnect(&p->rig->board.radio);
    rig_run(p->rig, 0.01);
}

vk_reply phone_ask(phone *p, vk_operation operation, const vk_packer *fields) {
    vk_reply reply;
    vk_error error;
    if (!vk_connection_ask(p->source.connection, operation, fields, &reply, &error)) fail_msg("%s", error.text);
    return reply;
}

vk_reply phone_ask_number(phone *p, vk_operation operation, vk_key key, int64_t number) {
    vk_packer fields = VK_REQUEST_FIELDS;
    vk_put_number_field(&fields, key, number);
    return phone_ask(p, operation, &fields);
}

void phone_listen(phone *p, double seconds) {
    vk_error error;
    if (!vk_connection_pause(p->source.connection, llround(seconds * 1000), &error)) fail_msg("%s", error.text);
}

uint64_t assert_file_is_stored(rig *r, const char *path, uint32_t id) {
    vk_error error;
    vk_store *store = NULL;
    size_t size = 0, count = 0;
    char *held = vk_read_file(path, 1 << 26, &size, &error);
    if (!held) fail_msg("%s", error.text);
    uint8_t *stored = vk_allocate(size + 1, 1);
    vk_status status = VK_BUSY;
    for (int i = 0; i < 500 && status == VK_BUSY; i++) {
        rig_run(r, 0.01);
        status = vk_device_open_store(r->device, &store);
        if (status == VK_OK) status = vk_store_read(store, id, 0, stored, size + 1, &count);
    }
    assert_int_equal(status, VK_OK);
    assert_int_equal(count, size);
    assert_true(held && size > 0 && memcmp(held, stored, size) == 0);
    free(held);
    free(stored);
    return size;
}
