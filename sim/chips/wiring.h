/* The copper between drivers and models: a vk_bus on a virtual clock, on which bytes take their time. */
#ifndef VK_SIM_WIRING_H
#define VK_SIM_WIRING_H

#include <vitalkit/bus.h>

#include "sim/chips/model.h"

enum { VK_WIRING_MODELS = 12 };

typedef struct {
    vk_bus bus;      /* For the drivers. Its clock is true time, unless the board puts in its own now_us. */
    int64_t now_ns;  /* The board moves it on while the processor sleeps. */
    int64_t busy_ns; /* How much of the time went on the buses and in the drivers' waits. */

    uint32_t i2c_hz, spi_hz; /* The fastest that the board can do: 400 kHz and 8 MHz at first. */
    bool shared_spi;         /* All SPI chips see one clock line. At first each has its own. */

    /* Optional. Called as time passes inside a transfer or a wait, at least every 32 bytes of SPI, so that the board
     * can run an interrupt handler, which may use another chip. */
    void (*time_passed)(void *board);
    void *board;
    int64_t alarm_ns; /* It is also called at exactly this time, and must then move it on. */

    vk_model *models[VK_WIRING_MODELS];
    size_t model_count;
} vk_wiring;

/* The wiring must not move afterwards: its bus points to it. */
void vk_wiring_init(vk_wiring *wiring);

/* Puts a model on the bus that it speaks, at its `address`, and gives it power. False if there is no room. */
bool vk_wiring_attach(vk_wiring *wiring, vk_model *model);

#endif
