#include "host/client/source.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/client/bluetooth.h"
#include "host/client/serial.h"

enum {
    GREETING_MS = 6000, /* Three rounds of the bit rates. */
    PROBE_MS = 2500,    /* One round. */
    MOST_RECORDINGS = 1000000,
    PIECE_BYTES = 32768
};

#define USUAL_PORTS "/dev/ttyACM*:/dev/ttyUSB*:/dev/cu.usb*"

/* ---- Opening. ---- */

static vk_connection *open_port(const char *path, int64_t patience_ms, vk_error *error) {
    vk_transport transport;
    return vk_serial_open(&transport, path, error) ? vk_connection_open(transport, path, patience_ms, error) : NULL;
}

bool vk_source_is_bluetooth(const char *name) { return strncmp(name, VK_BLE_PREFIX, strlen(VK_BLE_PREFIX)) == 0; }

bool vk_source_is_port(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISCHR(status.st_mode);
}

vk_connection *vk_source_probe(const char *path, vk_error *error) { return open_port(path, PROBE_MS, error); }

const char *vk_source_find_ports(glob_t *ports) {
    const char *given = getenv("VITALKIT_PORTS"), *patterns = given && *given ? given : USUAL_PORTS;
    char *copy = vk_copy_text(patterns), *rest = NULL;
    for (char *pattern = strtok_r(copy, ":", &rest); pattern; pattern = strtok_r(NULL, ":", &rest))
        glob(pattern, ports->gl_pathv ? GLOB_APPEND : 0, NULL, ports);
    free(copy);
    return patterns;
}

/* It never chooses between two devices: the next thing might be to erase one. */
static vk_connection *find_device(vk_error *error) {
    glob_t ports = {0};
    vk_connection *found = NULL, *second = NULL;
    vk_error last = {"no such port exists; connect the device, or name its port"};
    const char *patterns = vk_source_find_ports(&ports);
    for (size_t i = 0; i < ports.gl_pathc && !second; i++) {
        const char *path = ports.gl_pathv[i];
        if (vk_source_is_port(path)) *(found ? &second : &found) = vk_source_probe(path, &last);
    }
    globfree(&ports);
    if (!found) vk_error_set(error, "auto: found no device at %s: %s", patterns, last.text);
    if (!second) return found;
    vk_error_set(error, "auto: there are devices at both %s and %s; name one of them", found->name, second->name);
    vk_connection_close(found);
    vk_connection_close(second);
    return NULL;
}

bool vk_source_open(vk_source *source, const char *name, vk_error *error) {
    *source = (vk_source){.name = name};
    if (vk_source_is_bluetooth(name)) {
        vk_peripheral *peripheral = vk_peripheral_open(name, error);
        if (peripheral) source->connection = vk_bluetooth_connect(peripheral, name, error);
        return source->connection != NULL;
    }
    if (strcmp(name, "auto") == 0 || vk_source_is_port(name)) {
        source->connection = strcmp(name, "auto") == 0 ? find_device(error) : open_port(name, GREETING_MS, error);
        if (source->connection) source->name = source->connection->name;
        return source->connection != NULL;
    }
    if (!vk_path_exists(name))
        return vk_fail(error, "%s: there is no such port, memory image or card; check the name, or try auto", name);
    source->image = vk_allocate(1, sizeof *source->image);
    if (vk_image_open(source->image, name, error)) return true;
    free(source->image);
    return false;
}

void vk_source_close(vk_source *source) {
    if (source->connection) vk_connection_close(source->connection);
    if (source->image) vk_image_close(source->image);
    free(source->image);
    *source = (vk_source){0};
}

/* ---- Listing. ---- */

const char *vk_memory_words(vk_status status) {
    switch (status) {
    case VK_ERR_UNSUPPORTED: return "is missing: this device can only stream";
    case VK_ERR_FOREIGN:
        return "holds something else; use another card, or erase this one with `vitalkit device SOURCE format`";
    case VK_ERR_DAMAGED: return "is damaged; put the card into this computer and download from that";
    case VK_ERR_VERSION: return "was written by later firmware; update the device";
    case VK_BUSY: return "is busy; run this again in a moment";
    default: return "does not answer; check that a card is in it";
    }
}

bool vk_memory_failure(const char *name, vk_status status, vk_error *error) {
    return vk_fail(error, "%s: the device's memory %s", name, vk_memory_words(status));
}

static vk_listed_recording listed_from(const vk_reply *reply, int64_t volume, int64_t id) {
    const int64_t size = vk_reply_number(reply, VK_KEY_STORED_BYTES, vk_reply_number(reply, VK_KEY_SIZE_BYTES, 0));
    const int64_t time_us = vk_reply_number(reply, VK_KEY_TIME_US, VK_NO_NUMBER);
    const int64_t zone_minutes = vk_reply_number(reply, VK_KEY_ZONE_MIN, VK_NO_NUMBER);
    return (vk_listed_recording){.volume = (uint16_t)volume,
                                 .id = (uint32_t)id,
                                 .size = size > 0 ? (uint64_t)size : 0,
                                 .finished = vk_reply_number(reply, VK_KEY_FINISHED, 0) != 0,
                                 .uncertain = vk_reply_number(reply, VK_KEY_UNCERTAIN, 0) != 0,
                                 .start = {.known = time_us != VK_NO_NUMBER,
                                           .has_zone = zone_minutes != VK_NO_NUMBER,
                                           .zone_minutes = (int16_t)(zone_minutes == VK_NO_NUMBER ? 0 : zone_minutes),
                                           .time_us = time_us == VK_NO_NUMBER ? 0 : time_us},
                                 .duration_ms = vk_reply_number(reply, VK_KEY_DURATION_MS, -1)};
}

