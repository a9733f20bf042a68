#include "host/client/update.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/input.h"
#include "host/base/memory.h"
#include "host/base/progress.h"
#include "host/client/control.h"
#include "host/client/signing.h"

enum { POLL_MS = 250, LONGEST_WAIT_MS = 360000 /* Past the end of any trial. */, MOST_RESTARTS = 100 };

vk_update vk_update_sign(vk_manifest manifest, const uint8_t *image, const uint8_t *secret_key) {
    uint8_t *bytes = vk_allocate(VK_MANIFEST_BYTES + (size_t)manifest.size, 1);
    vk_hash(image, manifest.size, manifest.digest);
    vk_manifest_pack(&manifest, bytes);
    vk_sign(secret_key, bytes, VK_MANIFEST_SIGNED_BYTES, bytes + VK_MANIFEST_SIGNED_BYTES);
    memcpy(bytes + VK_MANIFEST_BYTES, image, manifest.size);
    return (vk_update){"the update", manifest, bytes};
}

bool vk_update_read(vk_update *update, const char *path, vk_error *error) {
    size_t size = 0;
    *update = (vk_update){.path = path};
    update->bytes = (uint8_t *)vk_read_file(path, VK_MANIFEST_BYTES + VK_UPDATE_MOST_BYTES, &size, error);
    if (!update->bytes) return false;
    const bool is_signed = size >= VK_MANIFEST_BYTES && vk_manifest_unpack(update->bytes, &update->manifest);
    if (is_signed && size - VK_MANIFEST_BYTES == update->manifest.size) return true;
    free(update->bytes);
    return vk_fail(error, "%s: %s", path,
                   is_signed ? "is cut short or has grown; copy it again"
                             : "is not a signed update; make one with vitalkit keys sign");
}

static bool explain(vk_connection *connection, const vk_update *update, const vk_reply *refusal, vk_error *error) {
    const char *path = update->path, *name = connection->name;
    vk_reply firmware;
    switch (refusal->status) {
    case VK_ERR_UNSUPPORTED:
        return vk_fail(error, "%s: the device has no spare slot or no key for updates; use a programmer", name);
    case VK_ERR_DENIED:
        return vk_fail(error, "%s: is not signed with the key that the device trusts; ask its maker for one", path);
    case VK_ERR_IDENTITY:
        return vk_fail(error, "%s: is for a %s, which this device is not", path, update->manifest.profile);
    case VK_ERR_FULL: return vk_fail(error, "%s: is larger than the device's spare slot", path);
    case VK_ERR_DAMAGED: return vk_fail(error, "%s: its image is not the one that was signed; copy it again", path);
    case VK_ERR_STATE: return vk_fail(error, "%s: the device is recording; stop that, and update it then", name);
    case VK_ERR_VERSION:
        return vk_connection_ask(connection, VK_ASK_FIRMWARE, NULL, &firmware, error) &&
               vk_fail(error, "%s: is version %" PRIu32 ", and the device has %" PRId64 "; it takes only a higher one",
                       path, update->manifest.version, vk_reply_number(&firmware, VK_KEY_VERSION, 0));
    default: return vk_control_check(connection, refusal, "the update", error);
    }
}

/* Asks until no update is about to start or on trial. */
static bool ask_firmware(vk_connection *connection, vk_reply *firmware, vk_error *error) {
    const int64_t until_ms = vk_connection_now(connection) + LONGEST_WAIT_MS;
    while (vk_connection_ask(connection, VK_ASK_FIRMWARE, NULL, firmware, error)) {
        if (!vk_reply_number(firmware, VK_KEY_PENDING, 0)) return true;
        if (vk_connection_now(connection) > until_ms)
            return vk_fail(error, "%s: an update is still pending; stop the device's recording", connection->name);
        if (!vk_connection_pause(connection, POLL_MS, error)) break;
    }
    return false;
}

static bool ask_with_data(vk_connection *connection, vk_operation operation, int64_t offset, const uint8_t *bytes,
                          size_t size, vk_reply *reply, vk_error *error) {
    vk_packer fields = VK_REQUEST_FIELDS;
    if (operation == VK_ASK_UPDATE_DATA) vk_put_number_field(&fields, VK_KEY_OFFSET, offset);
    vk_put_bytes_field(&fields, VK_KEY_DATA, bytes, size);
    return vk_connection_ask(connection, operation, &fields, reply, error);
}

/* Leaves the first refusal in the reply. */
static bool send_rest(vk_connection *connection, const vk_update *update, vk_reply *reply, vk_error *error) {
    const uint8_t *image = update->bytes + VK_MANIFEST_BYTES;
    const size_t size = update->manifest.size;
    if (!vk_connection_ask(connection, VK_ASK_FIRMWARE, NULL, reply, error)) return false;
    for (size_t at = (uint32_t)vk_reply_number(reply, VK_KEY_OFFSET, 0); at < size; at += VK_UPDATE_PIECE_BYTES) {
        const size_t piece = size - at < VK_UPDATE_PIECE_BYTES ? size - at : VK_UPDATE_PIECE_BYTES;
        vk_progress_reach((double)at, (double)size);
        if (!ask_with_data(connection, VK_ASK_UPDATE_DATA, (int64_t)at, image + at, piece, reply, error)) return false;
        if (reply->status != VK_OK) return true;
    }
    return vk_connection_ask(connection, VK_ASK_UPDATE_INSTALL, NULL, reply, error);
}

/* A device that has restarted meanwhile answers VK_ERR_STATE, and is offered the update again. */
bool vk_update_send(vk_connection *connection, const vk_update *update, vk_error *error) {
    vk_reply reply;
    vk_progress_stage("sending", 0, 1);
    for (int restarts = 0; restarts < MOST_RESTARTS; restarts++) {
        if (!ask_firmware(connection, &reply, error)) return false;
        if (restarts > 0 && vk_reply_number(&reply, VK_KEY_VERSION, 0) == update->manifest.version) return true;
        if (!ask_with_data(connection, VK_ASK_UPDATE_BEGIN, 0, update->bytes, VK_MANIFEST_BYTES, &reply, error))
            return false;
        if (reply.status != VK_OK) return explain(connection, update, &reply, error);
        if (!send_rest(connection, update, &reply, error)) return false;
        if (reply.status != VK_ERR_STATE) return explain(connection, update, &reply, error);
    }
    return vk_fail(error, "%s: the device keeps restarting; charge it, and try again", connection->name);
}

bool vk_update_await(vk_connection *connection, const vk_update *update, vk_error *error) {
    vk_reply firmware;
    if (!ask_firmware(connection, &firmware, error)) return false;
    const int64_t version = vk_reply_number(&firmware, VK_KEY_VERSION, 0);
    return version == update->manifest.version ||
           vk_fail(error, "%s: did not confirm itself, so the device is back at version %" PRId64 "; see its log",
                   update->path, version);
}
