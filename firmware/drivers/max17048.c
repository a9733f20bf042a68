#include <vitalkit/drivers/max17048.h>

#include "firmware/drivers/chip.h"

enum { VCELL = 0x02, SOC = 0x04, MODE = 0x06, VERSION = 0x08, CONFIG = 0x0C, STATUS = 0x1A, COMMAND = 0xFE };

enum { ID_MASK = 0xFFF0, ID = 0x0010, ALLOW_SLEEP = 0x2000, SLEEP = 0x0080, WAS_RESET = 0x0100, RESET = 0x5400 };

enum { FIRST_ESTIMATE_US = 1000000, STUCK_BUS = 0xFFFF };

enum { RESETTING, ESTIMATING };

void vk_max17048_init(vk_max17048 *gauge, const vk_bus *bus) {
    *gauge = (vk_max17048){.chip = {.bus = bus, .address = VK_MAX17048_ADDRESS}};
}

static vk_status reset(const vk_chip *chip) {
    uint16_t version;
    const vk_status status = vk_chip_read_word(chip, VERSION, &version);
    if (status != VK_OK) return status;
    if ((version & ID_MASK) != ID) return VK_ERR_IDENTITY;
    vk_chip_write_word(chip, COMMAND, RESET); /* The chip resets before it can acknowledge. */
    return VK_OK;
}

vk_status vk_max17048_start(vk_max17048 *gauge) {
    vk_chip *chip = &gauge->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == RESETTING) return vk_chip_next(chip, reset(chip), ESTIMATING, FIRST_ESTIMATE_US);
    return vk_chip_end(chip, vk_chip_write_word(chip, STATUS, 0));
}

vk_status vk_max17048_read(vk_max17048 *gauge, vk_max17048_reading *reading) {
    uint16_t flags, vcell, soc;
    vk_status status = vk_chip_read_word(&gauge->chip, STATUS, &flags);
    if (status == VK_OK) status = vk_chip_read_word(&gauge->chip, VCELL, &vcell);
    if (status == VK_OK) status = vk_chip_read_word(&gauge->chip, SOC, &soc);
    if (status != VK_OK) return status;
    if (vcell == STUCK_BUS || soc == STUCK_BUS) return VK_ERR_DAMAGED;
    if (flags & WAS_RESET) return VK_ERR_STATE;
    const unsigned percent = (soc + 128u) / 256;
    *reading = (vk_max17048_reading){.millivolts = (uint16_t)((vcell * UINT32_C(5) + 32) / 64),
                                     .percent = (uint8_t)(percent < 100 ? percent : 100),
                                     .vcell = vcell,
                                     .soc = soc};
    return VK_OK;
}

/* CONFIG also holds the cell's compensation, which must be kept. */
vk_status vk_max17048_stop(vk_max17048 *gauge) {
    uint16_t config;
    vk_status status = vk_chip_read_word(&gauge->chip, CONFIG, &config);
    if (status == VK_OK) status = vk_chip_write_word(&gauge->chip, MODE, ALLOW_SLEEP);
    if (status == VK_OK) status = vk_chip_write_word(&gauge->chip, CONFIG, config | SLEEP);
    return vk_chip_end(&gauge->chip, status);
}