static bool list_device(vk_source *source, vk_listed_recording **list, size_t *count, vk_error *error) {
    vk_reply status, reply;
    if (!vk_connection_ask(source->connection, VK_ASK_STATUS, NULL, &status, error)) return false;
    const vk_status memory = (vk_status)vk_reply_number(&status, VK_KEY_RESULT, VK_ERR_UNSUPPORTED);
    if (memory != VK_OK) return vk_memory_failure(source->name, memory, error);
    const int64_t first = (uint32_t)vk_reply_number(&status, VK_KEY_FIRST_RECORDING, 1);
    for (int64_t i = 0; i < vk_reply_number(&status, VK_KEY_RECORDINGS, 0) && i < MOST_RECORDINGS; i++) {
        if (!vk_connection_ask_number(source->connection, VK_ASK_RECORDING, VK_KEY_RECORDING, first + i, &reply, error))
            return false;
        if (reply.status == VK_ERR_NOT_FOUND) continue;
        if (reply.status != VK_OK) return vk_memory_failure(source->name, reply.status, error);
        *VK_APPEND(*list, *count) = listed_from(&reply, vk_reply_number(&status, VK_KEY_VOLUME, 0), first + i);
    }
    return true;
}

bool vk_source_list(vk_source *source, vk_listed_recording **list, size_t *count, vk_error *error) {
    *list = NULL;
    *count = 0;
    if (source->connection) return list_device(source, list, count, error);
    for (size_t i = 0; i < source->image->count; i++) {
        const vk_image_recording *found = &source->image->recordings[i];
        *VK_APPEND(*list, *count) =
            (vk_listed_recording){.place = i,
                                  .volume = found->volume,
                                  .id = found->id,
                                  .size = found->size,
                                  .lost_size = found->lost_size,
                                  .finished = found->finished,
                                  .uncertain = found->progress.uncertain,
                                  .start = found->progress.start,
                                  .duration_ms = found->progress.blocks > 0 ? found->progress.time_us / 1000 : -1};
    }
    return true;
}

/* ---- Fetching. ---- */

static vk_status fetch_from_image(vk_source *source, const vk_image_recording *found, const vk_fetch *fetch,
                                  vk_byte_taker *take, void *user, vk_error *error) {
    const uint64_t end = fetch->until < found->size ? fetch->until : found->size;
    uint8_t bytes[PIECE_BYTES];
    size_t count = 0;
    if (fetch->offset > found->size) return VK_ERR_IDENTITY;
    vk_status status =
        vk_image_read(source->image, found, fetch->offset - fetch->tail_size, bytes, fetch->tail_size, &count);
    if (status == VK_OK && memcmp(bytes, fetch->tail, fetch->tail_size) != 0) return VK_ERR_IDENTITY;
    for (uint64_t offset = fetch->offset; status == VK_OK && offset < end; offset += count) {
        const size_t wanted = end - offset < sizeof bytes ? (size_t)(end - offset) : sizeof bytes;
        status = vk_image_read(source->image, found, offset, bytes, wanted, &count);
        if (status == VK_OK && count == 0) status = VK_ERR_IO;
        if (status == VK_OK && !take(user, bytes, count, error)) return VK_ERR_IO;
    }
    if (status != VK_OK) vk_error_set(error, "%s: cannot be read, or has changed; run this again", source->name);
    return status;
}

typedef struct {
    vk_connection *connection;
    vk_byte_taker *take;
    void *user;
    vk_error *error;
    vk_status status;
} delivery;

static void deliver(void *user, const vk_client_event *event) {
    delivery *job = user;
    if (event->kind == VK_CLIENT_BYTES && !job->take(job->user, event->bytes, event->size, job->error))
        vk_client_cancel(&job->connection->client);
    if (event->kind != VK_CLIENT_FETCHED) return;
    job->status = event->status;
    if (event->status == VK_ERR_NOT_FOUND)
        vk_error_set(job->error, "%s: recording %" PRIu32 " has been erased meanwhile; run this again",
                     job->connection->name, job->connection->client.fetch.id);
    else if (event->status != VK_OK)
        vk_memory_failure(job->connection->name, event->status, job->error);
}

vk_status vk_source_fetch(vk_source *source, const vk_listed_recording *recording, vk_fetch fetch, vk_byte_taker *take,
                          void *user, vk_error *error) {
    vk_connection *connection = source->connection;
    fetch.id = recording->id;
    if (!connection)
        return fetch_from_image(source, &source->image->recordings[recording->place], &fetch, take, user, error);
    delivery job = {connection, take, user, error, VK_ERR_IO};
    const int64_t since_ms = vk_connection_now(connection);
    connection->listener = deliver;
    connection->user = &job;
    vk_client_fetch(&connection->client, &fetch);
    while (connection->client.fetching && vk_connection_turn(connection, INT64_MAX, since_ms, error)) continue;
    vk_client_cancel(&connection->client);
    connection->listener = NULL;
    connection->user = NULL;
    return job.status;
}
