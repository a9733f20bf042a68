/* The intervals around a beat, held against the wearer's own recent rhythm. Beats are judged a few beats late, because
 * what follows an early beat says as much as what came before it. */
#ifndef VK_ECG_CLASSES_TIMING_H
#define VK_ECG_CLASSES_TIMING_H

#include <stdbool.h>
#include <stdint.h>

enum {
    VK_TIMING_AHEAD = 4,         /* Beats seen after the one that is judged. */
    VK_TIMING_LONGEST_MS = 3000, /* Longer intervals count as this long. */
    VK_TIMING_KEPT = 32,
    VK_TIMING_HABITS = 6,
    VK_TIMING_FEATURES = 41 + 2 * VK_TIMING_HABITS
};

/* A fast, even rhythm that began at a stroke. The sinus node speeds up gradually; an ectopic focus does not. */
typedef struct {
    uint16_t beats;    /* So far, up to a limit; 0 where there is none. */
    float from_ms;     /* The interval before it. */
    float interval_ms; /* Its own, lately. */
    float unevenness;
} vk_paroxysm;

/* Zeroed, it knows nothing. */
typedef struct {
    uint16_t recent_ms[VK_TIMING_KEPT]; /* A ring; 0 is an interval that is not known. */
    uint16_t sorted_ms[VK_TIMING_KEPT]; /* The known ones among them. */
    uint8_t newest, known, since_paroxysm;
    uint16_t seen;     /* Known intervals, up to a limit. */
    uint16_t run;      /* Beats since the rate jumped up and stayed there; 0 if it has not. */
    float run_from_ms; /* The interval before that jump. */
    float run_ms;      /* The mean interval since. */
    vk_paroxysm paroxysm, last_paroxysm;
    float steady_ms;                                           /* Follows the rhythm where it is even. */
    float mean_ms;                                             /* Over minutes. */
    float lately[VK_TIMING_HABITS], usually[VK_TIMING_HABITS]; /* How often intervals repeat, or jump. */
} vk_timing;

/* The newest interval, or 0 if it is not known. */
void vk_timing_add(vk_timing *timing, uint32_t interval_ms);

/* Call once for each beat, in order, before asking about it. `age` is how many beats have been added after it. */
void vk_timing_advance(vk_timing *timing, int age);

/* How much longer than the usual one a beat's interval is, as a contrast; 0 if it is not known. */
float vk_timing_lateness(const vk_timing *timing, int age);

/* How much shorter it is than the longer of the recent ones, which are sinus even where most beats are not. */
float vk_timing_earliness(const vk_timing *timing, int age);

/* Whether the beat belongs to a paroxysm as even as only one focus or one circuit makes it. */
bool vk_timing_is_in_tachycardia(const vk_timing *timing, int age);

/* Whether nothing in the intervals hints at an ectopic beat. */
bool vk_timing_is_plain(const vk_timing *timing, int age);

/* Writes VK_TIMING_FEATURES numbers, and returns their end. */
float *vk_timing_features(const vk_timing *timing, int age, float *features);

#endif
