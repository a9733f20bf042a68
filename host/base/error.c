#include "host/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"

enum { MOST_WARNINGS = 100 };

void vk_make_printable(char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == 0x7F) *text = '?';
}

void vk_error_set(vk_error *error, const char *format, ...) {
    vk_error made; /* The old text may be among the arguments. */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.text, sizeof made.text, format, arguments);
    va_end(arguments);
    vk_make_printable(made.text);
    *error = made;
}

void vk_warn(vk_warnings *warnings, const char *format, ...) {
    if (warnings->count > MOST_WARNINGS) return;
    vk_error line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    vk_make_printable(line.text);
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
