#include "host/client/client.h"

#include <string.h>

#include "host/client/news.h"

enum {
    HEAD_BYTES = 3,       /* Of a request: its type, its tag and its operation. */
    PATIENCE_MS = 250,    /* Before anything is repeated, */
    PACKETS_AHEAD = 2,    /* plus the time that a slow line takes for these. */
    LONGEST_PATIENCE = 4, /* A request that goes unanswered is repeated less often, by up to this factor. */
    QUIET_MS = 3000,      /* Then it asks whether the device still knows it. Blocks come more often. */
    LOSSES_TO_JUDGE = 48, /* With these many, and more than have arrived, cells are too long for the line's noise. */
    OWN_FIELDS_BYTES = 48
};

static void tell(vk_client *client, vk_client_event event) { client->config.sink(client->config.user, &event); }

static bool watches_something(const vk_client *client) {
    return client->interests.vitals || client->interests.beats || client->interests.trace_hz > 0;
}

static void be_forgotten(vk_client *client) {
    client->greeted = client->opened = client->pinged = false;
    client->watching = !watches_something(client);
    client->own.size = 0;
    client->asked.due_ms = INT64_MIN;
}

void vk_client_init(vk_client *client, const vk_client_config *config) {
    *client = (vk_client){.config = *config, .patience_ms = PATIENCE_MS, .tag = (uint8_t)config->session};
    be_forgotten(client);
}

void vk_client_connect(vk_client *client, size_t packet_bytes) {
    if (packet_bytes > VK_PACKET_MOST_BYTES) packet_bytes = VK_PACKET_MOST_BYTES;
    client->packet_bytes = packet_bytes < VK_PACKET_FEWEST_BYTES ? 0 : packet_bytes;
    client->most_cell_bytes = VK_PACKET_MOST_BYTES - 1;
    client->pieces = (vk_pieces){0};
    be_forgotten(client);
}

void vk_client_leave(vk_client *client) {
    if (client->packet_bytes > 0) client->config.send(client->config.user, &(uint8_t){VK_MESSAGE_BYE}, 1);
    vk_client_connect(client, 0);
}

/* ---- Requests. ---- */

static void prepare(vk_client *client, vk_client_request *request, vk_operation operation, vk_fields fields) {
    *request = (vk_client_request){.bytes = {VK_MESSAGE_REQUEST, ++client->tag, (uint8_t)operation},
                                   .size = HEAD_BYTES + fields.size,
                                   .due_ms = INT64_MIN};
    if (fields.size > 0) memcpy(request->bytes + HEAD_BYTES, fields.bytes, fields.size);
}

bool vk_client_ask(vk_client *client, vk_operation operation, vk_fields fields) {
    if (fields.size > VK_REQUEST_MOST_BYTES - HEAD_BYTES) return false;
    prepare(client, &client->asked, operation, fields);
    return true;
}

static void drop_own(vk_client *client, vk_operation operation) {
    if (client->own.bytes[2] == operation) client->own.size = 0;
}

void vk_client_watch(vk_client *client, vk_client_interests interests) {
    client->interests = interests;
    client->watching = false;
    drop_own(client, VK_ASK_WATCH);
}

void vk_client_cancel(vk_client *client) {
    client->fetching = client->opened = false;
    drop_own(client, VK_ASK_OPEN);
}

void vk_client_fetch(vk_client *client, const vk_fetch *fetch) {
    vk_client_cancel(client);
    client->fetch = *fetch;
    client->fetching = true;
    client->stream_check = -1;
}

static void put_open(const vk_client *client, vk_packer *fields) {
    const vk_fetch *fetch = &client->fetch;
    vk_put_number_field(fields, VK_KEY_RECORDING, fetch->id);
    vk_put_number_field(fields, VK_KEY_CELL_BYTES, (int64_t)client->most_cell_bytes);
    if (fetch->offset == 0) return;
    vk_put_number_field(fields, VK_KEY_OFFSET, (int64_t)fetch->offset);
    if (fetch->tail_size == VK_CHECK_BYTES || fetch->tail_size == fetch->offset)
        vk_put_number_field(fields, VK_KEY_CHECK, vk_crc32(0, fetch->tail, fetch->tail_size));
}

static void prepare_own(vk_client *client) {
    uint8_t bytes[OWN_FIELDS_BYTES];
    vk_packer fields = {.bytes = bytes, .capacity = sizeof bytes};
    vk_operation operation = VK_ASK_HELLO;
    if (!client->greeted) {
        vk_put_number_field(&fields, VK_KEY_PROTOCOL, VK_PROTOCOL_VERSION);
        vk_put_number_field(&fields, VK_KEY_SESSION, client->config.session);
    } else if (!client->watching) {
        operation = VK_ASK_WATCH;
        vk_put_number_field(&fields, VK_KEY_VITALS, client->interests.vitals);
        vk_put_number_field(&fields, VK_KEY_BEATS, client->interests.beats);
        vk_put_number_field(&fields, VK_KEY_TRACE_HZ, client->interests.trace_hz);
    } else if (client->fetching && !client->opened) {
        operation = VK_ASK_OPEN;
        put_open(client, &fields);
    } else {
        return;
    }
    prepare(client, &client->own, operation, (vk_fields){bytes, fields.size});
}

