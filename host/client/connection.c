#include "host/client/connection.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "host/base/memory.h"

enum { USUAL_PATIENCE_MS = 20000, BUSY_MOST_MS = 300000, STATUS_EVERY_MS = 200, PACKETS_A_TURN = VK_CELLS_IN_HAND / 2 };

static void send_packet(void *user, const uint8_t *packet, size_t size) {
    const vk_transport *transport = &((vk_connection *)user)->transport;
    transport->send(transport->user, packet, size);
}

static void take_event(void *user, const vk_client_event *event) {
    vk_connection *connection = user;
    if (event->kind == VK_CLIENT_GREETED) connection->greeting = event->status;
    if (event->kind == VK_CLIENT_REPLY && connection->awaited) {
        *connection->awaited = (vk_reply){.status = event->status, .size = event->fields.size};
        memcpy(connection->awaited->bytes, event->fields.bytes, event->fields.size);
        connection->awaited = NULL;
    }
    if (connection->listener) connection->listener(connection->user, event);
}

bool vk_connection_turn(vk_connection *connection, int64_t until_ms, int64_t since_ms, vk_error *error) {
    const vk_transport *transport = &connection->transport;
    vk_client *client = &connection->client;
    const int64_t now_ms = vk_connection_now(connection), due_ms = vk_client_tick(client, now_ms);
    const int64_t deadline_ms =
        (client->progress_ms > since_ms ? client->progress_ms : since_ms) + connection->patience_ms;
    if (now_ms >= deadline_ms)
        return vk_fail(error, "%s: the device does not answer; check that it is on and connected, and run this again",
                       connection->name);
    if (due_ms < until_ms) until_ms = due_ms;
    if (deadline_ms < until_ms) until_ms = deadline_ms;
    for (int i = 0; i < PACKETS_A_TURN; i++) {
        uint8_t packet[VK_PACKET_MOST_BYTES];
        size_t size = 0;
        const vk_transport_event event = transport->wait(transport->user, until_ms, packet, &size);
        if (event == VK_TRANSPORT_QUIET) break;
        until_ms = vk_connection_now(connection);
        if (event == VK_TRANSPORT_CHANGED) vk_client_connect(client, size);
        if (event == VK_TRANSPORT_PACKET) vk_client_receive(client, packet, size, until_ms);
    }
    return true;
}

/* It only has to differ from the last client's. */
static uint32_t new_session(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return ((uint32_t)now.tv_nsec ^ (uint32_t)now.tv_sec << 20 ^ (uint32_t)getpid() << 8) | 1;
}

vk_connection *vk_connection_open(vk_transport transport, const char *name, int64_t patience_ms, vk_error *error) {
    vk_connection *connection = vk_allocate(1, sizeof *connection);
    connection->transport = transport;
    connection->name = vk_copy_text(name);
    connection->patience_ms = patience_ms;
    connection->greeting = VK_BUSY;
    vk_client_init(&connection->client, &(vk_client_config){send_packet, take_event, connection, new_session()});
    const int64_t since_ms = vk_connection_now(connection);
    while (connection->greeting == VK_BUSY && vk_connection_turn(connection, INT64_MAX, since_ms, error)) continue;
    if (patience_ms < USUAL_PATIENCE_MS) connection->patience_ms = USUAL_PATIENCE_MS;
    if (connection->greeting == VK_OK) return connection;
    if (connection->greeting != VK_BUSY)
        vk_error_set(error, "%s: the device no longer speaks protocol %d; use a later vitalkit", name,
                     VK_PROTOCOL_VERSION);
    vk_connection_close(connection);
    return NULL;
}

void vk_connection_close(vk_connection *connection) {
    if (connection->client.greeted) vk_client_leave(&connection->client);
    connection->transport.close(connection->transport.user);
    free(connection->name);
    free(connection);
}

bool vk_connection_ask(vk_connection *connection, vk_operation operation, const vk_packer *fields, vk_reply *reply,
                       vk_error *error) {
    const int64_t since_ms = vk_connection_now(connection);
    *reply = (vk_reply){.status = VK_ERR_ARGUMENT};
    if (!vk_client_ask(&connection->client, operation,
                       fields ? (vk_fields){fields->bytes, fields->size} : (vk_fields){0}))
        return true;
    reply->status = VK_BUSY;
    connection->awaited = reply;
    bool answers = true;
    while (answers && connection->awaited &&
           vk_connection_now(connection) - since_ms < BUSY_MOST_MS + connection->patience_ms)
        answers = vk_connection_turn(connection, INT64_MAX, since_ms, error);
    connection->awaited = NULL;
    return answers;
}

bool vk_connection_ask_number(vk_connection *connection, vk_operation operation, vk_key key, int64_t number,
                              vk_reply *reply, vk_error *error) {
    vk_packer fields = VK_REQUEST_FIELDS;
    vk_put_number_field(&fields, key, number);
    return vk_connection_ask(connection, operation, &fields, reply, error);
}

bool vk_connection_pause(vk_connection *connection, int64_t pause_ms, vk_error *error) {
    const int64_t until_ms = vk_connection_now(connection) + pause_ms;
    while (vk_connection_now(connection) < until_ms)
        if (!vk_connection_turn(connection, until_ms, until_ms, error)) return false;
    return true;
}

bool vk_connection_await_end(vk_connection *connection, vk_key key, vk_reply *status, vk_error *error) {
    while (vk_connection_ask(connection, VK_ASK_STATUS, NULL, status, error)) {
        if (vk_reply_number(status, key, 0) <= 0) return true;
        if (!vk_connection_pause(connection, STATUS_EVERY_MS, error)) break;
    }
    return false;
}
