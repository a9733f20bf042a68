/* One recording, from the request for it until it is safe. Starting and stopping are in control.h. */
#ifndef VK_DEVICE_SESSION_H
#define VK_DEVICE_SESSION_H

#include "firmware/device/state.h"

/* In the states from VK_DEVICE_WAITING on. Returns when it next needs a step. */
int64_t vk_session_step(vk_device *device);

/* The mode of a recording that the device begins or resumes with no peer to ask. */
static inline vk_mode vk_mode_when_alone(const vk_device *device) {
    return vk_device_setting(device, VK_SET_MODE) == VK_MODE_BOTH ? VK_MODE_BOTH : VK_MODE_STORE;
}

/* Goes on with the recording that the store holds open. */
void vk_session_resume(vk_device *device);

/* The first time from the first sample on that is a whole number of periods into the recording. */
int64_t vk_session_next_slot(const vk_device *device, int64_t period_us);

/* On VK_NOTICE_DESCRIBE: a fact that is repeated through the recording. Both texts last as long as it does. */
void vk_session_add_fact(vk_device *device, const char *key, const char *value);

/* These do nothing unless the recording is open. Times are by the bus's clock. */
void vk_session_event(vk_device *device, vk_event event);
void vk_session_keep(vk_device *device, vk_vital vital, int32_t value, int64_t time_us);
void vk_session_keep_setting(vk_device *device, vk_setting setting);

#endif
