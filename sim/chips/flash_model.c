#include "sim/chips/flash_model.h"

#include <string.h>

enum { WORKING_UA = 8150, WRITE_NS_A_BYTE = 2000, ERASE_NS = 8000000 };

/* Moves the bits of one page towards their goal: all of them, or, as power fails, only some after some byte. */
static bool change_page(vk_flash_model *flash, uint64_t offset, bool torn) {
    const size_t size = flash->medium.page_size;
    uint8_t cells[VK_FLASH_MODEL_PAGE_BYTES];
    if (!flash->cells.read(flash->cells.user, offset, cells, size)) return false;
    const size_t whole = torn ? vk_random_below(&flash->model.random, (uint32_t)size) : size;
    for (size_t i = 0; i < size; i++) {
        const uint8_t moved = i < whole ? 0xFF : (uint8_t)vk_random_bits(&flash->model.random);
        if (flash->work == VK_FLASH_ERASING) {
            cells[i] |= moved;
        } else if (i <= whole) {
            cells[i] &= (uint8_t)(flash->page[i] | ~moved);
        }
    }
    return flash->cells.write(flash->cells.user, offset, cells, size);
}

static void finish(vk_flash_model *flash, bool torn) {
    const uint32_t size = flash->work == VK_FLASH_ERASING ? flash->medium.erase_size : flash->medium.page_size;
    for (uint32_t at = 0; at < size; at += flash->medium.page_size) {
        if (!change_page(flash, flash->offset + at, torn)) flash->result = VK_ERR_IO;
    }
    flash->work = VK_FLASH_RESTING;
}

static void reset(vk_model *model) { ((vk_flash_model *)model)->result = VK_OK; }

static void lose_power(vk_model *model) {
    vk_flash_model *flash = (vk_flash_model *)model;
    if (flash->work != VK_FLASH_RESTING) finish(flash, true);
}

static void catch_up(vk_model *model) {
    vk_flash_model *flash = (vk_flash_model *)model;
    if (flash->work == VK_FLASH_RESTING || model->now_ns < flash->ready_ns) return;
    finish(flash, false);
    vk_model_draw(model, flash->ready_ns, 0);
}

static vk_status admit(vk_flash_model *flash, uint64_t offset, uint32_t unit) {
    vk_model_advance(&flash->model, *flash->now_ns);
    if (!flash->model.powered || flash->model.fault == VK_FAULT_SILENT) return VK_ERR_IO;
    if (offset >= flash->medium.size || offset % unit) return VK_ERR_ARGUMENT;
    return flash->work == VK_FLASH_RESTING ? VK_OK : VK_BUSY;
}

static void begin(vk_flash_model *flash, uint64_t offset, int64_t duration_ns) {
    flash->offset = offset;
    flash->ready_ns = flash->model.now_ns + duration_ns;
    vk_model_draw(&flash->model, flash->model.now_ns, WORKING_UA);
}

static vk_status read_page(void *user, uint64_t offset, uint8_t *page) {
    vk_flash_model *flash = user;
    const vk_status status = admit(flash, offset, flash->medium.page_size);
    if (status != VK_OK) return status;
    if (!flash->cells.read(flash->cells.user, offset, page, flash->medium.page_size)) return VK_ERR_IO;
    if (flash->model.fault == VK_FAULT_ALL_ONES) memset(page, 0xFF, flash->medium.page_size);
    return VK_OK;
}

static vk_status write_page(void *user, uint64_t offset, const uint8_t *page) {
    vk_flash_model *flash = user;
    const size_t size = flash->medium.page_size;
    uint8_t before[VK_FLASH_MODEL_PAGE_BYTES];
    const vk_status status = read_page(flash, offset, before);
    if (status != VK_OK) return status;
    if (before[0] != 0xFF || memcmp(before, before + 1, size - 1) != 0) flash->overwrites++;
    memcpy(flash->page, page, size);
    flash->work = VK_FLASH_WRITING;
    begin(flash, offset, (int64_t)size * WRITE_NS_A_BYTE);
    return VK_OK;
}

static vk_status erase_unit(void *user, uint64_t offset, uint64_t size) {
    vk_flash_model *flash = user;
    const vk_status status = size == flash->medium.erase_size ? admit(flash, offset, (uint32_t)size) : VK_ERR_ARGUMENT;
    if (status != VK_OK) return status;
    flash->work = VK_FLASH_ERASING;
    begin(flash, offset, ERASE_NS);
    return VK_OK;
}

static vk_status poll_flash(void *user) {
    vk_flash_model *flash = user;
    const vk_status status = admit(flash, 0, 1);
    if (status != VK_OK) return status;
    const vk_status result = flash->result;
    flash->result = VK_OK;
    return result;
}

void vk_flash_model_init(vk_flash_model *flash, const vk_cells *cells, const int64_t *now_ns, uint32_t size,
                         uint16_t page_size, uint32_t erase_size, uint64_t seed) {
    static const vk_model_kind kind = {.reset = reset, .lose_power = lose_power, .catch_up = catch_up};
    *flash =
        (vk_flash_model){.medium = {size, page_size, erase_size, read_page, write_page, erase_unit, poll_flash, flash},
                         .cells = *cells,
                         .now_ns = now_ns};
    vk_model_init(&flash->model, &kind, 0, NULL, seed);
}
