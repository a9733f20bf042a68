/* A whole simulated device: a profile's firmware on a port in virtual time, with a model for each of its chips.
 * It needs no operating system and no heap, and moves only when it is told to run. */
#ifndef VK_SIM_BOARD_H
#define VK_SIM_BOARD_H

#include "firmware/device/state.h"
#include "sim/board/cell.h"
#include "sim/board/chips.h"
#include "sim/board/line.h"
#include "sim/board/slots.h"
#include "sim/radio.h"

typedef struct {
    const vk_profile *profile;
    void *memory; /* For the firmware: vk_profile_memory_size bytes. */
    const vk_body *body;
    /* The body's time 0 is that of the first recording, and until then it holds still. Else it is the board's. */
    bool body_waits;
    vk_cells cells; /* The content of its card, flash or EEPROM. */
    uint64_t card_size;
    vk_slots_config slots;
    uint32_t absent;   /* Bit n: the vk_hardware n is not on the board. */
    bool instant_line; /* The serial line is as fast as its other end. */
    uint64_t seed;
} vk_board_config;

enum { VK_BOARD_WATCHDOG_MS = 8000, VK_BOARD_ADC_SAMPLES = 100 };

/* It must not move after vk_board_init. */
typedef struct vk_board {
    vk_board_config config;
    vk_device *device; /* NULL while there is no power. */
    vk_chips chips;    /* Their faults and clocks may be changed at any time. */
    vk_cell cell;      /* So may its charge. */
    vk_line line;
    vk_sim_radio radio;
    vk_slots slots;
    bool pins[VK_PINS];
    int64_t active_ns[VK_PINS]; /* For how long each has been active, up to its last change. */
    uint64_t steps, interrupts, samples;
    bool hung; /* Set it, and the processor does nothing more until the watchdog resets it. */

    /* Private. */
    vk_port port;
    vk_body body;
    int64_t body_origin_ns, step_ns, radio_ns, fed_ns, interrupt_ns[VK_INTERRUPTS], changed_ns[VK_PINS];
    int64_t clock_offset_us;
    bool clock_runs, in_interrupt;
    uint16_t adc_samples[VK_BOARD_ADC_SAMPLES], adc_batch;
    char serial_number[12];
} vk_board;

/* The size of a profile's flash or EEPROM; 0 if it has a card. */
uint32_t vk_board_memory_size(const vk_profile *profile);

/* It begins at time 0 with power, a full battery, and a clock that is not set. */
void vk_board_init(vk_board *board, const vk_board_config *config);

static inline int64_t vk_board_now_us(const vk_board *board) { return board->chips.wiring.now_ns / VK_NS_PER_US; }

/* Up to that time or a little past it. It begins with a step, so the device may have been asked something before. */
void vk_board_run(vk_board *board, int64_t until_us);

/* Likewise, but without that first step. */
void vk_board_go_on(vk_board *board, int64_t until_us);

/* As vk_board_run, but stops as soon as `is_done` says so after a step. Returns whether it did. */
typedef bool vk_board_test(const vk_board *board);
bool vk_board_run_until(vk_board *board, vk_board_test *is_done, int64_t until_us);

/* Two such tests: it has booted, and neither tests nor records; it has booted. Both hold where there is no power. */
bool vk_board_is_idle(const vk_board *board);
bool vk_board_has_booted(const vk_board *board);

/* When something next happens if the board is left alone. */
int64_t vk_board_next_us(const vk_board *board);

/* The button and the cable. */
void vk_board_set_pin(vk_board *board, vk_pin pin, bool active);

/* Microseconds since 1970 at this moment. */
void vk_board_set_clock(vk_board *board, int64_t time_us);

/* Cutting the power tears a write that is under way. The clock may have a battery of its own. */
void vk_board_cut_power(vk_board *board, bool clock_stops);
void vk_board_restore_power(vk_board *board);

/* Microcoulombs that the board has drawn so far. */
double vk_board_charge_uc(vk_board *board);

#endif
