/* All that the firmware needs of a board. docs/porting.md walks through it.
 * What a board lacks is left NULL; only the bus's now_us and wait_us are always needed. No function may block. */
#ifndef VK_PORT_H
#define VK_PORT_H

#include <vitalkit/bus.h>
#include <vitalkit/radio.h>
#include <vitalkit/store.h>
#include <vitalkit/update.h>

/* True means active, whatever the level on the wire. A pin that the board lacks reads false, and writing it does
 * nothing; so does one that the port does not know. */
typedef enum {
    VK_PIN_BUTTON,
    VK_PIN_CABLE,     /* The charger's power-good signal. While it is active nothing is measured. */
    VK_PIN_CHARGED,   /* The charger has finished. */
    VK_PIN_LEAD_OFF,  /* Either lead-off pin of an analog front end. */
    VK_PIN_LED_GREEN, /* The first output; the one to wire on a board with one LED. All begin inactive. */
    VK_PIN_LED_AMBER,
    VK_PIN_LED_RED,
    VK_PIN_ECG_SUPPLY, /* Of the ECG's front end and converter. */
    VK_PIN_ECG_CLOCK,  /* Their external oscillator. */
    VK_PIN_OPTICAL_SUPPLY,
    VK_PIN_MOTION_SUPPLY,
    VK_PIN_THERMOMETER_SUPPLY,
    VK_PIN_MEMORY_SUPPLY,
    VK_PIN_CHARGER_CD, /* Active: the BQ25120's CD is high. */
    VK_PINS
} vk_pin;

/* The bus's SPI select lines. The converter is read in an interrupt, so each needs an SPI controller of its own. */
enum { VK_SPI_ECG, VK_SPI_CARD };

/* Falling edges that the port reports with vk_device_interrupt. */
typedef enum { VK_INTERRUPT_ECG, VK_INTERRUPT_OPTICAL, VK_INTERRUPTS } vk_interrupt;

typedef struct {
    const uint16_t *samples; /* Valid until the next call. */
    size_t count;
    uint32_t lost;   /* Samples that were overwritten before these. */
    int64_t last_us; /* When the last of them was taken. */
} vk_adc_batch;

/* The processor's own 12-bit converter, paced by hardware. */
typedef struct {
    /* A sample is 1 conversion, or the sum of 16 divided by 4, which has 14 bits.
     * The port steps the device whenever `batch` samples, at most 100, are ready. */
    vk_status (*start)(void *user, uint16_t rate_hz, uint8_t conversions, uint16_t batch);
    bool (*take)(void *user, vk_adc_batch *batch); /* False if none is ready. */
    void (*stop)(void *user);
    void *user;
} vk_adc;

/* Both answer how many bytes they moved. The port steps the device when bytes come, and when there is room again. */
typedef struct {
    size_t (*read)(void *user, uint8_t *bytes, size_t most);
    size_t (*write)(void *user, const uint8_t *bytes, size_t size);
    uint32_t bytes_per_s; /* What the line carries; 0 if that is no limit. */
    void *user;
} vk_serial;

/* The numbers are fixed: they are stored. */
typedef enum { VK_RESET_POWER = 0, VK_RESET_WATCHDOG = 1, VK_RESET_CRASH = 2, VK_RESET_ASKED = 3 } vk_reset;

typedef struct {
    /* Its now_us times everything: it counts the real-time clock's crystal, also in sleep. */
    vk_bus bus;
    vk_adc adc;
    vk_medium memory; /* Internal flash; or a file, which then stands in for a profile's card. */
    vk_serial serial;
    vk_radio radio;
    const vk_updater *updater;

    bool (*read_pin)(void *user, vk_pin pin); /* The port steps the device when the first three change. */
    void (*write_pin)(void *user, vk_pin pin, bool active);

    /* Microseconds since 1970, UTC. False until it is set, and again once it has stopped. */
    bool (*read_clock)(void *user, int64_t *time_us);
    void (*set_clock)(void *user, int64_t time_us);

    uint16_t (*battery_mv)(void *user); /* For a profile without a gauge; 0 if there is no battery. */

    void (*feed_watchdog)(void *user);
    uint32_t watchdog_ms; /* It is fed at least twice in this time. */
    vk_reset reset;       /* Why the firmware started. */

    const char *serial_number, *hardware; /* At most 16 characters each. */
    void *user;
} vk_port;

#endif
