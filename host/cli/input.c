#include "host/cli/input.h"

#include "host/analysis/leads.h"
#include "host/base/text.h"
#include "host/cli/terminal.h"

int vk_call_open(const vk_call *call, vk_recording *recording) {
    const char *derive = vk_call_flag(call, "derive");
    if (derive && !vk_is_one_of(derive, "six|easi"))
        return vk_call_misused(call, "--derive takes six or easi, not \"%s\"", derive);
    vk_error error;
    vk_show_progress();
    if (!vk_recording_open(recording, call->operands[0], &call->input, &error)) return vk_print_error(&error);
    if (derive && !vk_derive_leads(recording, derive, &error)) return vk_call_finish(recording, false, &error);
    vk_clear_progress();
    return VK_EXIT_DONE;
}

int vk_call_finish(vk_recording *recording, bool done, const vk_error *error) {
    vk_clear_progress();
    if (done) vk_print_warnings(&recording->warnings);
    vk_recording_close(recording);
    return done ? VK_EXIT_DONE : vk_print_error(error);
}
