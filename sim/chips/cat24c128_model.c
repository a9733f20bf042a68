#include "sim/chips/cat24c128_model.h"

enum { SIZE = 16384, PAGE = 64, STANDBY_UA = 1, PROGRAMMING_UA = 3000 };

#define POWER_UP_NS VK_NS_PER_MS
#define PROGRAMMING_NS (5 * VK_NS_PER_MS)

static uint64_t page_start(const vk_cat24c128_model *eeprom) {
    return eeprom->pointer - eeprom->pointer % (unsigned)PAGE;
}

static void reset(vk_model *model) {
    vk_cat24c128_model *eeprom = (vk_cat24c128_model *)model;
    eeprom->programming = false;
    eeprom->ready_ns = model->now_ns + POWER_UP_NS;
    vk_model_draw(model, model->now_ns, STANDBY_UA);
}

static void lose_power(vk_model *model) {
    vk_cat24c128_model *eeprom = (vk_cat24c128_model *)model;
    if (eeprom->programming) vk_cells_tear(&eeprom->cells, &model->random, page_start(eeprom), eeprom->page, PAGE);
}

static void catch_up(vk_model *model) {
    vk_cat24c128_model *eeprom = (vk_cat24c128_model *)model;
    if (!eeprom->programming || model->now_ns < eeprom->ready_ns) return;
    eeprom->cells.write(eeprom->cells.user, page_start(eeprom), eeprom->page, PAGE);
    eeprom->programming = false;
    vk_model_draw(model, eeprom->ready_ns, STANDBY_UA);
}

static bool i2c_write(vk_model *model, const uint8_t *bytes, size_t size) {
    vk_cat24c128_model *eeprom = (vk_cat24c128_model *)model;
    if (model->now_ns < eeprom->ready_ns) return false;
    if (size >= 2) eeprom->pointer = (uint16_t)((bytes[0] << 8 | bytes[1]) % SIZE);
    if (size <= 2) return true;
    const uint64_t start = page_start(eeprom);
    if (eeprom->write_protected || !eeprom->cells.read(eeprom->cells.user, start, eeprom->page, PAGE)) return false;
    for (size_t i = 2; i < size; i++) {
        eeprom->page[eeprom->pointer % PAGE] = bytes[i];
        eeprom->pointer = (uint16_t)(start + (eeprom->pointer + 1u) % PAGE);
    }
    eeprom->programming = true;
    eeprom->writes++;
    eeprom->ready_ns = model->now_ns + PROGRAMMING_NS;
    vk_model_draw(model, model->now_ns, PROGRAMMING_UA);
    return true;
}

static bool i2c_read(vk_model *model, uint8_t *bytes, size_t size) {
    vk_cat24c128_model *eeprom = (vk_cat24c128_model *)model;
    if (model->now_ns < eeprom->ready_ns) return false;
    for (size_t at = 0, piece; at < size; at += piece) {
        const size_t to_end = (size_t)SIZE - eeprom->pointer;
        piece = size - at < to_end ? size - at : to_end;
        if (!eeprom->cells.read(eeprom->cells.user, eeprom->pointer, bytes + at, piece)) return false;
        eeprom->pointer = (uint16_t)((eeprom->pointer + piece) % SIZE);
    }
    return true;
}

void vk_cat24c128_model_init(vk_cat24c128_model *eeprom, const vk_cells *cells, uint64_t seed) {
    static const vk_model_kind kind = {
        .reset = reset, .lose_power = lose_power, .catch_up = catch_up, .i2c_write = i2c_write, .i2c_read = i2c_read};
    *eeprom = (vk_cat24c128_model){.cells = *cells};
    vk_model_init(&eeprom->model, &kind, 0x50, NULL, seed);
}
