#include "host/base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"

enum { MOST_WARNINGS = 100 };

void vk_make_printable(char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == 0x7F) *text = '?';
}

vk_error vk_message(const char *format, va_list arguments) {
    vk_error line;
    vsnprintf(line.text, sizeof line.text, format, arguments);
    vk_make_printable(line.text);
    return line;
}

void vk_error_set(vk_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const vk_error made = vk_message(format, arguments); /* The old text may be among the arguments. */
    va_end(arguments);
    *error = made;
}

void vk_warn(vk_warnings *warnings, const char *format, ...) {
    if (warnings->count > MOST_WARNINGS) return;
    va_list arguments;
    va_start(arguments, format);
    const vk_error line = vk_message(format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < warnings->count; i++)
        if (strcmp(warnings->lines[i], line.text) == 0) return;
    const char *text = warnings->count < MOST_WARNINGS ? line.text : "further warnings are left out";
    *VK_APPEND(warnings->lines, warnings->count) = vk_copy_text(text);
}

void vk_warnings_free(vk_warnings *warnings) {
    for (size_t i = 0; i < warnings->count; i++) free(warnings->lines[i]);
    free(warnings->lines);
    *warnings = (vk_warnings){0};
}
