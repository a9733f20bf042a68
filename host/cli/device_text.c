#include "host/cli/device_text.h"

#include <inttypes.h>
#include <stdio.h>

#include "host/base/text.h"
#include "host/client/control.h"

vk_words vk_size_words(uint64_t bytes) {
    static const char prefixes[] = "kMGTPE";
    vk_words words;
    size_t prefix = 0;
    double size = (double)bytes / 1000;
    for (; size >= 999.95; prefix++) size /= 1000;
    if (bytes < 1000) snprintf(words.text, sizeof words.text, "%" PRIu64 " B", bytes);
    if (bytes >= 1000) snprintf(words.text, sizeof words.text, "%.1f %cB", size, prefixes[prefix]);
    return words;
}

vk_words vk_duration_words(int64_t time_ms) {
    vk_words words = {"-"};
    const int64_t seconds = time_ms / 1000 + (time_ms % 1000 >= 500);
    if (time_ms >= 0)
        snprintf(words.text, sizeof words.text, "%" PRId64 ":%02d:%02d", seconds / 3600, (int)(seconds / 60 % 60),
                 (int)(seconds % 60));
    return words;
}

vk_words vk_device_words(const char *text) {
    vk_words words;
    vk_set_clean_text(words.text, sizeof words.text, text);
    return words;
}

bool vk_call_recording_plan(const vk_call *call, int *mode, uint32_t *duration_ms) {
    const char *name = vk_call_flag(call, "mode");
    double seconds = 0;
    if (!vk_call_number(call, "seconds", 0.001, 4000000, &seconds)) return false;
    *duration_ms = (uint32_t)(seconds * 1000 + 0.5);
    if (name) *mode = vk_mode_number(name);
    if (!name || *mode != 0) return true;
    vk_call_misused(call, "--mode takes check, store, both, stream or button");
    return false;
}
