#include "host/formats/table/lines.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/progress.h"
#include "host/base/text.h"

enum { PIECE_BYTES = 1 << 16, SNIFFED_BYTES = 256, PADDING = 8, GARBAGE = 32 };

/* Without a byte-order mark, UTF-16 shows in the zeros of every other byte. */
static vk_encoding encoding_of(const uint8_t *bytes, size_t size, int64_t *mark_size) {
    *mark_size = size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    if (size >= 2 && bytes[0] + bytes[1] == 0xFF + 0xFE) {
        *mark_size = 2;
        return bytes[0] == 0xFF ? VK_UTF16_LITTLE : VK_UTF16_BIG;
    }
    size_t zeros[2] = {0}, count = size < SNIFFED_BYTES ? size : SNIFFED_BYTES;
    for (size_t i = 0; i < count; i++) zeros[i % 2] += bytes[i] == 0;
    if (zeros[0] == 0 && 3 * zeros[1] > count) return VK_UTF16_LITTLE;
    return zeros[1] == 0 && 3 * zeros[0] > count ? VK_UTF16_BIG : VK_BYTES;
}

static uint32_t unit_at(const uint8_t *bytes, vk_encoding encoding) {
    if (encoding == VK_BYTES) return bytes[0];
    return encoding == VK_UTF16_LITTLE ? bytes[0] | (uint32_t)bytes[1] << 8 : (uint32_t)bytes[0] << 8 | bytes[1];
}

/* A serial log may begin with garbage, and a file that was cut off may end in zeros. */
bool vk_is_text(const uint8_t *bytes, size_t size) {
    int64_t mark_size;
    vk_encoding encoding = encoding_of(bytes, size, &mark_size);
    size_t width = encoding == VK_BYTES ? 1 : 2, plain = 0, odd = 0, zeros = 0;
    for (size_t i = (size_t)mark_size; i + width <= size; i += width) {
        uint32_t unit = unit_at(bytes + i, encoding);
        bool is_plain = (unit >= ' ' && unit < 0x7F) || (unit >= '\t' && unit <= '\r');
        plain += is_plain;
        odd += unit && !is_plain ? (unit < ' ' ? 8 : 1) : 0;
        odd += unit && zeros ? 8 : 0;
        zeros = unit == 0;
    }
    return plain > 0 && odd <= plain / 2 + GARBAGE;
}

void vk_lines_open(vk_lines *lines, const vk_input *input) {
    uint8_t bytes[SNIFFED_BYTES];
    *lines = (vk_lines){.input = input};
    lines->encoding = encoding_of(bytes, vk_input_read(input, 0, bytes, sizeof bytes), &lines->offset);
}

void vk_lines_close(vk_lines *lines) { free(lines->buffer); }

static size_t read_utf16(vk_lines *lines, char *to) {
    uint8_t bytes[PIECE_BYTES / 4];
    size_t size = vk_input_read(lines->input, lines->offset, bytes, sizeof bytes) / 2 * 2, used = 0;
    for (size_t i = 0; i < size; i += 2) {
        uint32_t unit = unit_at(bytes + i, lines->encoding);
        used += vk_put_utf8(to + used, unit >= 0xD800 && unit <= 0xDFFF ? 0xFFFD : unit);
    }
    lines->offset += (int64_t)size;
    return used;
}

/* Zeros become blanks, so that a line is a C string; a zero follows the last byte. */
static bool read_more(vk_lines *lines) {
    if (lines->start > 0) memmove(lines->buffer, lines->buffer + lines->start, lines->end - lines->start);
    lines->end -= lines->start;
    lines->start = 0;
    if (lines->room < lines->end + PIECE_BYTES + PADDING) {
        lines->room = 2 * lines->end + PIECE_BYTES + PADDING;
        lines->buffer = vk_resize(lines->buffer, lines->room, 1);
    }
    char *fresh = lines->buffer + lines->end;
    size_t size = lines->encoding == VK_BYTES ? vk_input_read(lines->input, lines->offset, fresh, PIECE_BYTES)
                                              : read_utf16(lines, fresh);
    if (lines->encoding == VK_BYTES) lines->offset += (int64_t)size;
    for (char *zero = fresh; (zero = memchr(zero, 0, size - (size_t)(zero - fresh)));) *zero = ' ';
    vk_progress_reach((double)lines->offset, (double)lines->input->size);
    lines->end += size;
    lines->buffer[lines->end] = '\0';
    return size > 0;
}

char *vk_next_line(vk_lines *lines) {
    if (lines->too_long || (lines->start == lines->end && !read_more(lines))) return NULL;
    if (lines->after_return && lines->buffer[lines->start] == '\n' && ++lines->start == lines->end && !read_more(lines))
        return NULL;
    size_t length = 0;
    do {
        length += strcspn(lines->buffer + lines->start + length, "\r\n");
        lines->too_long = length > VK_LONGEST_LINE;
        if (lines->too_long) return NULL;
    } while (lines->start + length == lines->end && read_more(lines));
    char *line = lines->buffer + lines->start;
    lines->after_return = line[length] == '\r';
    lines->start += length + (line[length] != '\0');
    lines->number++;
    line[length] = '\0';
    return line;
}

bool vk_lines_check(const vk_lines *lines, vk_error *error) {
    return !lines->too_long || vk_fail(error, "%s: line %" PRId64 " is over the limit of %d MB; save one sample a line",
                                       lines->input->path, lines->number + 1, VK_LONGEST_LINE >> 20);
}
