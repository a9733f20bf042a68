/* Stands in for libFuzzer in any build: `fuzz COUNT FILE...` runs each file, and COUNT seeded mutations of it. */
#include <sanitizer/common_interface_defs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/input.h"
#include "host/base/memory.h"
#include "sim/random.h"
#include "tests/fuzz/targets.h"

enum { MOST_BYTES = 1 << 20, MOST_CHANGES = 4, LONGEST_STRETCH = 24, HEAD_BYTES = 300 };

static const char *running;
static long mutation;

static void tell_place(void) { fprintf(stderr, "in mutation %ld of %s\n", mutation, running); }

static size_t change(vk_random *random, uint8_t *bytes, size_t size) {
    static const char *const words[] = {"0",           "-1", "1e308", "1e-308", "nan",
                                        "99999999999", "\n", ",",     "\"",     "\xFF\xFF\xFF\x7F"};
    const char *word = words[vk_random_below(random, VK_COUNT(words))];
    const bool in_head = size > HEAD_BYTES && vk_random_below(random, 2);
    const size_t at = vk_random_below(random, in_head ? HEAD_BYTES : (uint32_t)size), left = size - at;
    const size_t stretch = 1 + vk_random_below(random, left < LONGEST_STRETCH ? (uint32_t)left : LONGEST_STRETCH);
    switch (vk_random_below(random, 6)) {
    case 0: bytes[at] ^= (uint8_t)(1 << vk_random_below(random, 8)); return size;
    case 1: bytes[at] = (uint8_t)vk_random_bits(random); return size;
    case 2: memset(bytes + at, vk_random_below(random, 2) ? 0 : 0xFF, stretch); return size;
    case 3: memcpy(bytes + at, word, strnlen(word, left)); return size;
    case 4: memmove(bytes + at, bytes + at + stretch, left - stretch); return size - stretch;
    default: return at;
    }
}

int main(int count, char **words) {
    __sanitizer_set_death_callback(tell_place);
    for (int i = 2; i < count; i++) {
        vk_error error;
        size_t size = 0;
        char *seed = vk_read_file(running = words[i], MOST_BYTES, &size, &error);
        require(seed);
        uint8_t *bytes = vk_allocate(size, 1);
        for (mutation = 0; mutation <= strtol(words[1], NULL, 10); mutation++) {
            vk_random random = {size << 20 | (uint64_t)mutation};
            size_t kept = size;
            memcpy(bytes, seed, size);
            for (uint32_t left = mutation ? 1 + vk_random_below(&random, MOST_CHANGES) : 0; left && kept; left--)
                kept = change(&random, bytes, kept);
            LLVMFuzzerTestOneInput(bytes, kept);
        }
        free(bytes);
        free(seed);
    }
    return 0;
}
