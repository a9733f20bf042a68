/* Every request may come twice, and then does nothing more. */
#include "firmware/device/update.h"

#include <string.h>

#include "core/try.h"
#include "firmware/device/link.h"

enum {
    RESTART_MS = 500,     /* Lets the answer get out first. */
    PROVING_S = 10,       /* Longer than a watchdog waits. */
    LONGEST_TRIAL_S = 300 /* Then an image that no client has reached gives way to the old one. */
};

static const vk_updater *updater_of(const vk_update_part *update) { return update->part.device->port->updater; }

static vk_slot slot_of(const vk_update_part *update, bool spare) {
    return (vk_slot){updater_of(update), &update->part.device->port->bus, updater_of(update)->slot ^ spare};
}

static vk_status check_offer(vk_update_part *update, const vk_slot *spare, const uint8_t *offer) {
    vk_manifest manifest;
    VK_TRY(vk_slot_check_manifest(spare, offer, &manifest));
    if (strcmp(manifest.profile, update->part.device->profile->name) != 0) return VK_ERR_IDENTITY;
    if (manifest.version <= updater_of(update)->version) return VK_ERR_VERSION;
    update->manifest = manifest;
    memcpy(update->offer, offer, sizeof update->offer);
    return VK_OK;
}

static bool was_begun(vk_update_part *update, const vk_slot *spare) {
    return vk_slot_read(spare, 0, update->page) == VK_OK &&
           memcmp(update->page, update->offer, sizeof update->offer) == 0 && !vk_slot_has(spare, VK_SLOT_READY) &&
           !vk_slot_has(spare, VK_SLOT_TRIED);
}

/* The last page that was written may be torn, so its erase unit comes again. */
static vk_status resume(vk_update_part *update, const vk_slot *spare) {
    const uint32_t page = spare->updater->flash.page_size, unit = spare->updater->flash.erase_size;
    uint32_t last = (update->manifest.size - 1) / page * page;
    while (last > 0 && vk_slot_is_blank(spare, unit + last)) last -= page;
    update->done_bytes = last / unit * unit;
    VK_TRY(vk_slot_erase(spare, unit + update->done_bytes));
    update->stage = VK_UPDATE_RECEIVING;
    return VK_OK;
}

/* A unit at each step, the old manifest's first. The new one comes last: it says that all after it was erased. */
static vk_status clear(vk_update_part *update, const vk_slot *spare) {
    const uint32_t unit = spare->updater->flash.erase_size;
    update->stage = VK_UPDATE_NONE;
    if (update->done_bytes < unit + update->manifest.size) {
        VK_TRY(vk_slot_erase(spare, update->done_bytes));
        update->done_bytes += unit;
        update->stage = VK_UPDATE_ERASING;
        update->part.device->step_again = true;
        return VK_BUSY;
    }
    memset(update->page, 0xFF, sizeof update->page);
    VK_TRY(vk_slot_write(spare, 0, memcpy(update->page, update->offer, sizeof update->offer)));
    update->done_bytes = 0;
    update->stage = VK_UPDATE_RECEIVING;
    return VK_OK;
}

static vk_status begin(vk_update_part *update, const vk_slot *spare, const uint8_t *offer, size_t size) {
    if (size != VK_MANIFEST_BYTES) return VK_ERR_ARGUMENT;
    if (update->stage == VK_UPDATE_NONE || memcmp(offer, update->offer, size) != 0) {
        VK_TRY(check_offer(update, spare, offer));
        update->stage = VK_UPDATE_NONE;
        update->done_bytes = 0;
        if (was_begun(update, spare)) return resume(update, spare);
    }
    return update->stage == VK_UPDATE_RECEIVING ? VK_OK : clear(update, spare);
}

static vk_status take(vk_update_part *update, const vk_slot *spare, int64_t offset, const uint8_t *piece, size_t size) {
    const vk_medium *flash = &spare->updater->flash;
    const uint32_t at = update->done_bytes, left = update->manifest.size - at, in_page = at % flash->page_size;
    if (update->stage != VK_UPDATE_RECEIVING) return VK_ERR_STATE;
    if (offset >= 0 && offset < at) return VK_OK;
    if (offset != at || size == 0 || size != (left < VK_UPDATE_PIECE_BYTES ? left : VK_UPDATE_PIECE_BYTES))
        return VK_ERR_ARGUMENT;
    if (in_page == 0) memset(update->page, 0xFF, sizeof update->page);
    memcpy(update->page + in_page, piece, size);
    update->done_bytes += (uint32_t)size;
    if (size < left && in_page + size < flash->page_size) return VK_OK;
    const vk_status status = vk_slot_write(spare, flash->erase_size + at - in_page, update->page);
    if (status != VK_OK) update->stage = VK_UPDATE_NONE;
    return status;
}

