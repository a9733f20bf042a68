/* What a peer, or the button, may ask of a device. Call these in a part's step, or between steps and then step.
 * VK_BUSY means: ask again at a later step, which will come. The device's status is the fields of state.h. */
#ifndef VK_DEVICE_CONTROL_H
#define VK_DEVICE_CONTROL_H

#include "firmware/device/state.h"

/* ---- Peers. ---- */

/* Whether a peer who may use the device is there, on any line. One wakes the device, and keeps it awake. */
void vk_device_set_peer(vk_device *device, bool present);

/* How often to advertise while nobody is connected; 0 for not at all. */
uint16_t vk_device_advertising_ms(const vk_device *device);
bool vk_device_accepts_bonds(const vk_device *device);

/* ---- Settings. ---- */

static inline bool vk_device_has_setting(const vk_device *device, vk_setting setting) {
    return vk_profile_has_setting(vk_profile_of(device), setting);
}

/* VK_ERR_NOT_FOUND for a setting that this device lacks, VK_ERR_ARGUMENT for a value that is none of its choices,
 * VK_ERR_STATE while recording. It is saved soon after. */
vk_status vk_device_set(vk_device *device, const char *name, const char *value);

/* Microseconds since 1970, UTC. The times of a recording under way do not step. */
vk_status vk_device_set_clock(vk_device *device, int64_t time_us);

/* ---- Recording. ---- */

/* A mode of 0 is the saved one, and a duration of 0 likewise. VK_ERR_STATE while recording. Otherwise session.end says
 * why it was refused: VK_ERR_STATE for the cable or the battery, or the memory's error. After VK_OK it
 * may still come to nothing, as without a finger or room: the device is then idle again, and session.end says why. */
vk_status vk_device_start(vk_device *device, vk_mode mode, uint32_t duration_ms);

/* VK_ERR_STATE unless it is recording. */
vk_status vk_device_stop(vk_device *device, vk_end why);

/* Adds a symptom, a cuff reading or a note, with its time by the bus's clock. VK_ERR_STATE unless it is measuring. */
vk_status vk_device_mark(vk_device *device, vk_event event);

/* ---- The memory. ---- */

/* VK_OK, or why it cannot be used: VK_BUSY before it is mounted, VK_ERR_FOREIGN, VK_ERR_IO, ... It is not touched. */
vk_status vk_device_describe_memory(const vk_device *device, vk_store_info *info);

/* For vk_store_find, vk_store_read and vk_store_summarise, now: the memory is switched on, and stays so for a while. */
vk_status vk_device_open_store(vk_device *device, vk_store **store);

/* VK_ERR_STATE while recording. Both go on while the memory's description says `erasing`. */
vk_status vk_device_erase(vk_device *device);
vk_status vk_device_format(vk_device *device);

/* Age 0 is the newest; false past the oldest. The code is a vk_hardware, and the detail as in vk_device_log. */
bool vk_device_logged_error(const vk_device *device, size_t age, vk_store_error *error);

/* ---- Self-test. ---- */

/* Tries all hardware, in the state VK_DEVICE_TESTING; while recording, the results are how each part is doing. */
vk_status vk_device_test(vk_device *device);

/* False past the last piece of hardware. An optional one that is not there gives VK_ERR_NOT_FOUND. */
bool vk_device_test_result(const vk_device *device, size_t index, vk_hardware *hardware, vk_status *result);

#endif
