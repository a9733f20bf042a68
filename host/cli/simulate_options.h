/* The command line of `simulate`, checked before anything is made. */
#ifndef VK_CLI_SIMULATE_OPTIONS_H
#define VK_CLI_SIMULATE_OPTIONS_H

#include "firmware/device/profile.h"
#include "host/cli/command.h"
#include "sim/patient/scenarios.h"

enum { VK_SIMULATE_LONGEST_S = 4000000 };

/* What was not given is NULL or 0, but for the scenario, the seed and the speed. */
typedef struct {
    const vk_profile *profile;
    const vk_scenario *scenario;
    const char *storage, *replay, *serial;
    bool records, has_start;
    double seconds, speed, start_s, battery_mah;
    uint64_t seed;
    uint32_t absent; /* As in vk_board_config. */
    struct {
        vk_setting setting;
        const char *value;
    } settings[VK_SETTINGS];
    size_t setting_count;
} vk_simulate_options;

/* False after a usage message. */
bool vk_simulate_read_options(const vk_call *call, vk_simulate_options *options);

#endif
