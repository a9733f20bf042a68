/* The chips' models count their own charge. The rest is worked out here from what the board has counted. */
#include "sim/board/power.h"

/* An nRF52832 at 64 MHz and 0 dBm on its linear regulator, by its data sheet. */
#define SLEEP_UA 1.9
#define RUNNING_UA 7400.0
#define RADIO_UA 11600.0 /* Sending or listening. */

#define LED_UA 2000.0
#define OSCILLATOR_UA 700.0 /* A small crystal oscillator of a few MHz. */

enum {
    STEP_US = 20,   /* Waking, and going through the parts. */
    SAMPLE_US = 23, /* About 1000 instructions, as QEMU counts them, of 1.5 cycles each. */
    STACK_US = 270, /* The Bluetooth stack's work around each radio event. */

    /* On the air at 1 Mbit/s. Each turn of the radio, to sending or to listening, takes TURN_US. */
    BYTE_US = 8,
    TURN_US = 150,
    EMPTY_PACKET_US = 10 * BYTE_US,
    ADVERTISEMENT_US = 3 * (TURN_US + (16 + 31) * BYTE_US + TURN_US + 50), /* Listens briefly on each channel. */
    EVENT_US = 2 * (TURN_US + EMPTY_PACKET_US) + 100,                      /* Listens early, as the clocks drift. */
    PACKET_US = 2 * TURN_US + 21 * BYTE_US + EMPTY_PACKET_US               /* Its headers, and its acknowledgement. */
};

static double seconds_active(const vk_board *board, vk_pin pin) {
    const int64_t latest_ns = board->pins[pin] ? board->chips.wiring.now_ns - board->changed_ns[pin] : 0;
    return (double)(board->active_ns[pin] + latest_ns) * 1e-9;
}

/* It stays awake while a bus is busy. */
static double processor_uc(const vk_board *board) {
    const vk_wiring *wiring = &board->chips.wiring;
    const double working_s = (double)(board->steps * STEP_US + board->samples * SAMPLE_US) * 1e-6;
    return SLEEP_UA * (double)wiring->now_ns * 1e-9 + RUNNING_UA * (working_s + (double)wiring->busy_ns * 1e-9);
}

static double radio_uc(const vk_sim_radio *radio) {
    const uint64_t on_us = radio->advertisements * ADVERTISEMENT_US + radio->events * EVENT_US +
                           radio->packets * PACKET_US + radio->bytes * BYTE_US;
    return (RADIO_UA * (double)on_us + RUNNING_UA * STACK_US * (double)(radio->advertisements + radio->events)) * 1e-6;
}

static vk_load load_of(vk_hardware hardware) {
    if (hardware == VK_HARDWARE_MAX17048 || hardware == VK_HARDWARE_BQ25120) return VK_LOAD_OTHER;
    const bool stores = hardware == VK_HARDWARE_CARD || hardware == VK_HARDWARE_EEPROM || hardware == VK_HARDWARE_FLASH;
    return stores ? VK_LOAD_MEMORY : VK_LOAD_SENSORS;
}

vk_charges vk_board_charges(vk_board *board) {
    vk_chips *chips = &board->chips;
    vk_charges charges = {{[VK_LOAD_PROCESSOR] = processor_uc(board), [VK_LOAD_RADIO] = radio_uc(&board->radio)}};
    for (vk_hardware hardware = 0; hardware < VK_HARDWARE_COUNT; hardware++)
        if (chips->models[hardware])
            charges.uc[load_of(hardware)] += vk_model_charge_uc(chips->models[hardware], chips->wiring.now_ns);
    charges.uc[VK_LOAD_SENSORS] += chips->frontend.circuit.current_ua * seconds_active(board, VK_PIN_ECG_SUPPLY) +
                                   OSCILLATOR_UA * seconds_active(board, VK_PIN_ECG_CLOCK);
    for (vk_pin led = VK_PIN_LED_GREEN; led <= VK_PIN_LED_RED; led++)
        charges.uc[VK_LOAD_OTHER] += LED_UA * seconds_active(board, led);
    return charges;
}

double vk_board_charge_uc(vk_board *board) {
    const vk_charges charges = vk_board_charges(board);
    double sum_uc = 0;
    for (vk_load load = 0; load < VK_LOADS; load++) sum_uc += charges.uc[load];
    return sum_uc;
}

const char *vk_load_name(vk_load load) {
    static const char *const names[VK_LOADS] = {"sensors", "memory", "processor", "radio", "other"};
    return names[load];
}
