#include "host/cli/simulate_summary.h"

#include <math.h>
#include <stdio.h>

#include "firmware/device/control.h"
#include "host/cli/device_text.h"

#define MICROCOULOMBS_A_MAH 3.6e6

typedef struct {
    char text[32];
} phrase;

static phrase time_phrase(double seconds) {
    phrase out;
    if (seconds < 120)
        snprintf(out.text, sizeof out.text, "%.4g s", seconds);
    else if (seconds < 120 * 60)
        snprintf(out.text, sizeof out.text, "%.3g min", seconds / 60);
    else if (seconds < 200 * 3600)
        snprintf(out.text, sizeof out.text, "%.3g h", seconds / 3600);
    else
        snprintf(out.text, sizeof out.text, "%.0f days", seconds / 86400);
    return out;
}

/* So many recordings like this one. */
static phrase lasting(const vk_profile *profile, double recordings, double seconds) {
    phrase out = time_phrase(recordings * seconds);
    if (profile->spot)
        snprintf(out.text, sizeof out.text, "%.0f measurement%s", floor(recordings), floor(recordings) == 1 ? "" : "s");
    return out;
}

vk_simulate_baseline vk_simulate_take_baseline(vk_board *board) {
    vk_store_info memory;
    vk_device_describe_memory(board->device, &memory);
    return (vk_simulate_baseline){vk_board_now_us(board), vk_board_charges(board), memory.room};
}

static void warn(const vk_device *device, const char *path, double seconds) {
    static const char *const whys[VK_END_POWER + 1] = {[VK_END_BUTTON] = "it was interrupted",
                                                       [VK_END_BATTERY] = "the battery was empty; see --battery",
                                                       [VK_END_FULL] = "the memory was full",
                                                       [VK_END_FAULT] = "the memory failed"};
    const char *why = whys[device->session.end];
    if (why) vk_print_warning("%s: the recording ended after %s, since %s", path, time_phrase(seconds).text, why);
    vk_hardware hardware = VK_HARDWARE_NONE;
    vk_status result = VK_OK;
    for (size_t i = 0; vk_device_test_result(device, i, &hardware, &result); i++)
        if (result != VK_OK && result != VK_ERR_NOT_FOUND)
            vk_print_warning("the %s failed: %s", vk_hardware_name(hardware), vk_status_text(result));
}

static void print_shares(const vk_charges *drawn, double total_uc) {
    const char *before = "Drawn by      ";
    for (vk_load load = 0; load < VK_LOADS; load++) {
        const long share_pct = lround(100 * drawn->uc[load] / total_uc);
        if (share_pct == 0) continue;
        printf("%s%s %ld %%", before, vk_load_name(load), share_pct);
        before = ", ";
    }
    putchar('\n');
}

void vk_simulate_print_summary(vk_board *board, const vk_simulate_baseline *baseline, const char *path) {
    const vk_device *device = board->device;
    const vk_profile *profile = board->config.profile;
    if (!device) {
        vk_print_warning("%s: the battery ran out, which cut the recording off; see --battery", path);
        return;
    }
    vk_store_info memory;
    vk_device_describe_memory(device, &memory);
    const double seconds = (double)(device->session.end_us - device->session.origin_us) * 1e-6;
    const double busy_s = (double)(vk_board_now_us(board) - baseline->time_us) * 1e-6;
    vk_charges drawn = vk_board_charges(board);
    double charge_uc = 0;
    for (vk_load load = 0; load < VK_LOADS; load++) charge_uc += drawn.uc[load] -= baseline->charges.uc[load];
    const double used = fmax(1, (double)(baseline->room - memory.room));
    warn(device, path, seconds);
    printf("%s: recording %u of the %s, %s, %s\n", path, (unsigned)device->session.id, profile->name,
           time_phrase(seconds).text, vk_size_words(device->session.size).text);
    printf("Mean current  %.3g mA\n", charge_uc / busy_s / 1000);
    printf("Battery life  %s from %.0f mAh\n",
           lasting(profile, board->cell.capacity_mah * MICROCOULOMBS_A_MAH / charge_uc, busy_s).text,
           board->cell.capacity_mah);
    printf("Memory lasts  %s; %.0f %% is free\n", lasting(profile, (double)memory.size / used, seconds).text,
           100 * (double)memory.room / (double)memory.size);
    print_shares(&drawn, charge_uc);
}
