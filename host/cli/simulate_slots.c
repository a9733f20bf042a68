#include "host/cli/simulate_slots.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "host/base/memory.h"
#include "host/cli/simulate_image.h"

static bool map(vk_slots_file *slots, const char *path, vk_error *error) {
    vk_image_file image;
    if (!vk_image_file_open(&image, path, VK_SLOTS_BYTES, error)) return false;
    void *cells = mmap(NULL, VK_SLOTS_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, image.file, 0);
    if (cells != MAP_FAILED) slots->config = (vk_slots_config){cells, slots->public_key, vk_verify, vk_hash};
    return vk_image_file_close(&image, error) &&
           (slots->config.cells || vk_fail(error, "%s: cannot be mapped; keep it on a local disk", path));
}

bool vk_slots_file_open(vk_slots_file *slots, const char *storage, const char *key_path, vk_error *error) {
    *slots = (vk_slots_file){0};
    if (!key_path) return true;
    char *path = vk_format_text("%s.slots", storage);
    const bool done = vk_key_read(key_path, VK_PUBLIC_KEY, slots->public_key, error) && map(slots, path, error);
    free(path);
    return done;
}

void vk_slots_file_close(vk_slots_file *slots) {
    if (slots->config.cells) munmap(slots->config.cells, VK_SLOTS_BYTES);
}
