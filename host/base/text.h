/* Text that came from a file. */
#ifndef VK_HOST_TEXT_H
#define VK_HOST_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Writes a character as 1 to 4 bytes of UTF-8, and returns how many. */
size_t vk_put_utf8(char *to, uint32_t character);

/* A copy that is valid UTF-8, without control characters or blanks at its ends. Bytes that are no UTF-8 are read as
 * Windows-1252. The caller frees it. */
char *vk_clean_text(const char *text);

/* Likewise, into an array of `size` bytes; cut between characters. */
void vk_set_clean_text(char *to, size_t size, const char *text);

/* Cuts the blanks off its end, and returns its first character that is no blank. */
char *vk_trim(char *text);

/* These ignore the case of ASCII letters. */
bool vk_same_text(const char *a, const char *b);
bool vk_starts_with(const char *text, const char *start);
const char *vk_find_text(const char *text, const char *part);

/* Whether text is one of a list's entries, which are separated by '|'. */
bool vk_is_one_of(const char *text, const char *list);

/* Whether one of its runs of letters is in such a list. A capital after a small letter begins another run: "accX2"
 * has the words "acc" and "X". */
bool vk_has_word(const char *text, const char *list);

#endif