static vk_status install(vk_update_part *update, const vk_slot *spare) {
    if (update->stage != VK_UPDATE_RECEIVING || update->done_bytes < update->manifest.size) return VK_ERR_STATE;
    const bool is_whole = vk_slot_holds(spare, &update->manifest);
    update->stage = VK_UPDATE_NONE;
    VK_TRY(vk_slot_raise(spare, is_whole ? VK_SLOT_READY : VK_SLOT_TRIED));
    if (!is_whole) return VK_ERR_DAMAGED;
    update->stage = VK_UPDATE_INSTALLED;
    update->since_us = vk_device_time(update->part.device);
    update->part.device->step_again = true;
    return VK_OK;
}

static vk_status describe(const vk_update_part *update, vk_packer *reply) {
    vk_put_number_field(reply, VK_KEY_VERSION, updater_of(update)->version);
    if (update->on_trial || update->stage == VK_UPDATE_INSTALLED) vk_put_number_field(reply, VK_KEY_PENDING, true);
    if (update->stage == VK_UPDATE_RECEIVING) vk_put_number_field(reply, VK_KEY_OFFSET, update->done_bytes);
    return VK_OK;
}

static vk_status answer(vk_link_part *link, uint8_t operation, vk_fields request, vk_packer *reply) {
    vk_update_part *update = (vk_update_part *)vk_device_find(link->part.device, &vk_update_type);
    const vk_slot spare = slot_of(update, true);
    size_t size = 0;
    const uint8_t *data = vk_field_bytes(request, VK_KEY_DATA, &size);
    if (operation == VK_ASK_FIRMWARE) return describe(update, reply);
    if (operation > VK_ASK_UPDATE_INSTALL) return VK_ERR_UNSUPPORTED;
    if (update->stage == VK_UPDATE_INSTALLED) return operation == VK_ASK_UPDATE_INSTALL ? VK_OK : VK_ERR_STATE;
    /* During a trial the spare slot holds the only image that is known to work. */
    if (update->on_trial || vk_device_is_recording(link->part.device)) return VK_ERR_STATE;
    if (operation == VK_ASK_UPDATE_INSTALL) return install(update, &spare);
    if (!data) return VK_ERR_ARGUMENT;
    if (operation == VK_ASK_UPDATE_BEGIN) return begin(update, &spare, data, size);
    return take(update, &spare, vk_field_number(request, VK_KEY_OFFSET, -1), data, size);
}

static void init(vk_part *part) {
    vk_update_part *update = (vk_update_part *)part;
    if (!updater_of(update)) return;
    const vk_slot own = slot_of(update, false);
    update->on_trial = vk_slot_has(&own, VK_SLOT_TRIED) && !vk_slot_has(&own, VK_SLOT_CONFIRMED);
    update->since_us = part->device->now_us;
    vk_link_of(part)->answer_update = answer;
}

/* Never in a recording, whose end brings another step. */
static int64_t restart_at(vk_update_part *update, int64_t time_us) {
    if (update->part.device->now_us < time_us) return time_us;
    if (!vk_device_is_recording(update->part.device)) updater_of(update)->restart(updater_of(update)->user);
    return VK_NEVER_US;
}

/* An image has proved itself if it keeps running and a client has reached it: then it can be replaced in its turn. */
static int64_t step(vk_part *part) {
    vk_update_part *update = (vk_update_part *)part;
    if (update->stage == VK_UPDATE_INSTALLED) return restart_at(update, update->since_us + RESTART_MS * VK_US_PER_MS);
    if (!update->on_trial) return VK_NEVER_US;
    const vk_slot own = slot_of(update, false);
    const int64_t proved_us = update->since_us + PROVING_S * VK_US_PER_S;
    if (part->device->now_us < proved_us) return proved_us;
    update->on_trial = vk_link_of(part)->session == 0 || vk_slot_raise(&own, VK_SLOT_CONFIRMED) != VK_OK;
    return update->on_trial ? restart_at(update, update->since_us + LONGEST_TRIAL_S * VK_US_PER_S) : VK_NEVER_US;
}

const vk_part_type vk_update_type = {.init = init, .step = step};
