/* Sends the cells of a recording that the peer wants. Downloading, streaming and refilling a gap are all this. */
#include <string.h>

#include "firmware/device/link_jobs.h"
#include "firmware/device/storage.h"

enum { REST_HEAD_BYTES = 3 };

/* ---- Where the bytes come from. ---- */

static vk_link_ring new_ring(const vk_link_part *link) {
    const vk_device *device = link->part.device;
    vk_link_ring ring = {.end = device->session.size, .id = device->session.id};
    ring.bytes = vk_part_room(&link->part);
    ring.size = link->part.fitting->room_size;
    if (ring.size > 0 || ring.id != 0 || !device->storage || device->storage->store.queued > 0) return ring;
    ring.bytes = device->storage->store.config.queue;
    ring.size = (uint32_t)device->storage->store.config.queue_size;
    return ring;
}

static void keep_in_ring(vk_link_part *link, const uint8_t *bytes, size_t count) {
    const vk_session *session = &link->part.device->session;
    vk_link_ring *ring = &link->ring;
    if (session->size == 0 || ring->id != session->id || ring->end != session->size) *ring = new_ring(link);
    ring->end += count;
    while (ring->size > 0 && count > 0) {
        const uint32_t run = count < ring->size - ring->next ? (uint32_t)count : ring->size - ring->next;
        memcpy(ring->bytes + ring->next, bytes, run);
        ring->next = ring->next + run < ring->size ? ring->next + run : 0;
        ring->filled = ring->filled + run < ring->size ? ring->filled + run : ring->size;
        bytes += run;
        count -= run;
    }
}

static bool read_ring(const vk_link_ring *ring, uint32_t id, uint64_t offset, uint8_t *bytes, size_t count) {
    if (ring->id != id || offset + count > ring->end || ring->end - offset > ring->filled) return false;
    const uint32_t back = (uint32_t)(ring->end - offset);
    const size_t at = back <= ring->next ? ring->next - back : ring->next + ring->size - back;
    const size_t run = count < ring->size - at ? count : ring->size - at;
    memcpy(bytes, ring->bytes + at, run);
    memcpy(bytes + run, ring->bytes, count - run);
    return true;
}

static vk_status read_recording(vk_link_part *link, uint32_t id, uint64_t offset, uint8_t *bytes, size_t size) {
    if (read_ring(&link->ring, id, offset, bytes, size)) return VK_OK;
    if (id == 0) return VK_ERR_NOT_FOUND;
    vk_store *store = NULL;
    size_t count = 0;
    vk_status status = vk_device_open_store(link->part.device, &store);
    if (status == VK_OK) status = vk_store_read(store, id, offset, bytes, size, &count);
    return status == VK_OK && count < size ? VK_ERR_DAMAGED : status;
}

void vk_link_follow_recording(vk_link_part *link, const vk_notice *notice) {
    const vk_device *device = link->part.device;
    vk_link_transfer *transfer = &link->transfer;
    if (notice->kind == VK_NOTICE_DESCRIBE && transfer->id == 0) *transfer = (vk_link_transfer){0};
    if (notice->kind == VK_NOTICE_BLOCK) keep_in_ring(link, notice->bytes, notice->count);
    if (!transfer->growing) return;
    if (notice->kind == VK_NOTICE_BLOCK) {
        transfer->size = link->ring.end;
        transfer->extent_due = true;
    } else if (notice->kind == VK_NOTICE_STATE && !vk_device_is_recording(device)) {
        transfer->growing = false;
        transfer->extent_due = true;
    }
}

vk_status vk_link_erase(vk_link_part *link, bool format) {
    const vk_status status = (format ? vk_device_format : vk_device_erase)(link->part.device);
    if (status != VK_OK) return status;
    if (link->ring.size > 0) memset(link->ring.bytes, 0, link->ring.size);
    link->ring = (vk_link_ring){0};
    link->transfer = (vk_link_transfer){0};
    link->news.results_known = link->news.results_due = 0;
    return VK_OK;
}

/* ---- Opening. ---- */

static vk_status measure(vk_link_part *link, vk_link_transfer *transfer) {
    vk_device *device = link->part.device;
    const vk_session *session = &device->session;
    const bool is_latest = vk_link_has_session(device) && session->id == transfer->id;
    transfer->growing = is_latest && vk_device_is_recording(device);
    transfer->size = session->size;
    if (transfer->growing) return VK_OK;
    if (transfer->id == 0) return is_latest && link->ring.end == session->size ? VK_OK : VK_ERR_NOT_FOUND;
    vk_store *store = NULL;
    vk_store_entry entry = {0};
    vk_status status = vk_device_open_store(device, &store);
    if (status == VK_OK) status = vk_store_find(store, transfer->id, &entry);
    transfer->size = entry.size;
    /* One that was cut off is about to go on, or to be given its end. */
    const bool will_grow = !entry.finished && (device->state == VK_DEVICE_BOOTING || vk_device_is_recording(device));
    return status == VK_OK && will_grow ? VK_BUSY : status;
}

static vk_status compare(vk_link_part *link, const vk_link_transfer *transfer, int64_t check) {
    if (transfer->origin > transfer->size) return VK_ERR_IDENTITY;
    if (check == VK_NO_NUMBER || transfer->origin == 0) return VK_OK;
    uint8_t before[VK_CHECK_BYTES];
    const size_t count = transfer->origin < sizeof before ? (size_t)transfer->origin : sizeof before;
    const vk_status status = read_recording(link, transfer->id, transfer->origin - count, before, count);
    if (status != VK_OK) return transfer->id == 0 ? VK_OK : status;
    return vk_crc32(0, before, count) == check ? VK_OK : VK_ERR_IDENTITY;
}

