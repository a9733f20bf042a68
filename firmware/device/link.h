/* The device's end of the protocol in docs/protocol.md, for one peer at a time: on the serial line or, given the
 * bluetooth part, on the radio. Name it after the parts that use it, so that they are first to the radio's queue.
 * Its room keeps the newest blocks, which spares the memory and is all that a recording has while it is only streamed.
 * With no room it borrows the store's queue for such a recording. Either must hold all blocks that close at once. */
#ifndef VK_DEVICE_LINK_H
#define VK_DEVICE_LINK_H

#include "core/link/fields.h"
#include "core/link/frame.h"
#include "core/link/pieces.h"
#include "firmware/device/state.h"

/* The recording that the peer has opened. Cell n holds its bytes from origin + n * cell_bytes. */
typedef struct {
    uint8_t last_sent;   /* How many bytes of last_cell. */
    uint8_t cell_bytes;  /* 0 while nothing is open. */
    uint8_t want_serial; /* Of the latest wish. */
    bool growing, extent_due;
    uint64_t origin, size;
    uint64_t wanted; /* Bit n: cell number first_cell + n. */
    uint32_t id, first_cell;
    uint32_t last_cell; /* The one at the growing end. */
} vk_link_transfer;

typedef struct {
    uint64_t end; /* The offset that follows its newest byte. */
    uint8_t *bytes;
    uint32_t size, id, filled, next;
} vk_link_ring;

enum { VK_LINK_QUEUED_STEPS = 8, VK_LINK_QUEUED_BEATS = 6 };

/* What the peer is told without asking. */
typedef struct {
    uint8_t beat_count, step_count, looks;
    bool wants_vitals, wants_beats, status_due;
    uint16_t trace_hz;
    uint8_t steps[VK_LINK_QUEUED_STEPS];             /* Each a vk_progress. */
    uint32_t vitals_due, results_due, results_known; /* Bit n: vital sign n. */
    int64_t look_us;                                 /* When to compare the vital signs with those told. */
    int32_t told[VK_VITALS], results[VK_VITALS];
    struct {
        uint32_t time_ms;
        int32_t interval_ms;
    } beats[VK_LINK_QUEUED_BEATS];
} vk_link_news;

typedef struct vk_link_part {
    vk_part part;
    uint8_t last_status; /* The answer to last_change. */
    uint8_t radio_bytes; /* Of a packet; 0 while no peer may use the protocol on the radio. */
    bool on_radio;       /* The line of the last packet that counted. */
    bool serial_peer, radio_peer, has_peer, greeted;
    bool bye_due, ping_due, trace_went_last;
    bool asked_again; /* While the last request was still waiting for the memory. */

    /* Set by other parts. */
    vk_part *preview, *dock;
    void (*compose_trace)(vk_part *preview, vk_packer *message); /* Packs nothing if it has nothing. */
    void (*hear_byte)(vk_part *dock, uint8_t byte);
    vk_status (*answer_update)(struct vk_link_part *link, uint8_t operation, vk_fields request, vk_packer *reply);

    int64_t heard_us, pinged_us; /* On the serial line. */
    uint32_t session;
    uint32_t last_change; /* The CRC of the last request that changed something. */

    vk_pieces pieces;
    size_t frame_filled, request_size, out_size;
    size_t out_done; /* Bytes on the serial line, packets on the radio. */
    vk_link_transfer transfer;
    vk_link_ring ring;
    vk_link_news news;
    uint8_t frame[VK_REQUEST_MOST_BYTES + VK_FRAME_EXTRA_BYTES];
    uint8_t request[VK_REQUEST_MOST_BYTES + VK_CRC_BYTES];
    uint8_t out[VK_PACKET_MOST_BYTES + VK_FRAME_EXTRA_BYTES];
} vk_link_part;

extern const vk_part_type vk_link_type;

static inline vk_link_part *vk_link_of(const vk_part *part) {
    return (vk_link_part *)vk_device_find(part->device, &vk_link_type);
}

/* For the bluetooth part: whether a peer keeps the device awake, and the size of a packet if it may use the protocol.
 */
void vk_link_set_radio(vk_link_part *link, bool has_peer, size_t packet_bytes);
void vk_link_receive(vk_link_part *link, bool on_radio, const uint8_t *packet, size_t size);

static inline size_t vk_link_packet_bytes(const vk_link_part *link) {
    return link->on_radio ? link->radio_bytes : VK_PACKET_MOST_BYTES;
}

/* For the preview part, also inside a notice: sends the trace that is due, if the line has room now. */
void vk_link_send_trace(vk_link_part *link);

/* Bytes of the open recording that the peer has yet to be sent. */
uint64_t vk_link_backlog(const vk_link_part *link);

/* An entry of the error log, as the protocol has it. */
void vk_link_put_fault(const vk_store_error *fault, vk_packer *fields);

/* As vk_device_erase or vk_device_format, and forgets what the link itself holds of recordings. */
vk_status vk_link_erase(vk_link_part *link, bool format);

#endif