static int64_t send_request(vk_client *client, vk_client_request *request) {
    if (client->now_ms < request->due_ms) return request->due_ms;
    uint8_t packet[VK_PACKET_MOST_BYTES];
    for (size_t i = 0, size; (size = vk_pieces_cut(request->bytes, request->size, i, packet, client->packet_bytes));
         i++)
        client->config.send(client->config.user, packet, size);
    const unsigned slowing = 1 + request->tries++ / LONGEST_PATIENCE;
    request->due_ms = client->now_ms + client->patience_ms * (slowing < LONGEST_PATIENCE ? slowing : LONGEST_PATIENCE);
    return request->due_ms;
}

/* ---- Fetching. ---- */

static void end_fetch(vk_client *client, vk_status status) {
    vk_client_cancel(client);
    tell(client, (vk_client_event){.kind = VK_CLIENT_FETCHED, .status = status});
}

static void advance(vk_fetch *fetch, const uint8_t *bytes, size_t size) {
    const size_t fresh = size < VK_CHECK_BYTES ? size : VK_CHECK_BYTES;
    const size_t kept = fetch->tail_size < VK_CHECK_BYTES - fresh ? fetch->tail_size : VK_CHECK_BYTES - fresh;
    memmove(fetch->tail, fetch->tail + fetch->tail_size - kept, kept);
    memcpy(fetch->tail + kept, bytes + size - fresh, fresh);
    fetch->tail_size = kept + fresh;
    fetch->offset += size;
}

static void hand_on(vk_client *client) {
    vk_fetch *fetch = &client->fetch;
    size_t size = 0;
    for (const uint8_t *bytes;
         client->opened && fetch->offset < fetch->until && (bytes = vk_intake_next(&client->cells, &size));) {
        if (size > fetch->until - fetch->offset) size = (size_t)(fetch->until - fetch->offset);
        advance(fetch, bytes, size);
        tell(client, (vk_client_event){.kind = VK_CLIENT_BYTES, .bytes = bytes, .size = size});
    }
    const bool has_all = client->cells.finished && fetch->offset >= client->cells.size;
    if (client->opened && (has_all || fetch->offset >= fetch->until)) end_fetch(client, VK_OK);
}

static void take_opened(vk_client *client, vk_status status, vk_fields fields) {
    const int64_t cell_bytes = vk_field_number(fields, VK_KEY_CELL_BYTES, 0);
    const int64_t size = vk_field_number(fields, VK_KEY_SIZE_BYTES, -1);
    if (status == VK_OK && (cell_bytes < 1 || cell_bytes >= VK_PACKET_MOST_BYTES || size < 0)) status = VK_ERR_DAMAGED;
    const int64_t check = vk_field_number(fields, VK_KEY_CHECK, -1);
    if (status == VK_OK && client->stream_check >= 0 && check != client->stream_check) status = VK_ERR_IDENTITY;
    client->stream_check = check;
    if (status != VK_OK) {
        end_fetch(client, status);
        return;
    }
    vk_intake_begin(&client->cells, client->fetch.offset, (size_t)cell_bytes, (uint64_t)size,
                    vk_field_number(fields, VK_KEY_FINISHED, 0) != 0);
    client->opened = true;
    hand_on(client);
}

/* Going on from the very oldest byte would lose the race again at once. */
static void skip_ahead(vk_client *client, uint64_t oldest, uint64_t size, bool finished) {
    const uint64_t offset = finished || size < oldest ? oldest : oldest + (size - oldest) / 2;
    const size_t lost = (size_t)(offset - client->fetch.offset);
    client->fetch.offset = offset;
    client->fetch.tail_size = 0;
    tell(client, (vk_client_event){.kind = VK_CLIENT_SKIPPED, .size = lost});
}

static void take_extent(vk_client *client, vk_unpacker *body) {
    vk_intake *cells = &client->cells;
    const uint8_t serial = vk_unpack_byte(body), state = vk_unpack_byte(body);
    const uint64_t size = vk_unpack_number(body, INT64_MAX);
    const uint64_t oldest = client->fetch.id == 0 ? vk_unpack_number(body, INT64_MAX) : 0;
    if (body->failed) return;
    if (state > VK_EXTENT_FINISHED || oldest > client->fetch.offset - cells->given) {
        client->opened = false;
        if (oldest > client->fetch.offset) skip_ahead(client, oldest, size, state == VK_EXTENT_FINISHED);
        return;
    }
    vk_intake_take_extent(cells, serial, size, state == VK_EXTENT_FINISHED);
    if (cells->lost >= LOSSES_TO_JUDGE && cells->lost > cells->arrived &&
        cells->cell_bytes / 2 >= VK_PACKET_FEWEST_BYTES) {
        client->most_cell_bytes = cells->cell_bytes / 2;
        client->opened = false;
    }
}

