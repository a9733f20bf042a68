/* Finds heartbeats in one to three ECG leads, and says when they cannot be read. It takes any polarity, scale and
 * offset, raw counts included. docs/beats.md has the method and the figures. */
#ifndef VK_BEATS_H
#define VK_BEATS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

enum {
    VK_BEATS_LOWEST_RATE_HZ = 50,
    VK_BEATS_HIGHEST_RATE_HZ = 8000,
    VK_BEATS_MOST_LEADS = 3,
    VK_BEATS_DELAY_MS = 3500 /* An event comes at most this long after its time: what follows a peak is evidence. */
};

/* The numbers are fixed: they are stored. */
typedef enum {
    VK_ECG_READABLE = 0, /* A pause in a quiet signal is readable too. */
    VK_ECG_LEAD_OFF = 1,
    VK_ECG_FLAT = 2,
    VK_ECG_CLIPPED = 3,
    VK_ECG_NOISE = 4,
    VK_ECG_MISSING = 5
} vk_ecg_quality;

typedef enum {
    VK_BEATS_BEAT,
    VK_BEATS_QUALITY /* The quality from time_us on. The first event is one of these, at time 0. */
} vk_beats_event_kind;

/* Events come in order of time. No beat lies in a stretch that is not readable. */
typedef struct {
    vk_beats_event_kind kind;
    int64_t time_us;        /* From the first sample, at the nominal rate. Of a beat: its main peak. */
    vk_ecg_quality quality; /* Readable while any lead is. */
    /* Of a beat only: */
    bool follows_gap;       /* Beats before it may have been missed, so it ends no interval. True of the first. */
    uint8_t lead;           /* The lead that has lately read best, from 0. */
    uint8_t confidence_pct; /* That this is a beat: 50 to 100. */
    uint8_t noise_pct;      /* The signal between beats against the QRS, 0 to 100: clean under 5, poor over 20. */
} vk_beats_event;

/* Called inside push and flush; it must call neither. */
typedef void vk_beats_sink(void *user, const vk_beats_event *event);

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[2304];
    int64_t alignment;
} vk_beats_lead;

typedef union {
    unsigned char bytes[592 + 6 * sizeof(void *)];
    int64_t alignment;
} vk_beats;

typedef struct {
    uint32_t rate_millihertz;
    size_t lead_count;
    vk_beats_lead *leads;    /* lead_count of them, which must last as long as the detector. */
    int32_t lowest, highest; /* The converter's range, to tell clipped from flat; both 0 where unknown. */
    vk_beats_sink *sink;
    void *user;
} vk_beats_config;

/* Copies config. VK_ERR_RATE or VK_ERR_ARGUMENT where it is outside the limits above, or lacks a pointer. */
vk_status vk_beats_init(vk_beats *beats, const vk_beats_config *config);

/* In its place, for a processor with little memory: the same detector with smaller networks, and without comparing a
 * beat with earlier ones. It misses a few more in noise. `leads` needs only so many bytes for each lead. */
enum { VK_BEATS_SMALL_LEAD_BYTES = 1600 };
vk_status vk_beats_init_small(vk_beats *beats, const vk_beats_config *config);

/* `count` frames of one sample for each lead, VK_MISSING where one was lost. The size of the pieces never changes
 * the events. Samples beyond 25 bits and a sign are clipped. */
void vk_beats_push(vk_beats *beats, const int32_t *frames, size_t count);

/* What the front end says of the frames pushed from now on: bit n is set while lead n is off. */
void vk_beats_set_leads_off(vk_beats *beats, unsigned leads_off);

/* Ends the signal and gives every event still held. To go on, call vk_beats_init again. */
void vk_beats_flush(vk_beats *beats);

/* "readable", "lead_off", "flat", "clipped", "noise" or "missing". */
const char *vk_ecg_quality_name(vk_ecg_quality quality);

#endif
