#include "firmware/device/names.h"

#include <string.h>

const char *vk_name_at(const char *names, size_t count, size_t index) {
    if (index >= count) return "unknown";
    for (; index > 0; index--) names += strlen(names) + 1;
    return names;
}
