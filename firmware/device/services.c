#include "firmware/device/services.h"

#include <string.h>

#include <vitalkit/beats.h>

enum { ON_THE_CHEST = 1, ON_THE_WRIST = 2, TICK_MS = 1000 /* As the Heart Rate profile suggests. */ };

#define BIT(number) (UINT32_C(1) << (number))

static bool has_any(const vk_device *device, uint32_t hardware) {
    for (size_t i = 0; i < vk_profile_of(device)->part_count; i++)
        if (hardware & BIT(vk_profile_of(device)->parts[i].type->hardware)) return true;
    return false;
}

bool vk_services_offer(const vk_bluetooth_part *bluetooth, uint16_t service) {
    const vk_device *device = bluetooth->part.device;
    switch (service) {
    case VK_SERVICE_HEART_RATE:
        return has_any(device, BIT(VK_HARDWARE_ADS129X) | BIT(VK_HARDWARE_MCP356X) | BIT(VK_HARDWARE_ADC));
    case VK_SERVICE_OXIMETER: return has_any(device, BIT(VK_HARDWARE_MAX30102) | BIT(VK_HARDWARE_MAXM86161));
    case VK_SERVICE_THERMOMETER: return has_any(device, BIT(VK_HARDWARE_HDC2010) | BIT(VK_HARDWARE_TMP117));
    case VK_SERVICE_BABE: return bluetooth->own != NULL;
    default: return true;
    }
}

static uint8_t whole_percent(int32_t thousandths) {
    return (uint8_t)(thousandths < 0 ? 0 : thousandths > 100000 ? 100 : (thousandths + 500) / 1000);
}

static void pack_characters(vk_packer *value, const char *text) {
    for (; text && *text; text++) vk_pack_byte(value, (uint8_t)*text);
}

vk_status vk_services_read(const vk_bluetooth_part *bluetooth, vk_gatt_characteristic which, vk_packer *value) {
    const vk_device *device = bluetooth->part.device;
    switch (which) {
    case VK_GATT_MAKER: pack_characters(value, "vitalkit"); break;
    case VK_GATT_MODEL: pack_characters(value, vk_profile_of(device)->name); break;
    case VK_GATT_SERIAL: pack_characters(value, device->port->serial_number); break;
    case VK_GATT_HARDWARE: pack_characters(value, device->port->hardware); break;
    case VK_GATT_FIRMWARE: pack_characters(value, VK_VERSION); break;
    case VK_GATT_BODY_LOCATION:
        vk_pack_byte(value, vk_profile_of(device)->on_wrist ? ON_THE_WRIST : ON_THE_CHEST);
        break;
    case VK_GATT_OXIMETER_FEATURES: vk_pack_word(value, VK_GATT_OXIMETER_FEATURE_BITS); break;
    case VK_GATT_BATTERY_LEVEL:
        if (device->vitals[VK_VITAL_BATTERY] == VK_MISSING) return VK_ERR_IO;
        vk_pack_byte(value, whole_percent(device->vitals[VK_VITAL_BATTERY]));
        break;
    default: return VK_ERR_UNSUPPORTED;
    }
    return VK_OK;
}

/* ---- Notifications. ---- */

/* A reader takes the intervals to follow one another, so those before a break are not sent after it. */
static void keep_interval(vk_services *services, int32_t interval_us) {
    const int32_t longest_us = 60000000; /* Fits 16 bits. */
    if (interval_us == VK_MISSING || interval_us > longest_us) {
        services->interval_count = 0;
        return;
    }
    if (services->interval_count == VK_GATT_MOST_INTERVALS)
        memmove(services->intervals, services->intervals + 1, --services->interval_count * sizeof *services->intervals);
    services->intervals[services->interval_count++] = (uint16_t)((interval_us * 16 + 15625 / 2) / 15625);
}

static void notice_vital(vk_services *services, vk_vital vital, int32_t value) {
    if (value == VK_MISSING) return;
    if (vital == VK_VITAL_TEMPERATURE) services->due |= BIT(VK_GATT_TEMPERATURE);
    if (vital == VK_VITAL_BATTERY && whole_percent(value) != services->battery_pct) {
        services->battery_pct = whole_percent(value);
        services->due |= BIT(VK_GATT_BATTERY_LEVEL);
    }
}

