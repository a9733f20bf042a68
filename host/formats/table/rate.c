#include "host/formats/table/rate.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "host/base/text.h"
#include "host/formats/table/cells.h"
#include "host/recording/meaning.h"

enum { WORD_SIZE = 24 };

static bool is_letter(char c) { return isalpha((unsigned char)c) || (unsigned char)c >= 0x80; }

/* The next word or number; false at the line's end. */
static bool next_word(const char **at, char *word) {
    while (**at && !is_letter(**at) && !isdigit((unsigned char)**at)) ++*at;
    const char *start = *at, *end = start;
    while (is_letter(*start) ? is_letter(*end)
                             : isdigit((unsigned char)end[*end == '.' || *end == ',']) ||
                                   (*end == 'e' && (end[1] == '+' || end[1] == '-')))
        end += 1 + (!is_letter(*start) && *end == 'e');
    char raw[WORD_SIZE];
    snprintf(raw, sizeof raw, "%.*s", (int)(end - start), start);
    vk_set_clean_text(word, WORD_SIZE, raw);
    *at = end;
    return end > start;
}

/* Only after a single digit can a sign mark thousands: 1,000 does, 511,562 does not. */
static double number_in(const char *word, char decimal_sign) {
    const bool may_group = word[0] && (word[1] == ',' || word[1] == '.');
    vk_number_style style = {.decimal_sign = (char)(decimal_sign ? decimal_sign : '.'), .has_hundreds = may_group};
    double number;
    return vk_parse_number(word, &style, &number) ? number : NAN;
}

static bool is_frequency(const char *unit) { return vk_is_one_of(unit, "hz|hertz|khz|sps"); }

static bool is_unit(const char *word) { return is_frequency(word) || vk_unit_ratio(word, "s") > 0; }

static double in_hertz(double number, const char *unit) {
    const double unit_s = vk_unit_ratio(unit, "s");
    return unit_s > 0 ? 1 / (number * unit_s) : vk_same_text(unit, "khz") ? 1000 * number : number;
}

typedef enum { NO_KEY, RATE, PERIOD } key;

static key key_at(const char *before, const char *word) {
    if (vk_starts_with(word, "sampl")) { /* In one word. */
        before = word;
        word += strlen(vk_starts_with(word, "sampling") ? "sampling" : "sampl");
        word += *word == 'e';
    }
    const bool of_samples = vk_starts_with(before, "sampl");
    if (vk_is_one_of(word, "fs|srate|sfreq|abtastrate|abtastfrequenz")) return RATE;
    if (vk_is_one_of(word, "rate|freq|frequency") && (of_samples || !*before)) return RATE;
    return of_samples && vk_is_one_of(word, "interval|period") ? PERIOD : NO_KEY;
}

/* The number that follows a key, with nothing between them but its unit or a small word. */
static double rate_after(const char *at, key kind, char decimal_sign) {
    char word[WORD_SIZE], unit[WORD_SIZE] = "";
    while (next_word(&at, word) && (is_unit(word) || vk_is_one_of(word, "|in|is|of|was|ecg|ppg|samples|per")))
        if (is_frequency(word) || (kind == PERIOD && is_unit(word))) memcpy(unit, word, sizeof unit);
    const double number = number_in(word, decimal_sign);
    if (next_word(&at, word) && is_unit(word)) memcpy(unit, word, sizeof unit);
    const bool counts_something = vk_is_one_of(word, "bit|bits|channel|channels|lead|leads");
    return counts_something || (kind == PERIOD && !*unit) ? NAN : in_hertz(number, unit);
}

/* Without a key, a line about samples may have one frequency, unless that could be a filter's. */
static double only_frequency(const char *line, char decimal_sign) {
    char before[WORD_SIZE] = "", word[WORD_SIZE];
    double rate_hz = NAN;
    size_t count = 0;
    for (const char *at = line; next_word(&at, word); memcpy(before, word, sizeof before))
        if (is_frequency(word)) rate_hz = in_hertz(number_in(before, decimal_sign), word), count++;
    const bool is_of_samples = vk_find_text(line, "sampl") && !vk_find_text(line, "filter") &&
                               !vk_has_word(line, "notch|mains|pass|lowpass|highpass|bandpass|cutoff");
    return count == 1 && (is_of_samples || vk_find_text(line, "Created By ActiGraph")) ? rate_hz : NAN;
}

double vk_stated_rate(const char *line, char decimal_sign) {
    char before[WORD_SIZE] = "", word[WORD_SIZE];
    double rate_hz = NAN;
    for (const char *at = line; isnan(rate_hz) && next_word(&at, word); memcpy(before, word, sizeof before))
        if (key_at(before, word) != NO_KEY) rate_hz = rate_after(at, key_at(before, word), decimal_sign);
    if (isnan(rate_hz)) rate_hz = only_frequency(line, decimal_sign);
    return isfinite(rate_hz) ? rate_hz : 0;
}
