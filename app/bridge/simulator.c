/* A simulated device on the synthetic patient, with the page as its phone; or, if it has no radio, on its serial line.
 */
#include <math.h>
#include <string.h>

#include "app/bridge/message.h"
#include "firmware/device/bluetooth.h"
#include "firmware/device/control.h"
#include "host/base/memory.h"
#include "sim/board/board.h"
#include "sim/board/wearer.h"
#include "sim/patient/patient.h"
#include "sim/patient/scenarios.h"

enum { CARD_BYTES = 64 << 20, LONGEST_STEP_MS = 1000, PRESS_MS = 200, SLICE_MS = 10 };

static vk_board board;
static vk_patient patient;
static vk_sim_central phone;
static const vk_scenario *scenario;
static double scenario_start_s;
static unsigned taken_off;
static int placement;
static bool has_radio, is_up;

static double scenario_time_s(void) { return (double)vk_board_now_us(&board) * 1e-6 - scenario_start_s; }

static int setting(vk_setting which) { return board.device ? vk_device_setting(board.device, which) : 0; }

static double sense(void *self, vk_body_signal signal, double time_s) {
    const double value = vk_patient_sense(self, signal, time_s - scenario_start_s);
    return signal == VK_BODY_ECG_1 && setting(VK_SET_WRIST) == VK_WRIST_RIGHT ? -value : value;
}

static void begin_scenario(const vk_profile *profile, uint64_t seed) {
    vk_patient_config config = scenario->config;
    placement = setting(VK_SET_PLACEMENT);
    config.seed = seed;
    vk_wear(profile, &config);
    if (placement == VK_PLACEMENT_CHEST) config.placement = VK_PATIENT_CHEST;
    if (placement == VK_PLACEMENT_EASI) config.placement = VK_PATIENT_EASI;
    vk_patient_init(&patient, &config);
    scenario_start_s += scenario_time_s();
    vk_patient_take_off(&patient, taken_off, 0);
}

static void send_bytes(const uint8_t *bytes, size_t size) {
    vk_message_bytes("bytes", bytes, size);
    vk_message_send("packet");
}

static void notified(void *user, vk_gatt_characteristic which, const uint8_t *value, size_t size) {
    (void)user;
    if (which == VK_GATT_UART_TX) send_bytes(value, size);
}

static bool fits_radio(const vk_profile *profile) {
    for (size_t i = 0; i < profile->part_count; i++)
        if (profile->parts[i].type == &vk_bluetooth_type) return true;
    return false;
}

VK_EXPORT void vk_sim_list(void) {
    for (size_t i = 0; vk_profile_at(i); i++) {
        const vk_profile *profile = vk_profile_at(i);
        vk_message_text("name", profile->name);
        vk_message_text("description", profile->description);
        vk_message_number("has_radio", fits_radio(profile));
        vk_message_send("profile");
    }
    for (size_t i = 0; i < vk_scenario_count; i++) {
        vk_message_text("name", vk_scenarios[i].name);
        vk_message_text("description", vk_scenarios[i].description);
        vk_message_send("scenario");
    }
}

static void run_for(int64_t ms) { vk_board_run(&board, vk_board_now_us(&board) + ms * VK_US_PER_MS); }

static void press_button(void) {
    vk_board_set_pin(&board, VK_PIN_BUTTON, true);
    run_for(PRESS_MS);
    vk_board_set_pin(&board, VK_PIN_BUTTON, false);
}

VK_EXPORT void vk_sim_begin(const char *name, uint32_t seed, double time_us) {
    static const vk_body body = {sense, &patient};
    const vk_profile *profile = vk_profile_find(name);
    const uint32_t chip_size = vk_board_memory_size(profile);
    uint8_t *cells = vk_allocate(chip_size ? chip_size : CARD_BYTES, 1);
    memset(cells, 0xFF, chip_size);
    has_radio = fits_radio(profile);
    phone =
        (vk_sim_central){.address = 1, .mtu = 247, .interval_us = 30000, .packets_an_event = 6, .notified = notified};
    scenario = &vk_scenarios[0];
    begin_scenario(profile, seed);
    vk_board_init(&board, &(vk_board_config){.profile = profile,
                                             .memory = vk_allocate(1, vk_profile_memory_size(profile)),
                                             .body = &body,
                                             .cells = vk_cells_in_array(cells),
                                             .card_size = CARD_BYTES,
                                             .seed = seed});
    vk_board_set_clock(&board, (int64_t)time_us);
    vk_board_run_until(&board, vk_board_has_booted, VK_NEVER_US);
}

/* A wearer whose device has gone to sleep, or is new to the phone, presses its button. */
static void seek(void) {
    const bool is_new = board.radio.bond_count == 0 && !board.radio.accepts_bonds;
    if (board.config.profile->has_button && (is_new || board.device->state == VK_DEVICE_ASLEEP)) press_button();
    vk_sim_radio_connect(&board.radio, &phone);
}

static void follow_line(void) {
    uint8_t bytes[VK_LINE_QUEUE_BYTES];
    const size_t size = vk_line_receive(&board.line, bytes, sizeof bytes);
    if (size > 0 && is_up) send_bytes(bytes, size);
    if (has_radio && !is_up && !phone.out_of_range && board.device) seek();
    if (is_up == (has_radio ? board.radio.peer.connected : !phone.out_of_range)) return;
    is_up = !is_up;
    if (is_up && has_radio) {
        vk_sim_radio_encrypt(&board.radio, 0);
        vk_gatt_subscribe(board.device, VK_GATT_UART_TX, true);
    }
    vk_message_number("up", is_up);
    vk_message_send("line");
}

VK_EXPORT void vk_sim_scenario(const char *name) {
    scenario = vk_scenario_find(name);
    begin_scenario(board.config.profile, board.config.seed);
}

static void run(double ms) {
    static double due_us;
    due_us += ms * VK_US_PER_MS;
    if (board.device && setting(VK_SET_PLACEMENT) != placement) vk_sim_scenario(scenario->name);
    while ((double)vk_board_now_us(&board) < due_us) {
        run_for(SLICE_MS);
        follow_line();
    }
}

/* Keeps up with the page's clock, but not through a sleep of the computer. */
VK_EXPORT void vk_sim_tick(void) {
    static double last_ms;
    const double now_ms = vk_page_now_ms();
    if (last_ms > 0) run(fmin(now_ms - last_ms, LONGEST_STEP_MS));
    last_ms = now_ms;
}

/* The phone is away meanwhile. */
VK_EXPORT void vk_sim_skip(double ms) {
    const bool was_away = phone.out_of_range;
    phone.out_of_range = true;
    run(ms);
    phone.out_of_range = was_away;
}

VK_EXPORT void vk_sim_write(const uint8_t *bytes, size_t size) {
    if (has_radio) vk_sim_radio_write(&board.radio, VK_GATT_UART_RX, bytes, size);
    if (!has_radio && is_up) vk_line_send(&board.line, bytes, size);
}

VK_EXPORT void vk_sim_wear(bool electrode_loose, bool finger_off, bool out_of_range) {
    const unsigned off = (electrode_loose ? VK_PATIENT_LEAD_1 : 0) | (finger_off ? VK_PATIENT_FINGER : 0);
    vk_patient_take_off(&patient, off & ~taken_off, scenario_time_s());
    vk_patient_put_on(&patient, taken_off & ~off, scenario_time_s());
    taken_off = off;
    phone.out_of_range = out_of_range;
}
