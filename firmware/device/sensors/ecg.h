/* The parts that sense the ECG. Each needs the room of a feed. */
#ifndef VK_DEVICE_SENSORS_ECG_H
#define VK_DEVICE_SENSORS_ECG_H

#include <vitalkit/drivers/ads129x.h>
#include <vitalkit/drivers/mcp356x.h>

#include "firmware/device/sensors/converter.h"

/* The analog circuits before a converter. */
typedef enum { VK_CIRCUIT_BAND, VK_CIRCUIT_WATCH, VK_CIRCUIT_SIXLEAD, VK_CIRCUIT_AD8232 } vk_circuit;

/* A lead behind this gain, on a converter of so many bits whose range has its middle at 0 mV. */
#define VK_LEAD(name, gain, range_v, bits)                                                                             \
    { name, "mV", VK_KIND_ECG, (gain) / (1000.0 * (range_v)) * (1 << (bits)), 1 << ((bits)-1), 0, (1 << (bits)) - 1 }

/* The details of each part below but the first. */
typedef struct {
    vk_circuit circuit;
    vk_channel_info channels[2]; /* Calibrated at the electrodes. */
    uint8_t conversions;         /* Of the processor's converter, for one sample: 1 or 16. */
    uint8_t batch;               /* Samples that it hands over at once. */
} vk_front_end;

/* Up to three leads, and then respiration. */
typedef struct {
    vk_converter converter;
    vk_ads129x driver;
    vk_channel_info channels[VK_CONVERTER_CHANNELS];
    uint8_t inputs[VK_CONVERTER_CHANNELS]; /* The chip's channel for each of them. */
} vk_ads129x_part;

/* Leads I and II. */
typedef struct {
    vk_converter converter;
    vk_mcp356x driver;
    int32_t last_lead_1;
    uint16_t railed[2]; /* Frames in a row. */
} vk_mcp356x_part;

/* Lead I at 500 samples a second, on the processor's own converter; an AD8232 also has lead-off pins. */
typedef vk_sensor vk_adc_ecg_part, vk_ad8232_part;

extern const vk_part_type vk_ads129x_type, vk_mcp356x_type, vk_adc_ecg_type, vk_ad8232_type;

/* Among the fields of their methods. */
#define VK_ECG_SENSOR .supply = VK_PIN_ECG_SUPPLY, .started = VK_PROGRESS_ECG_STARTED, .done = VK_PROGRESS_ECG_DONE

#endif
