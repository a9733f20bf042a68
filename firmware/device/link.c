/* The link's two lines, and whose turn it is on them. */
#include <string.h>

#include "firmware/device/link_jobs.h"

enum {
    PING_S = 5,  /* A serial line has no connection: a peer that is silent for this long is asked if it is there, */
    GONE_S = 30, /* and after this long it is not. */
    MESSAGES_A_STEP = 4, /* Each may read the memory, and sensors must not wait long. */
    READ_BYTES = 32,
    READS_A_STEP = 16
};

static void tell_device(vk_link_part *link) {
    const bool has_peer = link->serial_peer || link->radio_peer;
    if (has_peer != link->has_peer) vk_device_set_peer(link->part.device, link->has_peer = has_peer);
}

static void part_from_peer(vk_link_part *link) {
    vk_link_start_afresh(link);
    link->greeted = link->bye_due = link->ping_due = false;
    link->request_size = link->out_size = 0;
    link->pieces = (vk_pieces){0};
}

void vk_link_set_radio(vk_link_part *link, bool has_peer, size_t packet_bytes) {
    if (packet_bytes > VK_PACKET_MOST_BYTES) packet_bytes = VK_PACKET_MOST_BYTES;
    if (packet_bytes < VK_PACKET_FEWEST_BYTES) packet_bytes = 0;
    if (link->on_radio && packet_bytes != link->radio_bytes) part_from_peer(link);
    link->radio_bytes = (uint8_t)packet_bytes;
    link->radio_peer = has_peer;
    tell_device(link);
}

/* ---- Receiving. ---- */

static void take_request(vk_link_part *link, const uint8_t *message, size_t size) {
    if (size < 3 || size > VK_REQUEST_MOST_BYTES) return;
    if (!link->greeted && message[2] != VK_ASK_HELLO) {
        link->bye_due = true;
        return;
    }
    memmove(link->request, message, size);
    link->request_size = size;
}

static void take_message(vk_link_part *link, const uint8_t *message, size_t size) {
    vk_unpacker body = {.bytes = message + 1, .size = size - 1};
    if (message[0] == VK_MESSAGE_REQUEST) {
        take_request(link, message, size);
    } else if (message[0] == VK_MESSAGE_BYE) {
        part_from_peer(link);
        link->serial_peer = false;
    } else if (!link->greeted) {
        link->bye_due = true;
    } else if (message[0] == VK_MESSAGE_WANT) {
        vk_link_take_want(link, &body);
    }
}

/* The cable goes before the radio. */
void vk_link_receive(vk_link_part *link, bool on_radio, const uint8_t *packet, size_t size) {
    if (size == 0 || (on_radio && (link->serial_peer || link->radio_bytes == 0))) return;
    if (on_radio != link->on_radio) part_from_peer(link);
    link->on_radio = on_radio;
    if (!on_radio) {
        link->serial_peer = true;
        link->heard_us = link->pinged_us = link->part.device->now_us;
    }
    if (link->request_size > 0 && (vk_is_piece(packet[0]) || packet[0] == VK_MESSAGE_REQUEST)) {
        link->asked_again = true;
        link->request_size = 0;
    }
    if (vk_is_piece(packet[0])) {
        size = vk_pieces_join(&link->pieces, link->request, sizeof link->request, packet, size);
        packet = link->request;
    }
    if (size > 0) take_message(link, packet, size);
}

/* True if there may be more. */
static bool read_serial(vk_link_part *link) {
    const vk_serial *serial = &link->part.device->port->serial;
    for (int reads = 0; serial->read && reads < READS_A_STEP; reads++) {
        uint8_t bytes[READ_BYTES];
        const size_t count = serial->read(serial->user, bytes, sizeof bytes);
        for (size_t i = 0; i < count; i++) {
            if (link->dock) link->hear_byte(link->dock, bytes[i]);
            vk_link_receive(link, false, link->frame,
                            vk_frame_take(link->frame, sizeof link->frame, &link->frame_filled, bytes[i]));
        }
        if (count < sizeof bytes) return false;
    }
    return serial->read != NULL;
}