static void notice_result(vk_services *services, vk_vital vital, int32_t value) {
    if (vital != VK_VITAL_SPO2 && vital != VK_VITAL_PULSE_RATE) return;
    if (!(services->due & BIT(VK_GATT_OXIMETER_SPOT))) services->spot_spo2 = services->spot_pulse_rate = VK_MISSING;
    services->due |= BIT(VK_GATT_OXIMETER_SPOT);
    *(vital == VK_VITAL_SPO2 ? &services->spot_spo2 : &services->spot_pulse_rate) = value;
}

void vk_services_notice(vk_bluetooth_part *bluetooth, const vk_notice *notice) {
    vk_services *services = &bluetooth->services;
    if (notice->kind == VK_NOTICE_BEAT && vk_bluetooth_is_heard(bluetooth, VK_GATT_HEART_RATE))
        keep_interval(services, notice->value);
    if (notice->kind == VK_NOTICE_VITAL) notice_vital(services, notice->vital, notice->value);
    if (notice->kind == VK_NOTICE_RESULT) notice_result(services, notice->vital, notice->value);
    services->due &= bluetooth->subscribed;
    if (services->due && notice->kind != VK_NOTICE_FRAMES) bluetooth->part.device->step_again = true;
}

/* The standard has no word for an unknown rate but "no contact": so while it is only noisy, nothing is sent. */
static void pack_heart_rate(const vk_services *services, const int32_t *vitals, vk_packer *value) {
    const int32_t rate = vitals[VK_VITAL_HEART_RATE], quality = vitals[VK_VITAL_ECG_QUALITY];
    if (rate != VK_MISSING)
        vk_pack_heart_rate(value, (uint16_t)((rate + 500) / 1000), true, services->intervals, services->interval_count);
    else if (quality == VK_ECG_LEAD_OFF || quality == VK_ECG_FLAT || quality == VK_ECG_CLIPPED)
        vk_pack_heart_rate(value, 0, false, NULL, 0);
}

static int64_t wall_clock_s(const vk_device *device) {
    int64_t time_us = 0;
    if (!vk_device_clock(device, &time_us)) return -1;
    return time_us / VK_US_PER_S + 60 * vk_device_setting(device, VK_SET_ZONE_MINUTES);
}

static void pack_notification(const vk_bluetooth_part *bluetooth, vk_gatt_characteristic which, vk_packer *value) {
    const vk_services *services = &bluetooth->services;
    const vk_device *device = bluetooth->part.device;
    const int32_t *vitals = device->vitals;
    switch (which) {
    case VK_GATT_HEART_RATE: pack_heart_rate(services, vitals, value); break;
    case VK_GATT_OXIMETER_CONTINUOUS:
        vk_pack_oximetry(value, vitals[VK_VITAL_SPO2], vitals[VK_VITAL_PULSE_RATE], vitals[VK_VITAL_PERFUSION]);
        break;
    case VK_GATT_OXIMETER_SPOT:
        vk_pack_spot_check(value, services->spot_spo2, services->spot_pulse_rate, wall_clock_s(device));
        break;
    case VK_GATT_TEMPERATURE: vk_pack_temperature(value, vitals[VK_VITAL_TEMPERATURE]); break;
    default: vk_services_read(bluetooth, which, value);
    }
}

int64_t vk_services_step(vk_bluetooth_part *bluetooth) {
    vk_services *services = &bluetooth->services;
    const vk_device *device = bluetooth->part.device;
    const uint32_t ticking = bluetooth->subscribed & (BIT(VK_GATT_HEART_RATE) | BIT(VK_GATT_OXIMETER_CONTINUOUS));
    const bool ticks = ticking && device->state == VK_DEVICE_MEASURING;
    if (ticks && device->now_us >= services->tick_us) {
        services->tick_us = device->now_us + TICK_MS * VK_US_PER_MS;
        services->due |= ticking;
    }
    if (!ticks) services->interval_count = 0;
    for (vk_gatt_characteristic which = 0; services->due && which < VK_GATT_CHARACTERISTICS; which++) {
        if (!(services->due & BIT(which))) continue;
        uint8_t bytes[VK_PACKET_FEWEST_BYTES];
        vk_packer value = {.bytes = bytes, .capacity = sizeof bytes};
        pack_notification(bluetooth, which, &value);
        if (value.size > 0 && !vk_bluetooth_notify(bluetooth, which, bytes, value.size)) break;
        services->due &= ~BIT(which);
        if (which == VK_GATT_HEART_RATE && value.size > 0) services->interval_count = 0;
    }
    return ticks ? services->tick_us : VK_NEVER_US;
}
