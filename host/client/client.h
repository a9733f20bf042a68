/* The client's end of the protocol in docs/protocol.md: a state machine with no I/O, no clock and no heap.
 * Give it the packets that come and the time; it gives back packets to send, and events. It repeats what is lost, and
 * after a disconnection or a restart of the device it greets, watches and fetches again by itself. It never gives up:
 * that is for the caller, by `progress_ms`. connection.h runs it on a transport, for programs that may block. */
#ifndef VK_CLIENT_H
#define VK_CLIENT_H

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

#include "core/link/pieces.h"
#include "host/client/intake.h"

typedef enum {
    VK_CLIENT_GREETED,  /* status, fields. Comes again whenever the device has forgotten the client. */
    VK_CLIENT_REPLY,    /* status, fields: to vk_client_ask. */
    VK_CLIENT_BYTES,    /* bytes, size: the next of the recording being fetched. */
    VK_CLIENT_SKIPPED,  /* size: so many bytes of a recording that is only streamed came too late, and are lost. */
    VK_CLIENT_FETCHED,  /* status. VK_ERR_IDENTITY: the recording does not begin with what has come. */
    VK_CLIENT_STATUS,   /* fields: the device's status, unasked. */
    VK_CLIENT_PROGRESS, /* text: a step of a measurement. */
    VK_CLIENT_VITAL,    /* number, value: VK_MISSING once it is no longer known. */
    VK_CLIENT_RESULT,   /* number, value: the outcome of a spot measurement. */
    VK_CLIENT_BEAT,     /* time_ms, and value: milliseconds since the beat before, or VK_MISSING. */
    VK_CLIENT_TRACE     /* `size` frames of `channel_count` channels from channel `number`; time_ms, period_us. */
} vk_client_event_kind;

/* What it points at lasts only for the call. Times count from the recording's start. */
typedef struct {
    vk_client_event_kind kind;
    vk_status status;
    vk_fields fields;
    const uint8_t *bytes;
    const int32_t *frames;
    const char *text;
    size_t size, number, channel_count;
    int32_t value;
    uint32_t time_ms, period_us;
} vk_client_event;

typedef struct {
    /* One packet, which it may drop. Called only inside vk_client_tick and vk_client_leave. */
    void (*send)(void *user, const uint8_t *packet, size_t size);
    /* Called inside receive and tick. It may ask, watch, fetch and cancel. */
    void (*sink)(void *user, const vk_client_event *event);
    void *user;
    uint32_t session; /* Random: by it the device tells a repeated request from another client's. */
} vk_client_config;

/* What the device is to tell without being asked, besides its status and the steps of a measurement. */
typedef struct {
    bool vitals, beats;
    uint16_t trace_hz; /* The highest rate of the live trace; 0 for none. */
} vk_client_interests;

#define VK_TO_THE_END UINT64_MAX

typedef struct {
    uint32_t id;            /* 0 for one that is only streamed. */
    uint64_t offset, until; /* With VK_TO_THE_END a recording under way is followed until it ends. */
    /* The last VK_CHECK_BYTES before offset, or all if there are fewer; with none, nothing is checked. */
    uint8_t tail[VK_CHECK_BYTES];
    size_t tail_size;
} vk_fetch;

typedef struct {
    uint8_t bytes[VK_REQUEST_MOST_BYTES + VK_CRC_BYTES];
    size_t size; /* 0 while there is none. */
    int64_t due_ms;
    unsigned tries;
} vk_client_request;

typedef struct {
    /* For the caller to read. */
    bool greeted, fetching;
    vk_fetch fetch;      /* As far as it has got. */
    vk_intake cells;     /* Its `size` is that of the recording being fetched. */
    int64_t progress_ms; /* When the device last answered. */

    /* Private. */
    vk_client_config config;
    vk_client_interests interests;
    vk_client_request own, asked; /* The client's own goes first. */
    vk_pieces pieces;
    uint8_t message[VK_PACKET_MOST_BYTES + VK_CRC_BYTES];
    size_t packet_bytes, most_cell_bytes;
    int64_t now_ms, polled_ms, patience_ms;
    int64_t stream_check; /* As it was when this fetch first opened recording 0; before that -1. */
    uint8_t tag;
    bool watching, opened, pinged;
} vk_client;

void vk_client_init(vk_client *client, const vk_client_config *config);

/* The line is up, and takes packets of this size (20 if unsure); or with 0, it is down. */
void vk_client_connect(vk_client *client, size_t packet_bytes);

/* A notification's value, or a serial frame's packet (core/link/frame.h). Tick after the last that has come. */
void vk_client_receive(vk_client *client, const uint8_t *packet, size_t size, int64_t now_ms);

/* Sends what is due. Call it after any other call, and again at the time that it returns. */
int64_t vk_client_tick(vk_client *client, int64_t now_ms);

/* One request at a time: a new one takes the place of one that has no reply yet. False if it is too long. */
bool vk_client_ask(vk_client *client, vk_operation operation, vk_fields fields);

void vk_client_watch(vk_client *client, vk_client_interests interests);

/* One at a time, likewise. After cancelling, no more of it is given. */
void vk_client_fetch(vk_client *client, const vk_fetch *fetch);
void vk_client_cancel(vk_client *client);

/* Tells the device that it need not stay awake, and counts the line as down. */
void vk_client_leave(vk_client *client);

#endif
