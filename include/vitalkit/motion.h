/* Steps, cadence, activity and posture from a three-axis accelerometer, second by second. Steps are counted only in a
 * bout of steady rhythm, so driving, typing and a few paces about a room give none. docs/motion.md has the method. */
#ifndef VK_MOTION_H
#define VK_MOTION_H

#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

enum {
    VK_MOTION_LOWEST_RATE_HZ = 10,
    VK_MOTION_HIGHEST_RATE_HZ = 8000,
    VK_MOTION_DELAY_MS = 10000, /* After a second begins, while a bout is in doubt; otherwise 2.6 s. */
    VK_MOTION_STRONG_MG = 300   /* An intensity from here up is likely to disturb electrodes and light. */
};

typedef enum {
    VK_ACTIVITY_UNKNOWN = 0, /* Most samples are missing. */
    VK_ACTIVITY_STILL = 1,
    VK_ACTIVITY_MOVING = 2, /* Without steps. */
    VK_ACTIVITY_WALKING = 3,
    VK_ACTIVITY_RUNNING = 4
} vk_activity;

/* It means something only for a sensor on the chest whose x points to the wearer's left, y to the head, z forwards. */
typedef enum {
    VK_POSTURE_UNKNOWN = 0, /* Missing samples, or head down. */
    VK_POSTURE_UPRIGHT = 1,
    VK_POSTURE_SUPINE = 2,
    VK_POSTURE_PRONE = 3,
    VK_POSTURE_LEFT_SIDE = 4,
    VK_POSTURE_RIGHT_SIDE = 5
} vk_posture;

/* One for every second, in order. */
typedef struct {
    int64_t time_us; /* Its beginning, from the first sample at the nominal rate. */
    vk_activity activity;
    vk_posture posture;
    uint16_t intensity_mg; /* The RMS of the acceleration about its mean, unless the activity is unknown. */
    uint8_t cadence_spm;   /* Steps a minute, while walking or running. */
    uint8_t steps;         /* Taken in this second. */
} vk_motion_second;

/* Called inside push and flush; it must call neither. */
typedef void vk_motion_sink(void *user, const vk_motion_second *second);

typedef struct {
    uint32_t rate_millihertz;
    uint32_t counts_per_g; /* From 16 up. */
    vk_motion_sink *sink;
    void *user;
} vk_motion_config;

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[352 + 2 * sizeof(void *)];
    int64_t alignment;
} vk_motion;

/* Copies config. VK_ERR_RATE or VK_ERR_ARGUMENT where it is outside the limits above, or lacks a sink. */
vk_status vk_motion_init(vk_motion *motion, const vk_motion_config *config);

/* `count` frames of x, y and z, gravity included; VK_MISSING where one was lost. Each axis is clipped at 8 g. The size
 * of the pieces never changes the events. */
void vk_motion_push(vk_motion *motion, const int32_t *frames, size_t count);

/* Ends the signal. To go on, call vk_motion_init again. */
void vk_motion_flush(vk_motion *motion);

#endif
