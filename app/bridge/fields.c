#include "app/bridge/fields.h"

#include <string.h>

#include "app/bridge/message.h"
#include "host/base/memory.h"

/* Those that the page uses; the client sees to the rest. */
static const char *const keys[] = {
    [VK_KEY_INDEX] = "index",
    [VK_KEY_NAME] = "name",
    [VK_KEY_VALUE] = "value",
    [VK_KEY_RECORDING] = "recording",
    [VK_KEY_SIZE_BYTES] = "size_bytes",
    [VK_KEY_FINISHED] = "finished",
    [VK_KEY_TIME_US] = "time_us",
    [VK_KEY_DURATION_MS] = "duration_ms",
    [VK_KEY_ELAPSED_MS] = "elapsed_ms",
    [VK_KEY_STATE] = "state",
    [VK_KEY_ACTIVE] = "active",
    [VK_KEY_MODE] = "mode",
    [VK_KEY_END] = "end",
    [VK_KEY_BATTERY_PCT] = "battery_pct",
    [VK_KEY_CHARGING] = "charging",
    [VK_KEY_RESULT] = "result",
    [VK_KEY_VOLUME] = "volume",
    [VK_KEY_FIRST_RECORDING] = "first_recording",
    [VK_KEY_RECORDINGS] = "recordings",
    [VK_KEY_MEMORY_BYTES] = "memory_bytes",
    [VK_KEY_FREE_BYTES] = "free_bytes",
    [VK_KEY_DEVICE] = "device",
    [VK_KEY_SERIAL] = "serial",
    [VK_KEY_FIRMWARE] = "firmware",
    [VK_KEY_SPOT] = "spot",
    [VK_KEY_ERASING] = "erasing",
    [VK_KEY_CHOICES] = "choices",
    [VK_KEY_DETAIL] = "detail",
    [VK_KEY_KIND] = "kind",
    [VK_KEY_SYSTOLIC_MMHG] = "systolic_mmhg",
    [VK_KEY_DIASTOLIC_MMHG] = "diastolic_mmhg",
};

static const char *const operations[] = {
    [VK_ASK_ABOUT] = "about",     [VK_ASK_STATUS] = "status", [VK_ASK_RECORDING] = "recording",
    [VK_ASK_SETTING] = "setting", [VK_ASK_LOG] = "log",       [VK_ASK_TEST_RESULT] = "test_result",
    [VK_ASK_CHANNEL] = "channel", [VK_ASK_SET] = "set",       [VK_ASK_SET_CLOCK] = "set_clock",
    [VK_ASK_START] = "start",     [VK_ASK_STOP] = "stop",     [VK_ASK_MARK] = "mark",
    [VK_ASK_TEST] = "test",       [VK_ASK_ERASE] = "erase",   [VK_ASK_FORMAT] = "format",
};

static size_t find(const char *const *names, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++)
        if (names[i] && strcmp(names[i], name) == 0) return i;
    return 0;
}

vk_key vk_app_key(const char *name) { return (vk_key)find(keys, VK_COUNT(keys), name); }

vk_operation vk_app_operation(const char *name) { return (vk_operation)find(operations, VK_COUNT(operations), name); }

void vk_message_fields(vk_fields fields) {
    for (size_t key = 0; key < VK_COUNT(keys); key++) {
        if (!keys[key]) continue;
        const int64_t number = vk_field_number(fields, (vk_key)key, VK_NO_NUMBER);
        if (number != VK_NO_NUMBER) vk_message_number(keys[key], (double)number);
        vk_message_text(keys[key], vk_field_text(fields, (vk_key)key, NULL));
    }
}
