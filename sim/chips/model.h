/* A chip as a board sees it: a supply, bytes on a bus, an interrupt pin. Every model begins with a vk_model.
 *
 * Time is true time in nanoseconds and never goes back. A model does no work until it is asked something, so idle time
 * is free. It senses the body at that same time, in seconds: a board that wants another origin wraps the body. */
#ifndef VK_SIM_MODEL_H
#define VK_SIM_MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sim/body.h"
#include "sim/random.h"

#define VK_NEVER_NS INT64_MAX
#define VK_NS_PER_US INT64_C(1000)
#define VK_NS_PER_MS INT64_C(1000000)
#define VK_NS_PER_S INT64_C(1000000000)

/* What a sensor off the skin measures. */
#define VK_ROOM_CELSIUS 22.0
#define VK_ROOM_HUMIDITY_PCT 40.0

typedef enum {
    VK_FAULT_NONE,
    VK_FAULT_SILENT,   /* Acknowledges nothing, drives neither its data line nor its interrupt pin. */
    VK_FAULT_WRONG_ID, /* Another part. Chips without an identity register ignore this. */
    VK_FAULT_ALL_ONES  /* Listens and interrupts as ever, but every byte read is 0xFF. */
} vk_fault;

typedef struct vk_model vk_model;

/* What one kind of chip does. All but reset may be NULL, and are called only while it has power. */
typedef struct {
    void (*reset)(vk_model *model);                                        /* Power has come. */
    void (*lose_power)(vk_model *model);                                   /* Power is going. */
    void (*catch_up)(vk_model *model);                                     /* Do what was due up to now_ns. */
    bool (*i2c_write)(vk_model *model, const uint8_t *bytes, size_t size); /* False for no acknowledgement. */
    bool (*i2c_read)(vk_model *model, uint8_t *bytes, size_t size);
    void (*spi_select)(vk_model *model);                    /* `selected` has changed. */
    uint8_t (*spi_exchange)(vk_model *model, uint8_t byte); /* Also called while not selected. */
    bool (*interrupting)(const vk_model *model);
    int64_t (*next_interrupt_ns)(const vk_model *model);
    uint8_t spi_modes; /* Bit n: mode n works. */
} vk_model_kind;

struct vk_model {
    /* For the board to set, at any time. */
    vk_fault fault;
    uint8_t address; /* I2C address, or SPI select line. */

    /* For the board to set while the chip is idle. */
    double clock_error; /* 0.003: its oscillator is 0.3 % fast. */

    /* For the board to read. */
    double current_ua; /* At now_ns. */

    const vk_model_kind *kind;
    const vk_body *body;
    vk_random random;
    int64_t now_ns, powered_ns, charged_ns;
    double charge_uc;
    uint32_t spi_hz;
    int64_t spi_byte_ns;
    bool powered, selected, wrong_mode;
};

/* ---- For the board. A model begins without power. ---- */

/* Cutting the power tears a write that is under way. */
void vk_model_power(vk_model *model, int64_t now_ns, bool on);

/* False if the chip did not acknowledge. */
bool vk_model_i2c(vk_model *model, int64_t now_ns, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size);

void vk_model_select(vk_model *model, int64_t now_ns, uint8_t mode, uint32_t hz, bool selected);

/* NULL as in vk_bus. Returns the time at which the last byte ends. */
int64_t vk_model_exchange(vk_model *model, int64_t now_ns, const uint8_t *out, uint8_t *in, size_t size);

/* Whether the interrupt pin is active, whatever its polarity. */
bool vk_model_interrupting(vk_model *model, int64_t now_ns);

/* When the pin next has an active edge if the chip is left alone: after now_ns, or VK_NEVER_NS. Ask again after any
 * traffic. */
int64_t vk_model_next_interrupt_ns(vk_model *model, int64_t now_ns);

/* Microcoulombs drawn since the model was made. */
double vk_model_charge_uc(vk_model *model, int64_t now_ns);

/* ---- For the models. ---- */

void vk_model_init(vk_model *model, const vk_model_kind *kind, uint8_t address, const vk_body *body, uint64_t seed);

void vk_model_advance(vk_model *model, int64_t now_ns);

/* The supply current changes at time_ns, which is no later than now. */
void vk_model_draw(vk_model *model, int64_t time_ns, double current_ua);

/* NAN where the sensor touches nothing, or there is no body. */
double vk_model_sense(const vk_model *model, vk_body_signal signal, int64_t time_ns);

/* A time that the chip's own oscillator counts out. */
int64_t vk_model_duration_ns(const vk_model *model, double nominal_s);

/* The nearest count within the limits; NAN gives the lowest. */
int32_t vk_quantise(double counts, int32_t lowest, int32_t highest);

/* Conversions at a steady pace. */
typedef struct {
    int64_t next_ns; /* VK_NEVER_NS while stopped. */
    int64_t period_ns;
} vk_ticker;

/* How many ticks have fallen due since the last call; the last of them was at next_ns - period_ns. */
int64_t vk_ticker_take(vk_ticker *ticker, int64_t now_ns);

/* When this many more ticks, but at least one, will have come. */
int64_t vk_ticker_time_ns(const vk_ticker *ticker, int64_t ticks);

#endif
