/* Reads a PPG, whichever way up it is: each pulse, and once a second the pulse rate, the perfusion index and SpO2, or
 * why there is none. docs/pulse.md has the method and its limits. */
#ifndef VK_PULSE_H
#define VK_PULSE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

enum {
    VK_PULSE_LOWEST_RATE_HZ = 20,
    VK_PULSE_HIGHEST_RATE_HZ = 8000,
    VK_PULSE_DELAY_MS = 4300,      /* From a pulse to its event, at most; */
    VK_PULSE_FIRST_DELAY_MS = 7200 /* but this for the first ones of a signal, or after a gap. */
};

/* The numbers are fixed: they travel in messages. Later releases may add to them. */
typedef enum {
    VK_PULSE_GOOD = 0,
    VK_PULSE_MISSING = 1,
    VK_PULSE_NO_FINGER = 2, /* Too little light comes back. */
    VK_PULSE_TOO_SHORT = 3, /* The signal ended before three pulses could show. */
    VK_PULSE_NO_PULSE = 4,  /* It is flat, or noise. */
    VK_PULSE_DISAGREE = 5,  /* The two estimates of the rate do. */
    VK_PULSE_MOTION = 6,
    VK_PULSE_CLIPPED = 7,
    VK_PULSE_LOW_PERFUSION = 8,
    VK_PULSE_NO_RED = 9,    /* There is one colour only, or no steady light to measure the pulse against. */
    VK_PULSE_OFF_CURVE = 10 /* R is known, but the curve makes less than 50 % of it. */
} vk_pulse_quality;

/* SpO2 = a R^2 + b R + c, in percent. Each optical design needs its own, from a calibration. */
typedef struct {
    float a, b, c;
} vk_spo2_curve;

/* What the MAX30102's maker gives. */
#define VK_SPO2_MAKERS_CURVE ((vk_spo2_curve){-45.060f, 30.354f, 94.845f})

typedef struct {
    int64_t time_us;  /* The steepest point of its upstroke, from the first sample, at the nominal rate. */
    float size;       /* From foot to top, in counts. */
    bool follows_gap; /* Pulses before it may have been missed: it ends no interval. */
} vk_pulse_event;

/* Readings follow each other without holes. Each is made from up to 7 s around its own stretch, and the one that a
 * flush gives from the last 7 s: that is a spot measurement's result. */
typedef struct {
    int64_t start_us, end_us;
    vk_pulse_quality quality;        /* The two rates hold only where this is VK_PULSE_GOOD. */
    float rate_bpm;                  /* From the pulses: the one to show. */
    float autocorrelation_bpm;       /* The second opinion. */
    bool has_perfusion;              /* It needs a good pulse and unclipped light. */
    float perfusion_pct;             /* The pulse over the steady light. */
    vk_pulse_quality oxygen_quality; /* The next two hold only where this is VK_PULSE_GOOD; R also off the curve. */
    float ratio;                     /* R = (AC / DC) red / (AC / DC) infrared. */
    float spo2_pct;                  /* Never above 100. */
} vk_pulse_reading;

/* Called inside push and flush; they must call neither. A stretch's pulses come before its reading. */
typedef void vk_pulse_sink(void *user, const vk_pulse_event *pulse);
typedef void vk_pulse_reading_sink(void *user, const vk_pulse_reading *reading);

typedef struct {
    uint32_t rate_millihertz;
    bool is_light;       /* A count of 0 is darkness. False for a filtered wave, which gives only pulses and rates. */
    int32_t finger;      /* With less light than this, no finger is there. 0 where unknown. */
    int32_t full_scale;  /* The converter's highest count. 0 where unknown. */
    vk_spo2_curve curve; /* All zero for the maker's. */
    vk_pulse_sink *sink; /* Either sink may be NULL. */
    vk_pulse_reading_sink *reading_sink;
    void *user;
} vk_pulse_config;

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[872 + 4 * sizeof(void *)];
    int64_t alignment;
} vk_pulse;

/* Copies config. VK_ERR_RATE where it is outside the limits above, VK_ERR_ARGUMENT where it has no sink at all. */
vk_status vk_pulse_init(vk_pulse *pulse, const vk_pulse_config *config);

/* `infrared` is the main colour, whatever that is; `red` is always NULL where there is one only. Samples have up to 25
 * bits and a sign, and are VK_MISSING where they were lost. The size of the pieces never changes the events. */
void vk_pulse_push(vk_pulse *pulse, const int32_t *infrared, const int32_t *red, size_t count);

/* Says that the sensor is being shaken now, as an accelerometer shows. Steps can pass for a pulse, so the readings
 * that would rest on this moment are refused. */
void vk_pulse_note_motion(vk_pulse *pulse);

/* Ends the signal. To go on, call vk_pulse_init again. */
void vk_pulse_flush(vk_pulse *pulse);

#endif
