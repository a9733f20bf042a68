/* The device on the radio: advertising, who may see what, the connection's interval, the protocol over the Nordic UART
 * Service, and the standard services that its sensors call for. The profile must also have the link part. */
#ifndef VK_DEVICE_BLUETOOTH_H
#define VK_DEVICE_BLUETOOTH_H

#include "core/link/gatt.h"
#include "firmware/device/link.h"

/* Of the standard services. */
typedef struct {
    int64_t tick_us;
    int32_t spot_spo2, spot_pulse_rate;
    uint32_t due; /* Bit n: vk_gatt_characteristic n. */
    uint16_t intervals[VK_GATT_MOST_INTERVALS];
    uint8_t interval_count, battery_pct;
} vk_services;

/* A service of some profiles only: its part answers for the characteristics from VK_GATT_BABE_ECG on. */
typedef struct {
    vk_status (*read)(vk_part *part, vk_gatt_characteristic which, vk_packer *value);
    vk_status (*write)(vk_part *part, const uint8_t *value, size_t size);
} vk_own_service;

typedef struct {
    vk_part part;
    uint16_t advertising_ms;
    bool accepts_bonds, renamed;
    vk_radio_peer peer;
    vk_services services;
    vk_part *own;        /* Set by that part, whose type's methods are a vk_own_service. */
    int64_t trusted_us;  /* When the peer last was, or else when it connected. */
    int64_t hurried_us;  /* When the interval was last as short as it needs to be now. */
    uint32_t subscribed; /* Bit n: vk_gatt_characteristic n. */
    uint32_t asked_interval_us;
} vk_bluetooth_part;

extern const vk_part_type vk_bluetooth_type;

/* Whether the peer has subscribed, and still may. */
bool vk_bluetooth_is_heard(const vk_bluetooth_part *bluetooth, vk_gatt_characteristic which);

/* As much of the value as the MTU allows. False if the radio has no room now; true also if nobody is listening. */
bool vk_bluetooth_notify(vk_bluetooth_part *bluetooth, vk_gatt_characteristic which, const uint8_t *value, size_t size);

#endif
