/* What `simulate` says of its recording: its size, the current, and how long battery and memory would last. */
#ifndef VK_CLI_SIMULATE_SUMMARY_H
#define VK_CLI_SIMULATE_SUMMARY_H

#include "sim/board/power.h"

/* How things stood before the recording. */
typedef struct {
    int64_t time_us;
    vk_charges charges;
    uint64_t room;
} vk_simulate_baseline;

vk_simulate_baseline vk_simulate_take_baseline(vk_board *board);

void vk_simulate_print_summary(vk_board *board, const vk_simulate_baseline *baseline, const char *path);

#endif
