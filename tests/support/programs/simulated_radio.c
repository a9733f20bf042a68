/* A simulated device on the air, for bluez_sensors.py: `simulated_radio PROFILE`. It does what each line of its input
 * says, and answers with a line: a status, whether it is connected, and perhaps a value in hexadecimal. Notifications
 * come before that, as "notify WHICH VALUE". Time passes only in `run`. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/board/board.h"
#include "sim/patient/patient.h"

enum { CARD_BYTES = 4 << 20, LINE_BYTES = 600, PRESS_US = 100000, MOMENT_US = 10000, CONNECT_MOMENTS = 300 };

static vk_board board;
static vk_patient patient;
static uint8_t cells[CARD_BYTES];

static void print_value(const uint8_t *value, size_t size) {
    for (size_t i = 0; i < size; i++) printf("%02x", value[i]);
    putchar('\n');
}

static void notified(void *user, vk_gatt_characteristic which, const uint8_t *value, size_t size) {
    (void)user;
    printf("notify %d ", (int)which);
    print_value(value, size);
}

static void run(int64_t time_us) { vk_board_run(&board, vk_board_now_us(&board) + time_us); }

static void press(void) {
    vk_board_set_pin(&board, VK_PIN_BUTTON, true);
    run(PRESS_US);
    vk_board_set_pin(&board, VK_PIN_BUTTON, false);
    run(PRESS_US);
}

static void connect_with(uint16_t mtu) {
    static vk_sim_central central = {.address = 1, .interval_us = 30000, .packets_an_event = 6, .notified = notified};
    central.mtu = mtu;
    vk_sim_radio_connect(&board.radio, &central);
    for (int i = 0; i < CONNECT_MOMENTS && !board.radio.peer.connected; i++) run(MOMENT_US);
    if (!board.radio.peer.connected) vk_sim_radio_disconnect(&board.radio);
}

/* The service, the characteristic, whether they are Nordic's, and the properties. */
static vk_status describe(vk_gatt_characteristic which, uint8_t *value, size_t *size) {
    vk_gatt_attribute found;
    if (!vk_gatt_describe(board.device, which, &found)) return VK_ERR_NOT_FOUND;
    const uint8_t bytes[] = {found.service >> 8, found.service & 0xFF, found.uuid >> 8,
                             found.uuid & 0xFF,  found.nordic,         found.properties};
    memcpy(value, bytes, *size = sizeof bytes);
    return VK_OK;
}

static vk_status write_hex(vk_gatt_characteristic which, const char *hex) {
    uint8_t value[LINE_BYTES];
    size_t size = 0;
    for (; hex[0] && hex[1]; hex += 2) value[size++] = (uint8_t)strtol((const char[]){hex[0], hex[1], 0}, NULL, 16);
    return size + 3 <= board.radio.peer.mtu ? vk_gatt_write(board.device, which, value, size) : VK_ERR_ARGUMENT;
}

static vk_status obey(const char *word, long number, const char *hex, uint8_t *value, size_t *size) {
    const vk_gatt_characteristic which = (vk_gatt_characteristic)number;
    if (strcmp(word, "run") == 0) run(number);
    if (strcmp(word, "press") == 0) press();
    if (strcmp(word, "connect") == 0) connect_with((uint16_t)number);
    if (strcmp(word, "disconnect") == 0) vk_sim_radio_disconnect(&board.radio);
    if (strcmp(word, "advertisement") == 0)
        memcpy(value, board.radio.advertisement[number], *size = board.radio.advertisement_size[number]);
    if (strcmp(word, "encrypt") == 0)
        return vk_sim_radio_encrypt(&board.radio, 0) && board.radio.peer.bonded ? VK_OK : VK_ERR_DENIED;
    if (strcmp(word, "describe") == 0) return describe(which, value, size);
    if (strcmp(word, "read") == 0) return vk_gatt_read(board.device, which, value, size);
    if (strcmp(word, "write") == 0) return write_hex(which, hex);
    if (strcmp(word, "subscribe") == 0) return vk_gatt_subscribe(board.device, which, strcmp(hex, "01") == 0);
    return VK_OK;
}

int main(int argc, char **argv) {
    static int64_t memory[1 << 16];
    const vk_profile *profile = argc == 2 ? vk_profile_find(argv[1]) : NULL;
    if (!profile || vk_profile_memory_size(profile) > sizeof memory) return 2;
    vk_patient_init(&patient, &(vk_patient_config){.seed = 1, .on_wrist = profile->on_wrist});
    const vk_body body = vk_patient_body(&patient);
    memset(cells, 0xFF, vk_board_memory_size(profile));
    vk_board_init(&board, &(vk_board_config){.profile = profile,
                                             .memory = memory,
                                             .body = &body,
                                             .cells = vk_cells_in_array(cells),
                                             .card_size = sizeof cells,
                                             .seed = 1});
    vk_board_run_until(&board, vk_board_has_booted, VK_NEVER_US);
    run(MOMENT_US);
    for (char line[LINE_BYTES]; fgets(line, sizeof line, stdin); fflush(stdout)) {
        const char *word = strtok(line, " \n"), *number = strtok(NULL, " \n"), *hex = strtok(NULL, " \n");
        uint8_t value[VK_GATT_MOST_BYTES];
        size_t size = 0;
        const vk_status status = obey(word, strtol(number, NULL, 10), hex ? hex : "", value, &size);
        printf("%d %d ", (int)status, board.radio.peer.connected);
        print_value(value, size);
    }
    return 0;
}
