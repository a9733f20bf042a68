/* The simulator's patient and chip models as WebAssembly, for the emulated Pico's wires. chips.ts is the other side.
 * Times are nanoseconds, as doubles. */
#include <math.h>
#include <string.h>

#include "sim/chips/ads129x_model.h"
#include "sim/chips/bq25120_model.h"
#include "sim/chips/max30102_model.h"
#include "sim/chips/mpu9250_model.h"
#include "sim/chips/sd_model.h"
#include "sim/chips/tmp117_model.h"
#include "sim/frontend/frontend.h"
#include "sim/patient/patient.h"
#include "sim/patient/scenarios.h"

#define EXPORT __attribute__((visibility("default")))
#ifdef __wasm__
#define IMPORT(name) __attribute__((import_module("card"), import_name(#name))) name
#else
#define IMPORT(name) name
#endif

enum { ADS1296R, CARD, MAX30102, MPU9250, TMP117, BQ25120, CHIPS, SEED = 1, BUFFER_BYTES = 512 };

bool IMPORT(card_read)(void *user, uint64_t offset, uint8_t *bytes, size_t size);
bool IMPORT(card_write)(void *user, uint64_t offset, const uint8_t *bytes, size_t size);
bool IMPORT(card_zero)(void *user, uint64_t offset, uint64_t size);

static vk_patient patient;
static vk_body body;
static vk_frontend ad8232;
static uint8_t buffers[2][BUFFER_BYTES]; /* What is written over I2C, and what is read. */

static struct chips {
    vk_ads129x_model ads1296r;
    vk_sd_model card;
    vk_max30102_model max30102;
    vk_mpu9250_model mpu9250;
    vk_tmp117_model tmp117;
    vk_bq25120_model bq25120;
} chips;

static vk_model *const models[CHIPS] = {&chips.ads1296r.model, &chips.card.model,   &chips.max30102.model,
                                        &chips.mpu9250.model,  &chips.tmp117.model, &chips.bq25120.model};

EXPORT void begin(double card_bytes, uint32_t stall_every) {
    vk_patient_init(&patient, &vk_scenarios[0].config);
    body = vk_patient_body(&patient);
    vk_frontend_init(&ad8232, VK_FRONTEND_AD8232, &body, SEED);
    vk_ads129x_model_init(&chips.ads1296r, &body, SEED);
    vk_sd_model_init(&chips.card, &(vk_cells){card_read, card_write, card_zero, NULL}, (uint64_t)card_bytes, SEED);
    chips.card.stall_every = stall_every;
    vk_max30102_model_init(&chips.max30102, &body, SEED);
    vk_mpu9250_model_init(&chips.mpu9250, &body, SEED);
    vk_tmp117_model_init(&chips.tmp117, &body, SEED);
    vk_bq25120_model_init(&chips.bq25120);
    chips.bq25120.cell_v = 4;
}

EXPORT double next_beat_s(double after_s) {
    vk_patient_beat beat;
    vk_patient_beats(&patient, after_s + 0.1, after_s + 5, &beat, 1);
    return beat.time_s;
}

EXPORT double ad8232_volts(double ns) { return ad8232.body.sense(ad8232.body.self, VK_BODY_ECG_1, ns * 1e-9); }
EXPORT void set_charger_cd(bool high) { chips.bq25120.cd = high; }

EXPORT void power(int chip, double ns, bool on) { vk_model_power(models[chip], (int64_t)ns, on); }
EXPORT bool interrupting(int chip, double ns) { return vk_model_interrupting(models[chip], (int64_t)ns); }

EXPORT double next_interrupt_ns(int chip, double ns) {
    const int64_t next_ns = vk_model_next_interrupt_ns(models[chip], (int64_t)ns);
    return next_ns == VK_NEVER_NS ? INFINITY : (double)next_ns;
}

EXPORT void spi_select(int chip, double ns, uint8_t mode, uint32_t hz, bool selected) {
    vk_model_select(models[chip], (int64_t)ns, mode, hz, selected);
}

EXPORT uint8_t spi_exchange(int chip, double ns, uint8_t byte) {
    vk_model_exchange(models[chip], (int64_t)ns, &byte, &byte, 1);
    return byte;
}

EXPORT uint8_t *i2c_buffer(int which) { return buffers[which]; }

EXPORT bool i2c(uint8_t address, double ns, size_t out_size, size_t in_size) {
    for (int chip = MAX30102; chip < CHIPS; chip++)
        if (models[chip]->address == address)
            return vk_model_i2c(models[chip], (int64_t)ns, buffers[0], out_size, buffers[1], in_size);
    return false;
}

/* A model takes a whole transaction, but the wire carries a byte at a time. This gives what the longest read would, and
 * leaves the chip as it was. */
EXPORT bool i2c_rehearse(uint8_t address, double ns, size_t out_size, bool reads) {
    const struct chips before = chips;
    const bool answered = i2c(address, ns, out_size, reads ? BUFFER_BYTES : 0);
    memcpy(&chips, &before, sizeof chips);
    return answered;
}
