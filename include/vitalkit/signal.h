/* What all signals have in common: a sample is an int32_t count, and a channel has a kind. */
#ifndef VK_SIGNAL_H
#define VK_SIGNAL_H

#include <stdint.h>

/* Stands in for a sample that was not measured, so that a gap never shifts time. */
#define VK_MISSING INT32_MIN

/* The numbers are fixed: they are stored. Later releases may add to them. */
typedef enum {
    VK_KIND_UNKNOWN = 0,
    VK_KIND_ECG = 1,
    VK_KIND_PPG = 2, /* Green, or of an unknown colour. */
    VK_KIND_RED = 3,
    VK_KIND_INFRARED = 4,
    VK_KIND_RESPIRATION = 5,
    VK_KIND_ACCELERATION = 6, /* Three channels, in the order x, y, z. */
    VK_KIND_ROTATION = 7,     /* Likewise. */
    VK_KIND_TEMPERATURE = 8,
    VK_KIND_HUMIDITY = 9,
    VK_KIND_SPO2 = 10,
    VK_KIND_PULSE_RATE = 11,
    VK_KIND_HEART_RATE = 12,
    VK_KIND_INTERVALS = 13 /* One sample a beat: the time since the beat before. */
} vk_kind;

#endif
