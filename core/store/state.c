#include "core/store/state.h"

#include <string.h>

#include "core/record/bytes.h"
#include "core/record/crc.h"

enum {
    VERSION_AT = 3,
    ITEM_SIZES_AT = 36,
    ERROR_COUNT_AT = 38,
    IDENTITY_AT = 44,
    SETTINGS_AT = IDENTITY_AT + VK_STORE_IDENTITY_BYTES,
    ERRORS_AT = SETTINGS_AT + VK_STORE_SETTINGS_BYTES,
    ERROR_TIME_BYTES = 5,
    ERROR_BYTES = ERROR_TIME_BYTES + 1 + 4
};
_Static_assert(ERRORS_AT + VK_STORE_ERRORS * ERROR_BYTES + VK_CRC_BYTES == VK_STORE_STATE_BYTES, "the state's size");

static const uint8_t marks[] = {VK_STATE_FIRST_BYTE, 'k', 's', VK_STATE_VERSION};
static const struct {
    uint8_t at, size;
} items[] = {{IDENTITY_AT, VK_STORE_IDENTITY_BYTES}, {SETTINGS_AT, VK_STORE_SETTINGS_BYTES}};

void vk_state_clear(uint8_t *state) {
    memset(state, 0, VK_STORE_STATE_BYTES);
    memcpy(state, marks, sizeof marks);
}

vk_status vk_state_check(const uint8_t *state) {
    if (memcmp(state, marks, VERSION_AT) != 0 || !vk_crc_holds(state, VK_STORE_STATE_BYTES)) return VK_ERR_DAMAGED;
    return state[VERSION_AT] == VK_STATE_VERSION ? VK_OK : VK_ERR_VERSION;
}

uint32_t vk_state_get(const uint8_t *state, vk_state_field field) { return (uint32_t)vk_le(state + field, 4); }

void vk_state_set(uint8_t *state, vk_state_field field, uint32_t value) { vk_set_le(state + field, 4, value); }

bool vk_state_is_free(const vk_store *store) { return store->save_page == 0; }

void vk_state_changed(vk_store *store) {
    vk_state_set(store->state, VK_STATE_SEQUENCE, vk_state_get(store->state, VK_STATE_SEQUENCE) + 1);
    vk_crc_seal(store->state, sizeof store->state);
    store->saves_left = 2;
}

const uint8_t *vk_store_load(const vk_store *store, vk_store_item item, size_t *size) {
    size_t saved = store->mounted ? store->state[ITEM_SIZES_AT + item] : 0;
    *size = saved <= items[item].size ? saved : 0;
    return store->state + items[item].at;
}

static vk_status may_change(const vk_store *store) {
    return !store->mounted ? VK_ERR_STATE : vk_state_is_free(store) ? VK_OK : VK_BUSY;
}

vk_status vk_store_save(vk_store *store, vk_store_item item, const uint8_t *bytes, size_t size) {
    if (item > VK_STORE_SETTINGS || size > items[item].size) return VK_ERR_ARGUMENT;
    vk_status status = may_change(store);
    if (status != VK_OK) return status;
    uint8_t *kept = store->state + items[item].at, *kept_size = &store->state[ITEM_SIZES_AT + item];
    if (size == *kept_size && (size == 0 || memcmp(kept, bytes, size) == 0)) return VK_OK;
    if (size > 0) memmove(kept, bytes, size);
    memset(kept + size, 0, items[item].size - size);
    *kept_size = (uint8_t)size;
    vk_state_changed(store);
    return VK_OK;
}

vk_status vk_store_log_error(vk_store *store, const vk_store_error *error) {
    vk_status status = may_change(store);
    if (status != VK_OK) return status;
    uint8_t *newest = store->state + ERRORS_AT;
    memmove(newest + ERROR_BYTES, newest, (VK_STORE_ERRORS - 1) * ERROR_BYTES);
    vk_set_le(newest, ERROR_TIME_BYTES, error->time_s > 0 ? (uint64_t)error->time_s : 0);
    newest[ERROR_TIME_BYTES] = error->code;
    vk_set_le(newest + ERROR_TIME_BYTES + 1, 4, error->detail);
    if (store->state[ERROR_COUNT_AT] < VK_STORE_ERRORS) store->state[ERROR_COUNT_AT]++;
    vk_state_changed(store);
    return VK_OK;
}

bool vk_store_logged_error(const vk_store *store, size_t age, vk_store_error *error) {
    if (!store->mounted || age >= VK_STORE_ERRORS || age >= store->state[ERROR_COUNT_AT]) return false;
    const uint8_t *entry = store->state + ERRORS_AT + age * ERROR_BYTES;
    *error = (vk_store_error){(int64_t)vk_le(entry, ERROR_TIME_BYTES), entry[ERROR_TIME_BYTES],
                              (uint32_t)vk_le(entry + ERROR_TIME_BYTES + 1, 4)};
    return true;
}
