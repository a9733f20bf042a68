#include <vitalkit/drivers/sd.h>

#include "firmware/drivers/chip.h"

enum {
    GO_IDLE = 0,
    SEND_IF_COND = 8,
    SEND_CSD = 9,
    SEND_STATUS = 13,
    SET_BLOCK_LENGTH = 16,
    READ_BLOCK = 17,
    WRITE_BLOCK = 24,
    ERASE_FROM = 32,
    ERASE_TO = 33,
    ERASE = 38,
    SEND_OP_COND = 41,
    APPLICATION = 55,
    READ_OCR = 58,
    CHECK_CRC = 59
};

enum { READY = 0x00, IDLE = 0x01, ILLEGAL_COMMAND = 0x04, NO_REPLY = 0x80, RELEASED = 0xFF };
enum { DATA_TOKEN = 0xFE, RESPONSE_MASK = 0x1F, ACCEPTED = 0x05, WRONG_CRC = 0x0B };
enum { VOLTAGE_AND_PATTERN = 0x1AA, HIGH_CAPACITY = 0x40000000 };

enum {
    SPI_MODE = 0,
    STARTING_HZ = 400000,
    RUNNING_HZ = 25000000,
    WAKING_BYTES = 10, /* 74 clocks. */
    MOST_FILLER_BYTES = 16,
    POLL_US = 1000,
    START_POLL_US = 10000,
    READ_POLL_US = 50,
    /* The specification's limits, with a margin for cards that miss them. */
    READ_US = 300000,
    WRITE_US = 750000,
    START_US = 2000000,
    ERASE_US_A_SECTOR = 32 /* 250 ms for 4 MB. */
};

enum { POWERING, WAKING, RESETTING, STARTING };

static void drive_select(const vk_sd *card, bool selected) {
    const vk_bus *bus = card->chip.bus;
    bus->spi_select(bus->user, card->chip.address, SPI_MODE, card->sectors ? RUNNING_HZ : STARTING_HZ, selected);
}

static void exchange(const vk_sd *card, const uint8_t *out, uint8_t *in, size_t size) {
    card->chip.bus->spi_exchange(card->chip.bus->user, card->chip.address, out, in, size);
}

static uint8_t receive_byte(const vk_sd *card) {
    uint8_t byte;
    exchange(card, NULL, &byte, 1);
    return byte;
}

/* The card lets go of its data line only on the next clock. */
static void release(const vk_sd *card) {
    drive_select(card, false);
    exchange(card, NULL, NULL, 1);
}

static uint8_t command_crc(const uint8_t *bytes, size_t size) {
    unsigned crc = 0;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) crc = crc & 0x80 ? (crc << 1 ^ 0x12) & 0xFF : crc << 1;
    }
    return (uint8_t)(crc | 1);
}

/* Polynomial 0x1021, a byte at a time. */
static uint16_t data_crc(const uint8_t *bytes, size_t size) {
    uint32_t crc = 0;
    for (size_t i = 0; i < size; i++) {
        uint32_t top = (crc >> 8 ^ bytes[i]) & 0xFF;
        top ^= top >> 4;
        crc = crc << 8 ^ top << 12 ^ top << 5 ^ top;
    }
    return (uint16_t)crc;
}

/* Returns R1, and leaves the card selected. */
static uint8_t begin(const vk_sd *card, uint8_t command, uint32_t argument) {
    uint8_t bytes[7] = {RELEASED, 0x40 | command};
    for (int i = 0; i < 4; i++) bytes[2 + i] = (uint8_t)(argument >> (24 - 8 * i));
    bytes[6] = command_crc(bytes + 1, 5);
    drive_select(card, true);
    exchange(card, bytes, NULL, sizeof bytes);
    uint8_t reply = NO_REPLY;
    for (int i = 0; i <= MOST_FILLER_BYTES && reply & NO_REPLY; i++) reply = receive_byte(card);
    return reply;
}

/* Returns R1; `size` more bytes follow it. */
static uint8_t ask(const vk_sd *card, uint8_t command, uint32_t argument, uint8_t *rest, size_t size) {
    const uint8_t reply = begin(card, command, argument);
    if (size) exchange(card, NULL, rest, size);
    release(card);
    return reply;
}

static uint8_t tell(const vk_sd *card, uint8_t command, uint32_t argument) {
    return ask(card, command, argument, NULL, 0);
}

