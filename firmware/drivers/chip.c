#include "firmware/drivers/chip.h"

vk_status vk_chip_end(vk_chip *chip, vk_status status) {
    chip->step = 0;
    chip->retry_us = 0;
    return status;
}

vk_status vk_chip_next(vk_chip *chip, vk_status status, uint8_t step, uint32_t pause_us) {
    if (status != VK_OK) return vk_chip_end(chip, status);
    chip->step = step;
    chip->retry_us = vk_chip_now_us(chip) + pause_us;
    return VK_BUSY;
}

void vk_chip_allow(vk_chip *chip, uint32_t us) { chip->deadline_us = vk_chip_now_us(chip) + us; }

vk_status vk_chip_again(vk_chip *chip, uint32_t pause_us) {
    return vk_chip_next(chip, vk_chip_now_us(chip) > chip->deadline_us ? VK_ERR_TIMEOUT : VK_OK, chip->step, pause_us);
}

vk_status vk_chip_read(const vk_chip *chip, uint8_t reg, uint8_t *bytes, size_t size) {
    return chip->bus->i2c(chip->bus->user, chip->address, &reg, 1, bytes, size);
}

vk_status vk_chip_write(const vk_chip *chip, uint8_t reg, uint8_t value) {
    const uint8_t bytes[] = {reg, value};
    return chip->bus->i2c(chip->bus->user, chip->address, bytes, sizeof bytes, NULL, 0);
}

vk_status vk_chip_write_all(const vk_chip *chip, const vk_chip_setting *settings, size_t count) {
    vk_status status = VK_OK;
    for (size_t i = 0; i < count && status == VK_OK; i++) {
        status = vk_chip_write(chip, settings[i].reg, settings[i].value);
    }
    return status;
}

vk_status vk_chip_read_word(const vk_chip *chip, uint8_t reg, uint16_t *value) {
    uint8_t bytes[2] = {0};
    const vk_status status = vk_chip_read(chip, reg, bytes, sizeof bytes);
    *value = (uint16_t)(bytes[0] << 8 | bytes[1]);
    return status;
}

vk_status vk_chip_write_word(const vk_chip *chip, uint8_t reg, uint16_t value) {
    const uint8_t bytes[] = {reg, (uint8_t)(value >> 8), (uint8_t)value};
    return chip->bus->i2c(chip->bus->user, chip->address, bytes, sizeof bytes, NULL, 0);
}

vk_status vk_chip_expect(const vk_chip *chip, uint8_t reg, uint8_t value, vk_status otherwise) {
    uint8_t found;
    const vk_status status = vk_chip_read(chip, reg, &found, 1);
    return status == VK_OK && found != value ? otherwise : status;
}

void vk_chip_spi(const vk_chip *chip, uint8_t mode, uint32_t max_hz, uint8_t *bytes, size_t size) {
    enum { HOLD_US = 2 /* The slowest of our chips decodes its last byte for this long. */ };
    const vk_bus *bus = chip->bus;
    bus->spi_select(bus->user, chip->address, mode, max_hz, true);
    bus->spi_exchange(bus->user, chip->address, bytes, bytes, size);
    bus->wait_us(bus->user, HOLD_US);
    bus->spi_select(bus->user, chip->address, mode, max_hz, false);
}

int vk_chip_code(const uint16_t *choices, size_t count, uint32_t value) {
    for (size_t i = 0; i < count; i++) {
        if (choices[i] == value) return (int)i;
    }
    return -1;
}

int vk_chip_doublings(uint32_t lowest, uint32_t highest, uint32_t value) {
    for (int n = 0; lowest << n <= highest; n++) {
        if (lowest << n == value) return n;
    }
    return -1;
}
