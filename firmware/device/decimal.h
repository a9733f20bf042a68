/* Whole numbers as text, without stdio. */
#ifndef VK_DEVICE_DECIMAL_H
#define VK_DEVICE_DECIMAL_H

#include <stddef.h>
#include <stdint.h>

enum { VK_DECIMAL_BYTES = 12 /* A sign, ten digits and the zero that ends them. */ };

/* Returns the length. */
size_t vk_decimal_write(char text[VK_DECIMAL_BYTES], int32_t number);

/* Reads a minus sign, if any, and one to nine digits. Returns what follows them, or NULL. */
const char *vk_decimal_read(const char *text, int32_t *number);

#endif