static void take_transfer(vk_client *client, uint8_t type, vk_unpacker *body) {
    if (!client->opened) return;
    client->progress_ms = client->polled_ms = client->now_ms;
    if (type == VK_MESSAGE_EXTENT) {
        take_extent(client, body);
    } else {
        const uint8_t number = type == VK_MESSAGE_REST ? vk_unpack_byte(body) : type;
        const uint8_t from = type == VK_MESSAGE_REST ? vk_unpack_byte(body) : 0;
        vk_intake_take(&client->cells, number, from, body->bytes, body->size);
    }
    hand_on(client);
}

/* A wish that names nothing is still answered with the extent, which shows what was lost. */
static int64_t keep_asking(vk_client *client) {
    const bool is_behind = client->opened && client->fetch.offset < client->cells.size;
    const int64_t wait_ms = is_behind ? client->patience_ms : QUIET_MS;
    if (client->now_ms >= client->polled_ms + wait_ms || (client->opened && vk_intake_should_wish(&client->cells))) {
        uint8_t bytes[VK_PACKET_FEWEST_BYTES];
        vk_packer message = {.bytes = bytes, .capacity = sizeof bytes};
        if (client->opened) vk_intake_wish(&client->cells, &message);
        if (!client->opened) vk_pack_byte(&message, VK_MESSAGE_PING);
        client->config.send(client->config.user, bytes, message.size);
        client->polled_ms = client->now_ms;
    }
    return client->polled_ms + wait_ms;
}

/* ---- Receiving. ---- */

static void take_hello(vk_client *client, vk_status status, vk_fields fields) {
    const int64_t packet_bytes = vk_field_number(fields, VK_KEY_PACKET_BYTES, 0);
    const int64_t bytes_per_s = vk_field_number(fields, VK_KEY_LINE_BYTES_PER_S, 0);
    if (packet_bytes >= VK_PACKET_FEWEST_BYTES && packet_bytes <= VK_PACKET_MOST_BYTES)
        client->packet_bytes = (size_t)packet_bytes;
    client->patience_ms =
        PATIENCE_MS + (bytes_per_s > 0 ? PACKETS_AHEAD * VK_PACKET_MOST_BYTES * 1000 / bytes_per_s : 0);
    client->greeted = status == VK_OK;
    client->polled_ms = client->now_ms;
    if (!client->greeted) client->packet_bytes = 0;
    tell(client, (vk_client_event){.kind = VK_CLIENT_GREETED, .status = status, .fields = fields});
}

static void take_reply(vk_client *client, vk_unpacker *body) {
    const uint8_t tag = vk_unpack_byte(body);
    const vk_status status = (vk_status)vk_unpack_byte(body);
    const vk_fields fields = {body->bytes, body->size};
    vk_client_request *request = client->own.size > 0 && tag == client->own.bytes[1] ? &client->own : &client->asked;
    if (body->failed || request->size == 0 || tag != request->bytes[1] || !vk_fields_are_valid(fields)) return;
    client->progress_ms = client->now_ms;
    if (status == VK_BUSY) return;
    request->size = 0;
    if (request == &client->asked)
        tell(client, (vk_client_event){.kind = VK_CLIENT_REPLY, .status = status, .fields = fields});
    else if (request->bytes[2] == VK_ASK_HELLO)
        take_hello(client, status, fields);
    else if (request->bytes[2] == VK_ASK_OPEN)
        take_opened(client, status, fields);
    else
        client->watching = true;
}

void vk_client_receive(vk_client *client, const uint8_t *packet, size_t size, int64_t now_ms) {
    client->now_ms = now_ms;
    if (size == 0 || size > VK_PACKET_MOST_BYTES || client->packet_bytes == 0) return;
    if (vk_is_piece(packet[0])) {
        size = vk_pieces_join(&client->pieces, client->message, sizeof client->message, packet, size);
        packet = client->message;
        if (size == 0) return;
    }
    const uint8_t type = packet[0];
    vk_unpacker body = {.bytes = packet + 1, .size = size - 1};
    if (type == VK_MESSAGE_REPLY)
        take_reply(client, &body);
    else if (!client->greeted)
        return;
    else if (type >= VK_PACKET_CELL || type == VK_MESSAGE_REST || type == VK_MESSAGE_EXTENT)
        take_transfer(client, type, &body);
    else if (type == VK_MESSAGE_BYE)
        be_forgotten(client);
    else if (type == VK_MESSAGE_PING)
        client->pinged = true;
    else
        vk_tell_news(&client->config, type, &body);
}

int64_t vk_client_tick(vk_client *client, int64_t now_ms) {
    client->now_ms = now_ms;
    if (client->packet_bytes == 0) return INT64_MAX;
    if (client->pinged) client->config.send(client->config.user, &(uint8_t){VK_MESSAGE_PING}, 1);
    client->pinged = false;
    if (client->own.size == 0) prepare_own(client);
    vk_client_request *request = client->own.size > 0 ? &client->own : &client->asked;
    const int64_t request_ms = request->size > 0 ? send_request(client, request) : INT64_MAX;
    const int64_t poll_ms = client->greeted ? keep_asking(client) : INT64_MAX;
    return request_ms < poll_ms ? request_ms : poll_ms;
}
