/* The service 0xBABE of the watch's prototype, so that its app keeps working. It needs the bluetooth part. */
#ifndef VK_DEVICE_BABE_H
#define VK_DEVICE_BABE_H

#include "firmware/device/bluetooth.h"

enum { VK_BABE_ECG_BYTES = 200 };

typedef struct {
    vk_part part;
    vk_bluetooth_part *bluetooth;
    uint8_t filling[VK_BABE_ECG_BYTES], whole[VK_BABE_ECG_BYTES];
    uint16_t last_sample;
    uint8_t filled;
    bool has_ecg, ecg_due, battery_due, start_due;
} vk_babe_part;

extern const vk_part_type vk_babe_type;

#endif
