#include "host/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/base/memory.h"

size_t vk_put_utf8(char *to, uint32_t character) {
    static const uint8_t leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t size = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, character >>= 6) to[i] = (char)(0x80 | (character & 0x3F));
    to[0] = (char)(leads[size] | character);
    return size;
}

/* Reads one character and steps over it. */
static uint32_t next_character(const uint8_t **at) {
    static const uint16_t windows_1252[32] = {0x20AC, '?',    0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021,
                                              0x2C6,  0x2030, 0x160,  0x2039, 0x152,  '?',    0x17D,  '?',
                                              '?',    0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                              0x2DC,  0x2122, 0x161,  0x203A, 0x153,  '?',    0x17E,  0x178};
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = *at;
    size_t size = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC0 ? 2 : 1, whole = 1;
    uint32_t character = bytes[0] & (0xFFu >> size);
    while (whole < size && (bytes[whole] & 0xC0) == 0x80) character = character << 6 | (bytes[whole++] & 0x3Fu);
    bool valid = size > 1 && whole == size && character >= smallest[size] && character <= 0x10FFFF &&
                 (character < 0xD800 || character > 0xDFFF);
    *at += valid ? size : 1;
    if (valid) return character;
    return bytes[0] >= 0x80 && bytes[0] < 0xA0 ? windows_1252[bytes[0] - 0x80] : bytes[0];
}

char *vk_clean_text(const char *text) {
    char *clean = vk_allocate(strlen(text) + 1, 3), *end = clean;
    for (const uint8_t *at = (const uint8_t *)text; *at;) {
        uint32_t character = next_character(&at);
        bool blank = character <= ' ' || (character >= 0x7F && character <= 0xA0) || character == 0xFEFF;
        if (!blank || end > clean) end += vk_put_utf8(end, blank ? ' ' : character);
    }
    vk_trim(clean);
    return clean;
}

void vk_set_clean_text(char *to, size_t size, const char *text) {
    char *clean = vk_clean_text(text);
    size_t length = strnlen(clean, size - 1);
    while ((clean[length] & 0xC0) == 0x80) length--;
    memcpy(to, clean, length);
    to[length] = '\0';
    free(clean);
}

char *vk_trim(char *text) {
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1])) text[--length] = '\0';
    while (isspace((unsigned char)*text)) text++;
    return text;
}

bool vk_same_text(const char *a, const char *b) { return strcasecmp(a, b) == 0; }

bool vk_starts_with(const char *text, const char *start) { return strncasecmp(text, start, strlen(start)) == 0; }

const char *vk_find_text(const char *text, const char *part) {
    for (size_t length = strlen(part); *text; text++)
        if (strncasecmp(text, part, length) == 0) return text;
    return NULL;
}

bool vk_is_one_of(const char *text, const char *list) {
    for (size_t length = strlen(text);; list++) {
        size_t entry = strcspn(list, "|");
        if (entry == length && strncasecmp(text, list, length) == 0) return true;
        list += entry;
        if (!*list) return false;
    }
}

bool vk_has_word(const char *text, const char *list) {
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        char word[32];
        size_t length = 0;
        while (isalpha(*at) && length + 1 < sizeof word) {
            word[length++] = (char)*at++;
            if (length > 2 && islower(at[-1]) && isupper(*at)) break;
        }
        word[length] = '\0';
        if (length == 0) at++;
        if (length > 0 && vk_is_one_of(word, list)) return true;
    }
    return false;
}
