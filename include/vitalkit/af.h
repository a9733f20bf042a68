/* Atrial fibrillation (AF), from the times of beats and whatever else is known about each. See docs/af.md. */
#ifndef VK_AF_H
#define VK_AF_H

#include <stdbool.h>
#include <stdint.h>

#include <vitalkit/status.h>

/* The numbers are fixed: they are stored. */
typedef enum {
    VK_AF_UNKNOWN = 0, /* Too few beats so far, or none for a minute. */
    VK_AF_ABSENT = 1,
    VK_AF_PRESENT = 2
} vk_af_state;

/* Only the time is needed: leave the rest 0 where it is not known. */
typedef struct {
    int64_t time_us;
    bool follows_gap; /* Beats before it may have been missed. */
    bool ventricular; /* Its shape says that it began in the ventricles. */
    int8_t p_wave;    /* From 100, P waves surely lead the beats here, to -100, there surely are none. */
} vk_af_beat;

/* The state from time_us on, which is the time of an earlier beat. A change is reported about 20 beats after it
 * happened, and at most VK_AF_LONGEST_DELAY intervals after. */
typedef struct {
    int64_t time_us;
    vk_af_state state;
} vk_af_event;

typedef void vk_af_sink(void *user, const vk_af_event *event);

typedef struct {
    vk_af_sink *sink; /* May be NULL. Must not push. */
    void *user;
} vk_af_config;

enum {
    VK_AF_FEWEST_INTERVALS = 7, /* Enough for an answer on a flush: a 10 s strip at 50 bpm. */
    VK_AF_LONGEST_DELAY = 132
};

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[504 + 3 * sizeof(void *)];
    int64_t alignment;
} vk_af;

/* Copies config. The state begins as VK_AF_UNKNOWN. */
vk_status vk_af_init(vk_af *af, const vk_af_config *config);

/* In its place, for a processor with little flash: the same with a smaller network, which is a little less sure. */
vk_status vk_af_init_small(vk_af *af, const vk_af_config *config);

/* Beats come in order of time. */
void vk_af_push(vk_af *af, const vk_af_beat *beat);

/* Judges the beats still held, which gives a short strip its answer, and returns the state at the last of them.
 * Then reports VK_AF_UNKNOWN from that beat on, and is ready for more. Call it too when beats have stopped coming. */
vk_af_state vk_af_flush(vk_af *af);

/* The state last reported. */
vk_af_state vk_af_current(const vk_af *af);

#endif
