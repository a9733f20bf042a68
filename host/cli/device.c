#include "host/cli/device.h"

#include <string.h>

#include "host/base/memory.h"
#include "host/cli/device_actions.h"
#include "host/cli/device_text.h"
#include "host/client/card.h"

enum { MOST_WORDS = 64 };

typedef struct {
    const char *name;
    int (*run)(const vk_call *call, vk_source *source);
    bool reads_image;
    size_t most_words; /* After its name. */
    const char *flags; /* Those that it takes, each followed by a blank. */
} action;

static const action actions[] = {{"status", vk_device_status_action, true, 0, "json "},
                                 {"list", vk_device_list_action, true, 0, "json "},
                                 {"log", vk_device_log_action, true, 0, "json "},
                                 {"selftest", vk_device_selftest_action, false, 0, "json "},
                                 {"set", vk_device_set_action, false, MOST_WORDS, "json "},
                                 {"start", vk_device_start_action, false, 0, "mode seconds "},
                                 {"stop", vk_device_stop_action, false, 0, ""},
                                 {"mark", vk_device_mark_action, false, 1, "cuff "},
                                 {"update", vk_device_update_action, false, 1, ""},
                                 {"erase", vk_device_erase_action, false, 0, "yes "},
                                 {"format", vk_device_format_action, false, 0, "yes "}};

static int run_action(const vk_call *call, const action *chosen) {
    vk_source source;
    vk_error error;
    if (call->operand_count - 2 > chosen->most_words)
        return vk_call_misused(call, "\"%s\" is one word too many for %s", call->operands[2 + chosen->most_words],
                               chosen->name);
    for (size_t i = 0; i < call->flag_count; i++)
        if (!strstr(chosen->flags, call->flags[i].flag->name))
            return vk_call_misused(call, "--%s is not for %s", call->flags[i].flag->name, chosen->name);
    if (chosen->run == vk_device_format_action && vk_is_card(call->operands[0])) return vk_device_format_card(call);
    if (!vk_source_open(&source, call->operands[0], &error)) return vk_print_error(&error);
    vk_error_set(&error, "%s: a memory alone cannot do %s; put it into its device, and name that device's port",
                 source.name, chosen->name);
    const int status = source.image && !chosen->reads_image ? vk_print_error(&error) : chosen->run(call, &source);
    vk_source_close(&source);
    return status;
}

static int run(const vk_call *call) {
    for (size_t i = 0; i < VK_COUNT(actions); i++)
        if (strcmp(call->operands[1], actions[i].name) == 0) return run_action(call, &actions[i]);
    return vk_call_misused(call, "there is no action \"%s\"", call->operands[1]);
}

const vk_command vk_device_command = {
    .name = "device",
    .operands = "SOURCE ACTION ...",
    .fewest_operands = 2,
    .most_operands = 2 + MOST_WORDS,
    .summary = "Look at a device, set it up, and start or stop it",
    .details = VK_SOURCE_HELP "\n\n"
                              "Actions (a memory image or card has the first three, and format):\n"
                              "  status              what it is and does, its clock, its battery and its memory\n"
                              "  list                its recordings\n"
                              "  log                 its faults and resets, the newest first\n"
                              "  selftest            tries each chip; the status is 1 if one fails\n"
                              "  set                 shows the settings and their choices\n"
                              "  set NAME=VALUE ...  changes them; clock=now sets the clock and its time zone\n"
                              "  start, stop         a recording in its memory\n"
                              "  mark [TEXT]         marks a symptom in the recording under way\n"
                              "  update FILE         installs signed firmware; a second run resumes it\n"
                              "  erase               overwrites every recording\n"
                              "  format              erases its memory whatever that holds; a card becomes FAT32",
    .example = "vitalkit device /dev/ttyUSB0 set subject=S017 ecg_rate_hz=500 clock=now",
    .flags = (const vk_flag[]){{"json", NULL, "print it as JSON", false},
                               {"mode", "MODE", "for start: store, both or button; by default as it is set", false},
                               {"seconds", "N", "for start: the recording's length; by default as it is set", false},
                               {"cuff", "SYS/DIA", "for mark: a cuff reading in mmHg, in place of a symptom", false},
                               {"yes", NULL, "for erase and format: do not ask", false},
                               {0}},
    .run = run,
};
