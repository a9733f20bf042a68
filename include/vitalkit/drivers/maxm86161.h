/* MAXM86161: red and infrared PPG, on I2C. */
#ifndef VK_MAXM86161_H
#define VK_MAXM86161_H

#include <vitalkit/bus.h>

enum { VK_MAXM86161_ADDRESS = 0x62, VK_MAXM86161_FULL_SCALE = 1 << 19 /* Counts for range_na. */ };

typedef struct {
    const vk_bus *bus;
    /* 25, 50, 84, 100, 200 or 400, which are near values (see pace.rate_millihertz), or a power of two from 8 to 4096.
     */
    uint16_t pulse_rate_hz;
    uint8_t averaging;            /* This many pulses make one frame: a power of two, up to 128. */
    uint16_t pulse_us;            /* 15, 29, 59 or 117. */
    uint16_t range_na;            /* 4096, 8192, 16384 or 32768. */
    uint16_t red_ua, infrared_ua; /* In steps of 122, up to 31000. */
    uint8_t interrupt_frames;     /* INTB falls when this many wait: 1 to 64. */
} vk_maxm86161_config;

typedef struct {
    vk_chip chip;
    vk_pace pace;
    vk_maxm86161_config config;
    int32_t infrared; /* Private: the first half of a frame. */
    bool half_read;
} vk_maxm86161;

vk_status vk_maxm86161_init(vk_maxm86161 *ppg, const vk_maxm86161_config *config);

/* VK_ERR_RATE if the pulses are too long for their rate. */
vk_status vk_maxm86161_start(vk_maxm86161 *ppg);

/* Empties the FIFO, which holds 64 frames. A frame is red, then infrared; a value with a wrong tag is VK_MISSING.
 * VK_ERR_STATE after a brown-out, VK_ERR_TIMEOUT if the chip has stopped sampling. */
vk_status vk_maxm86161_read(vk_maxm86161 *ppg, vk_frame_sink *sink, void *user);

/* While it runs: for instance dim while looking for a finger, and bright to measure. */
vk_status vk_maxm86161_set_light(vk_maxm86161 *ppg, uint16_t red_ua, uint16_t infrared_ua);

vk_status vk_maxm86161_stop(vk_maxm86161 *ppg);

#endif
