#include "tests/support/tape.h"

#include <stdio.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/formats/formats.h"
#include "tests/support/testing.h"

vk_status tape_append(void *to, const uint8_t *bytes, size_t size) {
    tape *end = to;
    if (end->size + size >= end->capacity) {
        end->capacity = 2 * (end->size + size) + 1;
        end->bytes = vk_resize(end->bytes, end->capacity, 1);
    }
    if (size > 0) memcpy(end->bytes + end->size, bytes, size);
    end->size += size;
    return VK_OK;
}

void tape_append_noise(tape *to, vk_random *random, size_t size) {
    for (size_t done = 0; done < size; done += 8) {
        uint64_t bits = vk_random_bits(random);
        tape_append(to, (const uint8_t *)&bits, size - done < 8 ? size - done : 8);
    }
}

const char *tape_save(const tape *from, const char *name) {
    const char *path = scratch_path(name);
    remove(path); /* Some file systems write a truncated file out at once. */
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(from->bytes, 1, from->size, file), from->size);
    assert_int_equal(fclose(file), 0);
    return path;
}

vk_recording tape_open(const tape *from) {
    vk_recording recording;
    vk_error error;
    if (!vk_recording_open(&recording, tape_save(from, "tape.vkr"), &(vk_open_options){0}, &error))
        fail_msg("%s", error.text);
    return recording;
}

bool has_warning(const vk_recording *recording, const char *words) {
    for (size_t i = 0; i < recording->warnings.count; i++)
        if (strstr(recording->warnings.lines[i], words)) return true;
    return false;
}
