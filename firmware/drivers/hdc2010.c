#include <vitalkit/drivers/hdc2010.h>

#include <string.h>

#include "firmware/drivers/chip.h"

enum { RESULTS = 0x00, STATUS = 0x04, INTERRUPTS = 0x07, CONFIG = 0x0E, MEASUREMENT = 0x0F, IDENTITY = 0xFC };

enum { DATA_READY = 0x80, RESET = 0x80, TRIGGER_BOTH_AT_14_BITS = 0x01 };

enum { POWER_UP_US = 3000, RESET_US = 2000, CONVERSION_US = 2000, PATIENCE_US = 20000 };

enum { SPAN_CENTIKELVIN = 16500, LOWEST_CENTICELSIUS = -4000, SATURATED_CENTIPERCENT = 10000 };

enum { POWERING, RESETTING, TRIGGERING, CONVERTING };

vk_status vk_hdc2010_init(vk_hdc2010 *sensor, const vk_hdc2010_config *config) {
    if (!config->bus) return VK_ERR_ARGUMENT;
    *sensor = (vk_hdc2010){.chip = {.bus = config->bus, .address = config->address}, .config = *config};
    return VK_OK;
}

static vk_status reset(const vk_chip *chip) {
    static const uint8_t ours[] = {0x49, 0x54, 0xD0, 0x07};
    uint8_t id[sizeof ours];
    const vk_status status = vk_chip_read(chip, IDENTITY, id, sizeof id);
    if (status != VK_OK) return status;
    return memcmp(id, ours, sizeof id) != 0 ? VK_ERR_IDENTITY : vk_chip_write(chip, CONFIG, RESET);
}

static int32_t scaled(const uint8_t *low_first, int32_t span) {
    return ((low_first[1] << 8 | low_first[0]) * span + 32768) / 65536;
}

static vk_status fetch(const vk_hdc2010 *sensor, vk_hdc2010_reading *reading) {
    uint8_t bytes[4];
    vk_status status = vk_chip_read(&sensor->chip, STATUS, bytes, 1);
    if (status != VK_OK) return status;
    if (!(bytes[0] & DATA_READY)) return VK_BUSY;
    status = vk_chip_read(&sensor->chip, RESULTS, bytes, sizeof bytes);
    if (status != VK_OK) return status;
    /* The two ends of the temperature scale are what a failed conversion and a stuck bus look like. */
    if (bytes[0] == bytes[1] && (bytes[0] == 0x00 || bytes[0] == 0xFF)) return VK_ERR_DAMAGED;

    const int32_t humidity = scaled(bytes + 2, SATURATED_CENTIPERCENT) + sensor->config.offset_centipercent;
    reading->centicelsius = scaled(bytes, SPAN_CENTIKELVIN) + LOWEST_CENTICELSIUS + sensor->config.offset_centikelvin;
    reading->centipercent = humidity < 0 ? 0 : humidity > SATURATED_CENTIPERCENT ? SATURATED_CENTIPERCENT : humidity;
    return VK_OK;
}

vk_status vk_hdc2010_measure(vk_hdc2010 *sensor, vk_hdc2010_reading *reading) {
    static const vk_chip_setting trigger[] = {{INTERRUPTS, DATA_READY}, {MEASUREMENT, TRIGGER_BOTH_AT_14_BITS}};
    vk_chip *chip = &sensor->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) return vk_chip_next(chip, VK_OK, RESETTING, POWER_UP_US);
    if (chip->step == RESETTING) return vk_chip_next(chip, reset(chip), TRIGGERING, RESET_US);
    if (chip->step == TRIGGERING) {
        vk_chip_allow(chip, PATIENCE_US);
        return vk_chip_next(chip, vk_chip_write_all(chip, trigger, VK_LENGTH(trigger)), CONVERTING, CONVERSION_US);
    }
    const vk_status status = fetch(sensor, reading);
    return status == VK_BUSY ? vk_chip_again(chip, CONVERSION_US) : vk_chip_end(chip, status);
}
