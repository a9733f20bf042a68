/* The client on a transport, for programs that may block. A call fails only when the device stays silent. */
#ifndef VK_CLIENT_CONNECTION_H
#define VK_CLIENT_CONNECTION_H

#include "host/base/error.h"
#include "host/client/client.h"
#include "host/client/transport.h"

typedef struct {
    vk_status status;
    size_t size;
    uint8_t bytes[VK_PACKET_MOST_BYTES];
} vk_reply;

static inline vk_fields vk_reply_fields(const vk_reply *reply) { return (vk_fields){reply->bytes, reply->size}; }

static inline int64_t vk_reply_number(const vk_reply *reply, vk_key key, int64_t otherwise) {
    return vk_field_number(vk_reply_fields(reply), key, otherwise);
}

static inline const char *vk_reply_text(const vk_reply *reply, vk_key key, const char *otherwise) {
    return vk_field_text(vk_reply_fields(reply), key, otherwise);
}

typedef struct {
    /* The caller may set these. The listener gets every event. */
    void (*listener)(void *user, const vk_client_event *event);
    void *user;
    int64_t patience_ms;

    vk_client client;
    vk_transport transport;
    char *name;
    vk_status greeting;
    vk_reply *awaited;
} vk_connection;

/* Greets the device. It takes over the transport, and closes it if it fails. `name` is for messages. */
vk_connection *vk_connection_open(vk_transport transport, const char *name, int64_t patience_ms, vk_error *error);
void vk_connection_close(vk_connection *connection);

static inline int64_t vk_connection_now(const vk_connection *connection) {
    return connection->transport.now_ms(connection->transport.user);
}

/* Sends what is due, and takes what comes first, or nothing by the time. Fails if the device has been silent for all
 * of patience_ms since `since_ms`. */
bool vk_connection_turn(vk_connection *connection, int64_t until_ms, int64_t since_ms, vk_error *error);

/* The fields may be NULL. */
bool vk_connection_ask(vk_connection *connection, vk_operation operation, const vk_packer *fields, vk_reply *reply,
                       vk_error *error);
bool vk_connection_ask_number(vk_connection *connection, vk_operation operation, vk_key key, int64_t number,
                              vk_reply *reply, vk_error *error);

bool vk_connection_pause(vk_connection *connection, int64_t pause_ms, vk_error *error);

/* Asks for the status until the field is no longer above 0. */
bool vk_connection_await_end(vk_connection *connection, vk_key key, vk_reply *status, vk_error *error);

/* Room for a request's fields, as long as the enclosing block lasts. */
#define VK_REQUEST_FIELDS ((vk_packer){.bytes = (uint8_t[VK_REQUEST_MOST_BYTES]){0}, .capacity = VK_REQUEST_MOST_BYTES})

#endif
