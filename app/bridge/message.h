/* How the C code speaks to the page: it puts named values, and sends them as one message of a type.
 * app/src/messages.ts lists the messages, and the functions that the page may call. All values are copied. */
#ifndef VK_APP_MESSAGE_H
#define VK_APP_MESSAGE_H

#include <stddef.h>
#include <stdint.h>

#define VK_EXPORT __attribute__((visibility("default")))
#ifdef __wasm__
#define VK_IMPORT(name) __attribute__((import_module("page"), import_name(#name)))
#else
#define VK_IMPORT(name)
#endif

/* Since 1970; it never steps. */
VK_IMPORT(now_ms) double vk_page_now_ms(void);

/* NAN and NULL leave the value out. */
VK_IMPORT(number) void vk_message_number(const char *key, double number);
VK_IMPORT(text) void vk_message_text(const char *key, const char *text);

VK_IMPORT(bytes) void vk_message_bytes(const char *key, const void *bytes, size_t count);
VK_IMPORT(floats) void vk_message_floats(const char *key, const float *values, size_t count);
VK_IMPORT(doubles) void vk_message_doubles(const char *key, const double *values, size_t count);
VK_IMPORT(send) void vk_message_send(const char *type);

#endif
