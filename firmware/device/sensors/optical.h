/* The parts that shine red and infrared light into the skin, 50 times a second. Each needs the room of a feed, unless
 * it is `on_demand`. */
#ifndef VK_DEVICE_SENSORS_OPTICAL_H
#define VK_DEVICE_SENSORS_OPTICAL_H

#include <vitalkit/drivers/max30102.h>
#include <vitalkit/drivers/maxm86161.h>

#include "firmware/device/decimal.h"
#include "firmware/device/sensor.h"

enum { VK_OPTICAL_RANGE_NA = 16384, VK_OPTICAL_INTERRUPT_FRAMES = 20 };

typedef struct {
    vk_sensor sensor;
    volatile uint32_t interrupt_us;
    uint16_t red_ua, infrared_ua; /* Dim while it looks for a finger. */
    uint8_t frames_with_finger;
    char curve[3 * VK_DECIMAL_BYTES];
} vk_optical;

typedef struct {
    vk_optical optical;
    vk_max30102 driver;
} vk_max30102_part;

typedef struct {
    vk_optical optical;
    vk_maxm86161 driver;
} vk_maxm86161_part;

extern const vk_part_type vk_max30102_type, vk_maxm86161_type;

/* ---- What the two have in common. ---- */

bool vk_optical_configure(vk_sensor *sensor, const vk_channel_info *channels, uint32_t frames, uint32_t seconds);
bool vk_optical_interrupt(vk_part *part);
void vk_optical_notice(vk_sensor *sensor, const vk_notice *notice);

/* A vk_frame_sink, whose user is a vk_batch. */
void vk_optical_add(void *user, const int32_t *values, uint32_t lost);

/* After the driver's read. True if the LEDs' currents have changed. */
bool vk_optical_finish_read(vk_batch *batch, const vk_pace *pace);

#define VK_OPTICAL_CHANNEL(name, kind, full_scale)                                                                     \
    { name, "nA", kind, (double)(full_scale) / VK_OPTICAL_RANGE_NA, 0, 0, (full_scale)-1 }

/* Among the fields of their methods, and of their types. */
#define VK_OPTICAL_SENSOR vk_optical_notice, VK_PIN_OPTICAL_SUPPLY, VK_PROGRESS_PPG_STARTED, VK_PROGRESS_PPG_DONE
#define VK_OPTICAL_TYPE                                                                                                \
    .failure = VK_PROGRESS_PPG_FAILED,                                                                                 \
    .settings = VK_SETTING(OPTICAL) | VK_SETTING(SPO2_A) | VK_SETTING(SPO2_B) | VK_SETTING(SPO2_C),                    \
    .interrupt = vk_optical_interrupt, .line = VK_INTERRUPT_OPTICAL

#endif
