/* MAX30102: red and infrared PPG, on I2C. */
#ifndef VK_MAX30102_H
#define VK_MAX30102_H

#include <vitalkit/bus.h>

enum { VK_MAX30102_ADDRESS = 0x57, VK_MAX30102_FULL_SCALE = 1 << 18 /* Counts for range_na. */ };

typedef struct {
    const vk_bus *bus;
    uint16_t pulse_rate_hz;       /* 50, 100, 200, 400, 800, 1000 or 1600. */
    uint8_t averaging;            /* 1, 2, 4, 8, 16 or 32 pulses make one frame. */
    uint16_t pulse_us;            /* 69, 118, 215 or 411. */
    uint16_t range_na;            /* 2048, 4096, 8192 or 16384. */
    uint16_t red_ua, infrared_ua; /* In steps of 200, up to 51000. */
    uint8_t interrupt_frames;     /* INT falls when this many wait: 17 to 32. */
    bool swapped;                 /* For the modules that have their two LEDs the wrong way round. */
} vk_max30102_config;

typedef struct {
    vk_chip chip;
    vk_pace pace;
    vk_max30102_config config;
} vk_max30102;

vk_status vk_max30102_init(vk_max30102 *ppg, const vk_max30102_config *config);

/* VK_ERR_RATE if the pulses are too long for their rate. */
vk_status vk_max30102_start(vk_max30102 *ppg);

/* Empties the FIFO, which holds 32 frames. A frame is red, then infrared; one that came as all ones is VK_MISSING.
 * VK_ERR_STATE after a brown-out, VK_ERR_TIMEOUT if the chip has stopped sampling. */
vk_status vk_max30102_read(vk_max30102 *ppg, vk_frame_sink *sink, void *user);

/* While it runs: for instance dim while looking for a finger, and bright to measure. */
vk_status vk_max30102_set_light(vk_max30102 *ppg, uint16_t red_ua, uint16_t infrared_ua);

vk_status vk_max30102_stop(vk_max30102 *ppg);

#endif
