/* ADS1294R, ADS1296R and ADS1298R, and the same without R: ECG and respiration, on SPI.
 * The board holds the START pin low, and RESET and PWDN high. */
#ifndef VK_ADS129X_H
#define VK_ADS129X_H

#include <vitalkit/bus.h>

enum { VK_ADS129X_CHANNELS = 8 };

typedef struct {
    const vk_bus *bus;
    uint8_t line;
    uint16_t rate_hz;                  /* 250, 500, 1000, 2000, 4000 or 8000. */
    bool high_resolution;              /* Otherwise low power. Not at 250. */
    uint8_t gain[VK_ADS129X_CHANNELS]; /* 1, 2, 3, 4, 6, 8 or 12; 0 switches the channel off. */
    bool test_signal;                  /* A square wave of +-1 mV at about 2 Hz, in place of the electrodes. */
    /* With a carrier of 32 or 64 kHz, the first channel measures the chest's impedance; 0 for none. */
    uint8_t respiration_khz;
    uint16_t respiration_decidegrees; /* 225 to 1575, in steps of 225. */
} vk_ads129x_config;

typedef struct {
    vk_chip chip;
    vk_pace pace;
    vk_ads129x_config config;
    uint8_t channels;   /* That this part has; known after the start. */
    uint8_t lead_off;   /* Bit n: an electrode of channel n was off in the latest frame. Up to date in the sink. */
    uint8_t electrodes; /* Private. */
} vk_ads129x;

vk_status vk_ads129x_init(vk_ads129x *ads, const vk_ads129x_config *config);

/* Takes 0.3 s. VK_ERR_UNSUPPORTED if the part lacks a channel, or respiration, that the settings ask for. */
vk_status vk_ads129x_start(vk_ads129x *ads);

/* Call once for a falling edge of DRDY, with the time of the latest one: the chip has no FIFO and no overrun flag, so
 * only the times tell of a loss. The frame has `channels` values. VK_ERR_DAMAGED, and no frame, if the status word is
 * wrong. */
vk_status vk_ads129x_read(vk_ads129x *ads, int64_t ready_us, vk_frame_sink *sink, void *user);

/* To standby, which still draws 0.7 mA: cut the supply, or lower PWDN, for a long rest. */
void vk_ads129x_stop(vk_ads129x *ads);

/* Counts for one volt at the electrodes. */
#define VK_ADS129X_COUNTS_PER_VOLT(gain) ((gain)*8388607 / 2.4)

#endif
