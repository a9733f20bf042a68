#include "host/base/number.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static const uint64_t powers[] = {
    1,         10,         100,         1000,         10000,         100000,         1000000,         10000000,
    100000000, 1000000000, 10000000000, 100000000000, 1000000000000, 10000000000000, 100000000000000, 1000000000000000};

char *vk_put_number(char *to, double number, int decimals) {
    double scaled = fabs(number) * (double)powers[decimals] + 0.5;
    if (!(scaled < 1e15)) {
        *to = '\0';
        return isfinite(number) ? to + snprintf(to, VK_NUMBER_SIZE, "%.17g", number) : to;
    }
    uint64_t digits = (uint64_t)(int64_t)scaled;
    if (number < 0 && digits > 0) *to++ = '-';
    int length = decimals + 1;
    while (digits >= powers[length]) length++;
    char *end = to + length + (decimals > 0), *at = end;
    for (int i = 0; i < decimals; i++, digits /= 10) *--at = (char)('0' + digits % 10);
    if (decimals > 0) *--at = '.';
    for (; at > to; digits /= 10) *--at = (char)('0' + digits % 10);
    *end = '\0';
    return end;
}

char *vk_put_short_number(char *to, double number, int decimals) {
    char *end = vk_put_number(to, number, decimals);
    if (decimals == 0 || end - to <= decimals || end[-decimals - 1] != '.') return end;
    while (end[-1] == '0') end--;
    if (end[-1] == '.') end--;
    *end = '\0';
    return end;
}
