/* Messages for the user: the one error that ends a job, and the warnings that do not. */
#ifndef VK_HOST_ERROR_H
#define VK_HOST_ERROR_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define VK_PRINTF(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))

/* One line that names the file, the place and the way out. */
typedef struct {
    char text[768];
} vk_error;

/* Such a line, fit to print. */
vk_error vk_message(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

void vk_error_set(vk_error *error, const char *format, ...) VK_PRINTF(2);

/* Sets the error and is false, for `return vk_fail(error, ...)`. */
#define vk_fail(error, ...) (vk_error_set((error), __VA_ARGS__), false)

typedef struct {
    char **lines;
    size_t count;
} vk_warnings;

/* Adds a line, unless it is already there. Past a hundred lines, one more says that the rest are left out. */
void vk_warn(vk_warnings *warnings, const char *format, ...) VK_PRINTF(2);
void vk_warnings_free(vk_warnings *warnings);

/* Replaces control characters with '?', so that text from a file cannot steer a terminal. */
void vk_make_printable(char *text);

#endif