static int64_t watch_serial_peer(vk_link_part *link) {
    const int64_t now_us = link->part.device->now_us;
    if (now_us >= link->heard_us + GONE_S * VK_US_PER_S) link->serial_peer = false;
    if (!link->serial_peer) return VK_NEVER_US;
    if (now_us >= link->pinged_us + PING_S * VK_US_PER_S) {
        link->ping_due = true;
        link->pinged_us = now_us;
    }
    return link->pinged_us + PING_S * VK_US_PER_S;
}

/* ---- Sending. ---- */

/* True once nothing is left. */
static bool drain(vk_link_part *link) {
    const vk_port *port = link->part.device->port;
    while (link->out_size > 0 && link->on_radio) {
        uint8_t packet[VK_PACKET_MOST_BYTES];
        const size_t size =
            vk_pieces_cut(link->out + VK_FRAME_HEAD_BYTES, link->out_size, link->out_done, packet, link->radio_bytes);
        if (size == 0) link->out_size = 0;
        if (size > 0 && port->radio.send(port->radio.user, VK_GATT_UART_TX, packet, size) == VK_BUSY) return false;
        link->out_done++;
    }
    if (link->out_size == 0) return true;
    link->out_done +=
        port->serial.write(port->serial.user, link->out + link->out_done, link->out_size - link->out_done);
    if (link->out_done == link->out_size) link->out_size = 0;
    return link->out_size == 0;
}

static void compose_signal(bool *due, vk_message_type type, vk_packer *message) {
    if (!*due || message->size > 0) return;
    *due = false;
    vk_pack_byte(message, (uint8_t)type);
}

/* The trace goes before the blocks, but never twice in a row while they wait. */
static void compose(vk_link_part *link, vk_packer *message) {
    if (link->request_size > 0) vk_link_compose_reply(link, message);
    compose_signal(&link->bye_due, VK_MESSAGE_BYE, message);
    compose_signal(&link->ping_due, VK_MESSAGE_PING, message);
    if (message->size > 0 || !link->greeted) return;
    vk_link_compose_news(link, message);
    if (message->size > 0) return;
    if (link->trace_went_last) vk_link_compose_transfer(link, message);
    link->trace_went_last = false;
    if (message->size > 0) return;
    if (link->preview) link->compose_trace(link->preview, message);
    link->trace_went_last = message->size > 0;
    if (message->size == 0) vk_link_compose_transfer(link, message);
}

static vk_packer new_message(vk_link_part *link) {
    return (vk_packer){.bytes = link->out + VK_FRAME_HEAD_BYTES, .capacity = VK_PACKET_MOST_BYTES};
}

static void post(vk_link_part *link, const vk_packer *message) {
    if (message->size == 0 || message->size > message->capacity) return;
    link->out_size = link->on_radio ? message->size : vk_frame_wrap(link->out, message->size);
    link->out_done = 0;
}

static bool is_heard(const vk_link_part *link) { return link->on_radio ? link->radio_bytes > 0 : link->serial_peer; }

/* True if there may be more to send at once. */
static bool send(vk_link_part *link) {
    for (int sent = 0; drain(link); sent++) {
        if (sent == MESSAGES_A_STEP) return true;
        vk_packer message = new_message(link);
        compose(link, &message);
        if (message.size == 0) break;
        post(link, &message);
    }
    return false;
}

void vk_link_send_trace(vk_link_part *link) {
    if (!is_heard(link) || !drain(link)) return;
    vk_packer message = new_message(link);
    link->compose_trace(link->preview, &message);
    post(link, &message);
}

static int64_t step(vk_part *part) {
    vk_link_part *link = (vk_link_part *)part;
    const int64_t now_us = part->device->now_us;
    int64_t next_us = read_serial(link) ? now_us : VK_NEVER_US;
    next_us = vk_sooner(next_us, watch_serial_peer(link));
    tell_device(link);
    if (!is_heard(link)) return next_us;
    if (send(link)) return now_us;
    return link->news.wants_vitals && link->news.look_us > now_us ? vk_sooner(next_us, link->news.look_us) : next_us;
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_link_follow_recording((vk_link_part *)part, news);
    vk_link_gather_news((vk_link_part *)part, news);
}

const vk_part_type vk_link_type = {.step = step, .notice = notice};
