#include <inttypes.h>
#include <stdlib.h>

#include "host/cli/device_actions.h"
#include "host/cli/terminal.h"
#include "host/client/update.h"

int vk_device_update_action(const vk_call *call, vk_source *source) {
    vk_update update;
    vk_error error;
    if (call->operand_count < 3) return vk_call_misused(call, "update needs a file, as vitalkit keys sign makes it");
    if (!vk_update_read(&update, call->operands[2], &error)) return vk_print_error(&error);
    vk_show_progress();
    const bool done =
        vk_update_send(source->connection, &update, &error) && vk_update_await(source->connection, &update, &error);
    vk_clear_progress();
    free(update.bytes);
    if (!done) return vk_print_error(&error);
    printf("the device now runs version %" PRIu32 "\n", update.manifest.version);
    return VK_EXIT_DONE;
}