static vk_status receive_data(const vk_sd *card, uint8_t *bytes, size_t size) {
    const int64_t deadline_us = vk_chip_now_us(&card->chip) + READ_US;
    uint8_t token;
    while ((token = receive_byte(card)) == RELEASED) {
        if (vk_chip_now_us(&card->chip) > deadline_us) return VK_ERR_TIMEOUT;
        card->chip.bus->wait_us(card->chip.bus->user, READ_POLL_US);
    }
    if (token != DATA_TOKEN) return VK_ERR_IO;
    uint8_t crc[2];
    exchange(card, NULL, bytes, size);
    exchange(card, NULL, crc, sizeof crc);
    return data_crc(bytes, size) == (crc[0] << 8 | crc[1]) ? VK_OK : VK_ERR_DAMAGED;
}

static vk_status fetch(const vk_sd *card, uint8_t command, uint32_t argument, uint8_t *bytes, size_t size) {
    const vk_status status = begin(card, command, argument) == READY ? receive_data(card, bytes, size) : VK_ERR_IO;
    release(card);
    return status;
}

void vk_sd_init(vk_sd *card, const vk_bus *bus, uint8_t line) {
    *card = (vk_sd){.chip = {.bus = bus, .address = line}};
}

static vk_status learn_version(vk_sd *card) {
    uint8_t echo[4];
    const uint8_t reply = ask(card, SEND_IF_COND, VOLTAGE_AND_PATTERN, echo, sizeof echo);
    if ((reply & ~ILLEGAL_COMMAND) != IDLE) return VK_ERR_IO;
    card->version_2 = reply == IDLE;
    if (card->version_2 && (vk_chip_u24(echo + 1) & 0xFFF) != VOLTAGE_AND_PATTERN) return VK_ERR_IDENTITY;
    return tell(card, CHECK_CRC, 1) == IDLE ? VK_OK : VK_ERR_IO;
}

static uint32_t count_sectors(const uint8_t *csd) {
    if (csd[0] >> 6 == 1) {
        const uint32_t half_megabytes = (vk_chip_u24(csd + 7) & 0x3FFFFF) + 1;
        return half_megabytes >> 22 ? UINT32_MAX : half_megabytes << 10;
    }
    const uint32_t groups = (vk_chip_u24(csd + 6) >> 6 & 0xFFF) + 1;
    const uint32_t group_bits = (vk_chip_u24(csd + 8) >> 7 & 7) + 2 + (csd[5] & 0x0Fu);
    return csd[0] >> 6 == 0 ? (uint32_t)(((uint64_t)groups << group_bits) / VK_SD_SECTOR_BYTES) : 0;
}

static vk_status learn_size(vk_sd *card) {
    uint8_t bytes[16] = {0};
    if (card->version_2 && ask(card, READ_OCR, 0, bytes, 4) > IDLE) return VK_ERR_IO;
    card->counts_sectors = bytes[0] & HIGH_CAPACITY >> 24;
    if (!card->counts_sectors && tell(card, SET_BLOCK_LENGTH, VK_SD_SECTOR_BYTES) != READY) return VK_ERR_IO;
    const vk_status status = fetch(card, SEND_CSD, 0, bytes, sizeof bytes);
    if (status != VK_OK) return status;
    card->erases_sectors = bytes[10] & 0x40;
    card->sectors = count_sectors(bytes);
    return card->sectors ? VK_OK : VK_ERR_UNSUPPORTED;
}

/* Some cards hold their data line low until the first reset, so it does not wait for the line. */
static vk_status reset(vk_sd *card) {
    if (tell(card, GO_IDLE, 0) != IDLE)
        return vk_chip_again(&card->chip, START_POLL_US) == VK_BUSY ? VK_BUSY : VK_ERR_IO;
    vk_chip_allow(&card->chip, START_US);
    return vk_chip_next(&card->chip, learn_version(card), STARTING, 0);
}

vk_status vk_sd_start(vk_sd *card) {
    vk_chip *chip = &card->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) {
        vk_sd_init(card, chip->bus, chip->address);
        return vk_chip_next(chip, VK_OK, WAKING, POLL_US);
    }
    if (chip->step == WAKING) {
        drive_select(card, false);
        exchange(card, NULL, NULL, WAKING_BYTES);
        vk_chip_allow(chip, WRITE_US); /* A write from before the processor's reset may still be under way. */
        return vk_chip_next(chip, VK_OK, RESETTING, 0);
    }
    if (chip->step == RESETTING) return reset(card);
    tell(card, APPLICATION, 0);
    const uint8_t reply = tell(card, SEND_OP_COND, card->version_2 ? HIGH_CAPACITY : 0);
    if (reply == IDLE) return vk_chip_again(chip, START_POLL_US);
    return vk_chip_end(chip, reply == READY ? learn_size(card) : VK_ERR_IO);
}

