/* The few functions of the C library that the firmware calls. Newlib's are unrolled, and take 1.3 KB more of flash. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) word;

static bool is_words(uintptr_t addresses_and_size) { return addresses_and_size % sizeof(word) == 0; }

void *memmove(void *to, const void *from, size_t size) {
    uint8_t *out = to;
    const uint8_t *in = from;
    if ((uintptr_t)to - (uintptr_t)from < size)
        while (size-- > 0) out[size] = in[size];
    else if (is_words((uintptr_t)to | (uintptr_t)from | size))
        for (size_t i = 0; i < size; i += sizeof(word)) *(word *)(out + i) = *(const word *)(in + i);
    else
        for (size_t i = 0; i < size; i++) out[i] = in[i];
    return to;
}

void *memcpy(void *to, const void *from, size_t size) __attribute__((alias("memmove")));

void *memset(void *to, int value, size_t size) {
    uint8_t *out = to;
    if (value == 0 && is_words((uintptr_t)to | size))
        for (size_t i = 0; i < size; i += sizeof(word)) *(word *)(out + i) = 0;
    else
        for (size_t i = 0; i < size; i++) out[i] = (uint8_t)value;
    return to;
}

int memcmp(const void *first, const void *second, size_t size) {
    const uint8_t *a = first, *b = second;
    for (size_t i = 0; i < size; i++)
        if (a[i] != b[i]) return a[i] - b[i];
    return 0;
}

void *memchr(const void *bytes, int value, size_t size) {
    for (const uint8_t *at = bytes; size-- > 0; at++)
        if (*at == (uint8_t)value) return (void *)at;
    return NULL;
}

size_t strlen(const char *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

int strcmp(const char *a, const char *b) {
    while (*a && *a == *b) a++, b++;
    return (uint8_t)*a - (uint8_t)*b;
}

/* Newlib's own root, without the wrapper that sets errno and so brings 100 bytes of RAM. */
float exact_root(float x) __asm__("__ieee754_sqrtf");
float sqrtf(float x) { return exact_root(x); }