vk_status vk_link_open(vk_link_part *link, vk_fields request, vk_packer *reply) {
    const int64_t most_bytes = (int64_t)vk_link_packet_bytes(link) - 1;
    const int64_t id = vk_field_number(request, VK_KEY_RECORDING, -1);
    const int64_t offset = vk_field_number(request, VK_KEY_OFFSET, 0);
    const int64_t cell_bytes = vk_sooner(vk_field_number(request, VK_KEY_CELL_BYTES, most_bytes), most_bytes);
    link->transfer = (vk_link_transfer){0};
    if (id < 0 || id > UINT32_MAX || offset < 0 || cell_bytes < VK_PACKET_FEWEST_BYTES - 1) return VK_ERR_ARGUMENT;
    vk_link_transfer transfer = {.id = (uint32_t)id, .origin = (uint64_t)offset, .cell_bytes = (uint8_t)cell_bytes};
    vk_status status = measure(link, &transfer);
    if (status == VK_OK) status = compare(link, &transfer, vk_field_number(request, VK_KEY_CHECK, VK_NO_NUMBER));
    if (status != VK_OK) return status;
    link->transfer = transfer;
    vk_put_number_field(reply, VK_KEY_CELL_BYTES, cell_bytes);
    vk_put_number_field(reply, VK_KEY_SIZE_BYTES, (int64_t)transfer.size);
    vk_put_number_field(reply, VK_KEY_FINISHED, !transfer.growing);
    if (id == 0) vk_put_number_field(reply, VK_KEY_CHECK, (uint32_t)link->part.device->session.origin_us);
    return VK_OK;
}

/* ---- Cells. ---- */

void vk_link_take_want(vk_link_part *link, vk_unpacker *want) {
    vk_link_transfer *transfer = &link->transfer;
    const uint8_t serial = vk_unpack_byte(want);
    const uint32_t first = (uint32_t)vk_unpack_number(want, UINT32_MAX - VK_WINDOW_CELLS);
    if (want->failed) return;
    transfer->want_serial = serial;
    transfer->extent_due = true;
    if (transfer->cell_bytes == 0 || first < transfer->first_cell) return;
    const uint64_t cells = vk_le(want->bytes, want->size < sizeof cells ? want->size : sizeof cells);
    const uint32_t moved = first - transfer->first_cell, last = transfer->last_cell - first;
    transfer->wanted = (moved < VK_WINDOW_CELLS ? transfer->wanted >> moved : 0) | cells;
    transfer->first_cell = first;
    if (last < VK_WINDOW_CELLS && cells >> last & 1) transfer->last_sent = 0;
}

static uint64_t offset_of(const vk_link_transfer *transfer, uint32_t cell) {
    return transfer->origin + (uint64_t)cell * transfer->cell_bytes;
}

uint64_t vk_link_backlog(const vk_link_part *link) {
    const uint64_t offset = offset_of(&link->transfer, link->transfer.first_cell);
    return link->transfer.size > offset ? link->transfer.size - offset : 0;
}

/* Packs what has not been sent of the first cell that is wanted. VK_ERR_NOT_FOUND if there is nothing to send. */
static vk_status compose_cell(vk_link_part *link, vk_packer *message) {
    vk_link_transfer *transfer = &link->transfer;
    if (transfer->wanted == 0) return VK_ERR_NOT_FOUND;
    const uint32_t cell = transfer->first_cell + (uint32_t)__builtin_ctzll(transfer->wanted);
    const uint64_t offset = offset_of(transfer, cell);
    size_t from = cell == transfer->last_cell ? transfer->last_sent : 0;
    if (offset + from >= transfer->size) return VK_ERR_NOT_FOUND;
    const size_t to = (size_t)vk_sooner((int64_t)(transfer->size - offset), transfer->cell_bytes);
    if (from < REST_HEAD_BYTES) from = 0;

    const size_t head = from > 0 ? REST_HEAD_BYTES : 1;
    const vk_status status = read_recording(link, transfer->id, offset + from, message->bytes + head, to - from);
    if (status != VK_OK) return status;
    if (from > 0) vk_pack_byte(message, VK_MESSAGE_REST);
    vk_pack_byte(message, (uint8_t)(VK_PACKET_CELL | cell));
    if (from > 0) vk_pack_byte(message, (uint8_t)from);
    message->size += to - from;
    if (to == transfer->cell_bytes) transfer->wanted &= transfer->wanted - 1;
    if (to < transfer->cell_bytes) transfer->last_cell = cell;
    if (cell == transfer->last_cell) transfer->last_sent = (uint8_t)(to < transfer->cell_bytes ? to : 0);
    return VK_OK;
}

void vk_link_compose_transfer(vk_link_part *link, vk_packer *message) {
    vk_link_transfer *transfer = &link->transfer;
    const vk_status status = compose_cell(link, message);
    if (status == VK_OK || status == VK_BUSY) return;
    if (status != VK_ERR_NOT_FOUND) *transfer = (vk_link_transfer){.extent_due = true};
    if (!transfer->extent_due) return;
    transfer->extent_due = false;
    const vk_extent_state state = transfer->growing ? VK_EXTENT_GROWING : VK_EXTENT_FINISHED;
    vk_pack_byte(message, VK_MESSAGE_EXTENT);
    vk_pack_byte(message, transfer->want_serial);
    vk_pack_byte(message, (uint8_t)(transfer->cell_bytes > 0 ? state : VK_EXTENT_CLOSED));
    vk_pack_number(message, transfer->size);
    if (transfer->id == 0) vk_pack_number(message, link->ring.end - link->ring.filled);
}
