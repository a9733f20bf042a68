#include "firmware/device/decimal.h"

#include <stdbool.h>

enum { MOST_DIGITS = 9 /* Ten could overflow. */ };

size_t vk_decimal_write(char text[VK_DECIMAL_BYTES], int32_t number) {
    uint32_t rest = number < 0 ? 0 - (uint32_t)number : (uint32_t)number;
    size_t length = number < 0 ? 2 : 1;
    for (uint32_t higher = rest / 10; higher > 0; higher /= 10) length++;
    text[0] = '-';
    text[length] = '\0';
    size_t at = length;
    do {
        text[--at] = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    return length;
}

const char *vk_decimal_read(const char *text, int32_t *number) {
    const bool negative = *text == '-';
    if (negative) text++;
    int32_t value = 0;
    int digits = 0;
    for (; text[digits] >= '0' && text[digits] <= '9'; digits++) {
        if (digits == MOST_DIGITS) return NULL;
        value = value * 10 + (text[digits] - '0');
    }
    if (digits == 0) return NULL;
    *number = negative ? -value : value;
    return text + digits;
}