static vk_status admit(const vk_sd *card, uint32_t first_sector, uint32_t count) {
    if (!card->sectors) return VK_ERR_STATE;
    if (!count || first_sector >= card->sectors || count > card->sectors - first_sector) return VK_ERR_ARGUMENT;
    return card->busy ? VK_BUSY : VK_OK;
}

static uint32_t address(const vk_sd *card, uint32_t sector) {
    return card->counts_sectors ? sector : sector * VK_SD_SECTOR_BYTES;
}

static void await(vk_sd *card, int64_t limit_us) {
    const int64_t now_us = vk_chip_now_us(&card->chip);
    card->busy = true;
    card->chip.retry_us = now_us + POLL_US;
    card->chip.deadline_us = now_us + limit_us;
}

vk_status vk_sd_read(vk_sd *card, uint32_t sector, uint8_t *bytes) {
    const vk_status status = admit(card, sector, 1);
    return status == VK_OK ? fetch(card, READ_BLOCK, address(card, sector), bytes, VK_SD_SECTOR_BYTES) : status;
}

static vk_status send_data(const vk_sd *card, const uint8_t *bytes) {
    static const uint8_t head[] = {RELEASED, DATA_TOKEN};
    const uint16_t crc = data_crc(bytes, VK_SD_SECTOR_BYTES);
    uint8_t tail[] = {(uint8_t)(crc >> 8), (uint8_t)crc, RELEASED};
    exchange(card, head, NULL, sizeof head);
    exchange(card, bytes, NULL, VK_SD_SECTOR_BYTES);
    exchange(card, tail, tail, sizeof tail);
    const int response = tail[2] & RESPONSE_MASK;
    return response == ACCEPTED ? VK_OK : response == WRONG_CRC ? VK_ERR_DAMAGED : VK_ERR_IO;
}

vk_status vk_sd_write(vk_sd *card, uint32_t sector, const uint8_t *bytes) {
    vk_status status = admit(card, sector, 1);
    if (status != VK_OK) return status;
    status = begin(card, WRITE_BLOCK, address(card, sector)) == READY ? send_data(card, bytes) : VK_ERR_IO;
    release(card);
    if (status == VK_OK) await(card, WRITE_US);
    return status;
}

vk_status vk_sd_erase(vk_sd *card, uint32_t first_sector, uint32_t count) {
    const vk_status status = admit(card, first_sector, count);
    if (status != VK_OK) return status;
    if (!card->erases_sectors) return VK_ERR_UNSUPPORTED;
    if (tell(card, ERASE_FROM, address(card, first_sector)) != READY) return VK_ERR_IO;
    if (tell(card, ERASE_TO, address(card, first_sector + count - 1)) != READY) return VK_ERR_IO;
    if (tell(card, ERASE, 0) != READY) return VK_ERR_IO;
    await(card, START_US + (int64_t)count * ERASE_US_A_SECTOR);
    return VK_OK;
}

/* "Accepted" is not "programmed": only the card's status afterwards says that. */
vk_status vk_sd_poll(vk_sd *card) {
    if (!card->busy) return VK_OK;
    if (vk_chip_is_pausing(&card->chip)) return VK_BUSY;
    drive_select(card, true);
    const bool done = receive_byte(card) == RELEASED;
    release(card);
    if (!done) {
        const vk_status status = vk_chip_again(&card->chip, POLL_US);
        card->busy = status == VK_BUSY;
        return status;
    }
    uint8_t errors;
    card->busy = false;
    return ask(card, SEND_STATUS, 0, &errors, 1) == READY && !errors ? VK_OK : VK_ERR_IO;
}

static uint32_t in_sectors(uint64_t bytes) { return (uint32_t)(bytes / VK_SD_SECTOR_BYTES); }

static vk_status read_page(void *card, uint64_t offset, uint8_t *page) {
    return vk_sd_read(card, in_sectors(offset), page);
}

static vk_status write_page(void *card, uint64_t offset, const uint8_t *page) {
    return vk_sd_write(card, in_sectors(offset), page);
}

static vk_status erase_pages(void *card, uint64_t offset, uint64_t size) {
    return vk_sd_erase(card, in_sectors(offset), in_sectors(size));
}

static vk_status poll_card(void *card) { return vk_sd_poll(card); }

vk_medium vk_sd_medium(vk_sd *card) {
    return (vk_medium){.size = (uint64_t)card->sectors * VK_SD_SECTOR_BYTES,
                       .page_size = VK_SD_SECTOR_BYTES,
                       .read = read_page,
                       .write = write_page,
                       .erase = card->erases_sectors ? erase_pages : NULL,
                       .poll = poll_card,
                       .user = card};
}
