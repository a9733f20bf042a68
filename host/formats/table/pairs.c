/* What a serial monitor's lines have that a table's do not. */
#include <ctype.h>
#include <string.h>

#include "host/formats/table/layout.h"

enum { LONGEST_PREFIX = 16 };

char *vk_cut_prefix(char **line) {
    char *prefix = *line;
    size_t length = strspn(prefix, "0123456789:.");
    if (length < 7 || length > LONGEST_PREFIX || !memchr(prefix, ':', length)) return NULL;
    size_t arrow = strncmp(prefix + length, " ->", 3) == 0 ? 3 : strncmp(prefix + length, " >", 2) == 0 ? 2 : 0;
    if (arrow == 0) return NULL;
    prefix[length] = '\0';
    *line += length + arrow;
    return prefix;
}

static bool is_name(char c) { return isalnum((unsigned char)c) || c == '_' || c == '[' || c == ']'; }

static bool is_digit(char c) { return isdigit((unsigned char)c); }

/* With its exponent. */
static size_t number_length(const char *number) {
    const char *digits = number + (*number == '-'), *end = digits + strspn(digits, "0123456789.");
    if (end == digits) return 0;
    const char *exponent = *end == 'e' || *end == 'E' ? end + 1 + (end[1] == '-' || end[1] == '+') : NULL;
    if (exponent && is_digit(*exponent)) end = exponent + strspn(exponent, "0123456789");
    return (size_t)(end - number);
}

/* Turns the comma of "36,5" into a point. In "1,2,3" and "1.5,2" they part the values of a list. */
static void mend_decimal_comma(char *number) {
    char *digits = number + (*number == '-'), *comma = digits + strspn(digits, "0123456789");
    if (comma == digits || *comma != ',' || !is_digit(comma[1])) return;
    const char *end = comma + 1 + strspn(comma + 1, "0123456789");
    if (*end != '.' && !(*end == ',' && (is_digit(end[1]) || end[1] == '-'))) *comma = '.';
}

bool vk_next_pair(char **rest, char **name, char **value) {
    for (char *sign = *rest; sign && (sign = strpbrk(sign, ":=[")); sign++) {
        char *name_end = sign, *number = sign + 1 + strspn(sign + 1, " \t");
        mend_decimal_comma(number);
        const size_t length = number_length(number);
        if (length == 0) continue;
        if (*sign == '[' && (number[length] != ']' || number[length + 1 + strspn(number + length + 1, " ")] == '=' ||
                             number[length + 1] == ':'))
            continue; /* An index in a name. */
        while (*sign != '[' && name_end > *rest && name_end[-1] == ' ') name_end--;
        for (*name = name_end; *name > *rest && is_name((*name)[-1]);) --*name;
        if (*name == name_end || !isalpha((unsigned char)**name)) continue;
        *rest = number[length] ? number + length + 1 : NULL;
        *name_end = number[length] = '\0';
        *value = number;
        return true;
    }
    return false;
}
