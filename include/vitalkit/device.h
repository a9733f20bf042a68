/* A whole device: a profile on a port. It is an event loop that anything can host:
 *
 *     vk_device *device = vk_device_init(memory, sizeof memory, vk_profile_find("holter"), &port);
 *     for (;;) sleep_until_this_time_or_an_event(vk_device_step(device));
 */
#ifndef VK_DEVICE_H
#define VK_DEVICE_H

#include <vitalkit/port.h>

#define VK_NEVER_US INT64_MAX

typedef struct vk_profile vk_profile;
typedef struct vk_device vk_device;

/* NULL if there is no such profile. These two link every profile; firmware for one device declares only its own,
 * with `extern const vk_profile vk_holter_profile;`. */
const vk_profile *vk_profile_find(const char *name);
const vk_profile *vk_profile_at(size_t index);

const char *vk_profile_name(const vk_profile *profile);

/* All the memory that a device needs but its stack. */
size_t vk_profile_memory_size(const vk_profile *profile);

/* Memory is aligned as an int64_t is; it and the port must stay in place. NULL if the memory is too small. */
vk_device *vk_device_init(void *memory, size_t size, const vk_profile *profile, const vk_port *port);

/* Does what is due, in a few milliseconds. Returns the time, by the bus's clock, of the next step if nothing happens
 * before: perhaps a time gone by, or VK_NEVER_US. Stepping early is harmless. */
int64_t vk_device_step(vk_device *device);

/* The one call that may interrupt a step. Make it at once: it takes the time, and reads a converter that has no FIFO.
 * True if the device must now be stepped. */
bool vk_device_interrupt(vk_device *device, vk_interrupt line);

#endif
