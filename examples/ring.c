/* A new device, a ring, tried on the simulator. Put the first half in firmware/profiles/ring.c, and `vitalkit simulate
 * ring` and `make firmware` know it with no other change. */
#include "firmware/device/parts.h"

#define PARTS(PART)                                                                                                    \
    PART(max30102, VK_FEED_ROOM(2, 512))                                                                               \
    PART(tmp117, VK_FEED_ROOM(1, 64), .every_s = 10)                                                                   \
    PART(flash, 256 + 1024)                                                                                            \
    PART(button, 0)                                                                                                    \
    PART(link, 0)

VK_PROFILE(ring, PARTS, .description = "pulse and temperature", .has_button = true, .awake_s = 30, .battery_mah = 20,
           .flash_kib = 64, .serial_bit_s = 115200);

#include <stdio.h>
#include <string.h>

#include "sim/board/board.h"
#include "sim/patient/patient.h"

int main(void) {
    static vk_patient patient;
    static vk_board board;
    static int64_t ram[1024];
    static uint8_t flash[64 << 10];
    if (vk_profile_memory_size(&vk_ring_profile) > sizeof ram ||
        vk_patient_init(&patient, &(vk_patient_config){.seed = 1}) != VK_OK)
        return 1;
    const vk_body body = vk_patient_body(&patient);
    memset(flash, 0xFF, sizeof flash);
    vk_board_init(&board,
                  &(vk_board_config){
                      .profile = &vk_ring_profile, .memory = ram, .body = &body, .cells = vk_cells_in_array(flash)});

    vk_board_run(&board, 1000000);
    vk_board_set_pin(&board, VK_PIN_BUTTON, true); /* A long press starts a recording. */
    vk_board_run(&board, 5000000);
    vk_board_set_pin(&board, VK_PIN_BUTTON, false);
    vk_board_run(&board, 30000000);
    printf("after 30 s: %.2f C, and %.0f mC drawn\n", board.device->vitals[VK_VITAL_TEMPERATURE] / 1000.0,
           vk_board_charge_uc(&board) / 1000);
    return 0;
}
