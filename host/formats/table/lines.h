/* A text file line by line, whatever its line ends. UTF-16 comes out as UTF-8; other bytes come out as they are. */
#ifndef VK_TABLE_LINES_H
#define VK_TABLE_LINES_H

#include "host/base/input.h"

enum { VK_LONGEST_LINE = 64 << 20 };

typedef enum { VK_BYTES, VK_UTF16_LITTLE, VK_UTF16_BIG } vk_encoding;

typedef struct {
    const vk_input *input;
    vk_encoding encoding;
    int64_t offset, number; /* The last line's number, from 1. */
    char *buffer;
    size_t start, end, room;
    bool after_return, too_long;
} vk_lines;

/* Whether these first bytes of a file are text. */
bool vk_is_text(const uint8_t *bytes, size_t size);

void vk_lines_open(vk_lines *lines, const vk_input *input);
void vk_lines_close(vk_lines *lines);

/* The caller may change the line, which lasts until the next call. NULL at the end, or at a line that is too long. */
char *vk_next_line(vk_lines *lines);

/* After the last line: false if it was too long. */
bool vk_lines_check(const vk_lines *lines, vk_error *error);

#endif
