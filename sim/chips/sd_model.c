#include "sim/chips/sd_model.h"

#include <string.h>

enum { SECTOR = 512, CSD_BYTES = 16, SLOW_HZ = 400000, FAST_HZ = 25000000 };
enum { R1_IDLE = 0x01, R1_ILLEGAL = 0x04, R1_CRC = 0x08, R1_ADDRESS = 0x20, R1_PARAMETER = 0x40, R2_ERROR = 0x04 };

#define START_NS (200 * VK_NS_PER_MS)
#define READ_NS (300 * VK_NS_PER_US)
#define ERASE_NS (100 * VK_NS_PER_MS)

typedef struct vk_sd_session session;

/* Long division, as the card's shift register does it. */
static unsigned crc7(const uint8_t *bytes, size_t size) {
    unsigned rest = 0;
    for (size_t bit = 0; bit < 8 * size; bit++) {
        const unsigned feedback = (rest >> 6 ^ (unsigned)bytes[bit / 8] >> (7 - bit % 8)) & 1;
        rest = (rest << 1 & 0x7F) ^ feedback * 0x09;
    }
    return rest;
}

/* The same four bits at a time, for which the polynomial's terms lie far enough apart. */
static unsigned crc16(const uint8_t *bytes, size_t size) {
    unsigned rest = 0;
    for (size_t i = 0; i < size; i++) {
        rest = (rest << 4 ^ (rest >> 12 ^ bytes[i] >> 4u) * 0x1021) & 0xFFFF;
        rest = (rest << 4 ^ (rest >> 12 ^ (bytes[i] & 0x0Fu)) * 0x1021) & 0xFFFF;
    }
    return rest;
}

static void reset(vk_model *model) {
    vk_sd_model *card = (vk_sd_model *)model;
    card->session = (session){.started_ns = VK_NEVER_NS};
    vk_model_draw(model, model->now_ns, card->idle_ua);
}

static void lose_power(vk_model *model) {
    vk_sd_model *card = (vk_sd_model *)model;
    const session *s = &card->session;
    if (s->work == VK_SD_WRITING) vk_cells_tear(&card->cells, &model->random, s->offset, card->data, SECTOR);
    if (s->work == VK_SD_ERASING) {
        const uint64_t sectors = vk_random_bits(&model->random) % ((s->erase_to - s->erase_from) / SECTOR + 1);
        if (sectors) card->cells.zero(card->cells.user, s->erase_from, sectors * SECTOR);
    }
}

static void catch_up(vk_model *model) {
    vk_sd_model *card = (vk_sd_model *)model;
    session *s = &card->session;
    if (s->work == VK_SD_RESTING || model->now_ns < s->due_ns) return;
    const vk_cells *cells = &card->cells;
    const bool done = s->work == VK_SD_WRITING
                          ? !card->worn_out && cells->write(cells->user, s->offset, card->data, SECTOR)
                          : cells->zero(cells->user, s->erase_from, s->erase_to - s->erase_from + SECTOR);
    if (!done) s->errors |= R2_ERROR;
    s->work = VK_SD_RESTING;
    vk_model_draw(model, s->due_ns, card->idle_ua);
}

static void keep_busy(vk_sd_model *card, int64_t duration_ns) {
    card->session.due_ns = card->model.now_ns + duration_ns;
    vk_model_draw(&card->model, card->model.now_ns, card->working_ua);
}

static void put_bits(uint8_t *csd, unsigned lowest, unsigned count, uint64_t value) {
    for (unsigned bit = lowest; bit < lowest + count; bit++, value >>= 1) {
        csd[CSD_BYTES - 1 - bit / 8] |= (uint8_t)((value & 1) << bit % 8);
    }
}

static void describe(vk_sd_model *card) {
    uint8_t *csd = memset(card->data, 0, CSD_BYTES);
    put_bits(csd, 80, 4, 9); /* READ_BL_LEN */
    put_bits(csd, 46, 1, 1); /* ERASE_BLK_EN */
    if (card->generation == VK_SD_HIGH_CAPACITY) {
        put_bits(csd, 126, 2, 1);                      /* CSD_STRUCTURE */
        put_bits(csd, 48, 22, (card->size >> 19) - 1); /* C_SIZE */
    } else {
        put_bits(csd, 47, 3, 7); /* C_SIZE_MULT */
        put_bits(csd, 62, 12, (card->size >> 18) - 1);
    }
    put_bits(csd, 0, 8, crc7(csd, CSD_BYTES - 1) << 1 | 1);
}

static void offer_data(vk_sd_model *card, size_t size) {
    const unsigned crc = crc16(card->data, size);
    card->data[size] = (uint8_t)(crc >> 8);
    card->data[size + 1] = (uint8_t)crc;
    card->session.data_size = size + 2;
    card->session.data_at = 0;
    card->session.phase = VK_SD_FETCHING;
    keep_busy(card, READ_NS);
}

static void append_word(session *s, uint32_t word) {
    for (int shift = 24; shift >= 0; shift -= 8) s->reply[s->reply_size++] = (uint8_t)(word >> shift);
}

/* This and the next two return R1's error bits. */
static uint8_t obey_addressed(vk_sd_model *card, unsigned index, uint32_t argument) {
    session *s = &card->session;
    const uint64_t offset = card->generation == VK_SD_HIGH_CAPACITY ? (uint64_t)argument * SECTOR : argument;
    if (offset % SECTOR) return R1_ADDRESS;
    if (offset >= card->size) return R1_PARAMETER;
    s->offset = offset;
    if (index == 32) s->erase_from = offset;
    if (index == 33) s->erase_to = offset;
    if (index == 24) s->phase = VK_SD_AWAITING;
    if (index == 17) {
        const bool readable = card->cells.read(card->cells.user, offset, card->data, SECTOR);
        offer_data(card, SECTOR);
        if (!readable) s->data_size = 0;
    }
    return 0;
}

static uint8_t obey_when_ready(vk_sd_model *card, unsigned index, uint32_t argument) {
    session *s = &card->session;
    switch (index) {
    case 9:
        describe(card);
        offer_data(card, CSD_BYTES);
        return 0;
    case 13:
        s->reply[s->reply_size++] = s->errors;
        s->errors = 0;
        return 0;
    case 16: return argument == SECTOR ? 0 : R1_PARAMETER;
    case 17:
    case 24:
    case 32:
    case 33: return obey_addressed(card, index, argument);
    case 38:
        if (s->erase_to < s->erase_from) return R1_PARAMETER;
        s->work = VK_SD_ERASING;
        keep_busy(card, ERASE_NS);
        return 0;
    default: return R1_ILLEGAL;
    }
}

/* A high-capacity card never starts for a host that does not know of such cards. */
static void initialise(vk_sd_model *card, uint32_t argument) {
    session *s = &card->session;
    if (s->started_ns == VK_NEVER_NS) s->started_ns = card->model.now_ns + START_NS;
    const bool understood = card->generation != VK_SD_HIGH_CAPACITY || (argument >> 30 & 1);
    if (understood && card->model.now_ns >= s->started_ns) s->state = VK_SD_READY;
}

static uint8_t obey(vk_sd_model *card, unsigned index, uint32_t argument) {
    session *s = &card->session;
    const bool application = s->application;
    s->application = index == 55;
    if (index == 0) {
        s->state = VK_SD_IDLE;
        s->started_ns = VK_NEVER_NS;
        s->checks_crc = false;
    } else if (index == 8 && card->generation != VK_SD_VERSION_1) {
        append_word(s, card->model.fault == VK_FAULT_WRONG_ID ? 0 : argument & 0xFFF);
    } else if (index == 41 && application) {
        initialise(card, argument);
    } else if (index == 58) {
        const uint32_t ready = card->generation == VK_SD_HIGH_CAPACITY ? 0xC0000000 : 0x80000000;
        append_word(s, 0x00FF8000 | (s->state == VK_SD_READY ? ready : 0));
    } else if (index == 59) {
        s->checks_crc = argument & 1;
    } else if (index != 55) {
        return s->state == VK_SD_READY ? obey_when_ready(card, index, argument) : R1_ILLEGAL;
    }
    return 0;
}

static void take_command_byte(vk_sd_model *card, uint8_t byte) {
    session *s = &card->session;
    if (!s->command_size && (byte & 0xC0) != 0x40) return;
    s->command[s->command_size++] = byte;
    if (s->command_size < sizeof s->command) return;
    s->command_size = 0;

    const unsigned index = s->command[0] & 0x3Fu;
    const bool sound = s->command[5] == (crc7(s->command, 5) << 1 | 1);
    if (s->state == VK_SD_ASLEEP && (index != 0 || !sound || s->waking_clocks < 74)) return;
    uint32_t argument = 0;
    for (int i = 1; i <= 4; i++) argument = argument << 8 | s->command[i];
    s->fillers = 1 + vk_random_below(&card->model.random, 8);
    s->reply_at = 0;
    s->reply_size = 1;
    const uint8_t errors = !sound && (s->checks_crc || index == 0 || index == 8) ? R1_CRC : obey(card, index, argument);
    s->reply[0] = errors | (s->state == VK_SD_IDLE ? R1_IDLE : 0);
}

static void take_sector(vk_sd_model *card) {
    session *s = &card->session;
    const bool sound = !s->checks_crc || crc16(card->data, SECTOR + 2) == 0;
    s->phase = VK_SD_LISTENING;
    s->reply[0] = sound ? 0xE5 : 0xEB;
    s->reply_at = 0;
    s->reply_size = 1;
    if (!sound) return;
    const bool stalls = card->stall_every && card->writes % card->stall_every == card->stall_every / 2;
    card->writes++;
    s->work = VK_SD_WRITING;
    keep_busy(card, (stalls ? card->stall_us : card->write_us) * VK_NS_PER_US);
}

static uint8_t move_data(vk_sd_model *card, uint8_t byte) {
    session *s = &card->session;
    if (s->phase == VK_SD_RECEIVING) {
        card->data[s->data_at++] = byte;
        if (s->data_at == sizeof card->data) take_sector(card);
    } else if (s->phase == VK_SD_SENDING) {
        if (s->data_at + 1 == s->data_size) s->phase = VK_SD_LISTENING;
        return card->data[s->data_at++];
    } else if (s->phase == VK_SD_AWAITING && byte == 0xFE) {
        s->phase = VK_SD_RECEIVING;
        s->data_at = 0;
    } else if (s->phase == VK_SD_FETCHING && card->model.now_ns >= s->due_ns) {
        vk_model_draw(&card->model, s->due_ns, card->idle_ua);
        s->phase = s->data_size ? VK_SD_SENDING : VK_SD_LISTENING;
        return s->data_size ? 0xFE : 0x01;
    }
    return 0xFF;
}

static uint8_t spi_exchange(vk_model *model, uint8_t byte) {
    vk_sd_model *card = (vk_sd_model *)model;
    session *s = &card->session;
    if (!model->selected) {
        if (s->state == VK_SD_ASLEEP) s->waking_clocks += 8;
        return 0xFF;
    }
    if (model->spi_hz > (s->state == VK_SD_READY ? FAST_HZ : SLOW_HZ)) return 0xFF;
    if (s->fillers) {
        s->fillers--;
        return 0xFF;
    }
    if (s->reply_at < s->reply_size) return s->reply[s->reply_at++];
    if (s->phase != VK_SD_LISTENING) return move_data(card, byte);
    if (s->work != VK_SD_RESTING) return 0x00;
    const uint8_t line = s->state == VK_SD_ASLEEP ? 0x00 : 0xFF; /* As some cards do before their first reset. */
    take_command_byte(card, byte);
    return line;
}

static void spi_select(vk_model *model) {
    vk_sd_model *card = (vk_sd_model *)model;
    session *s = &card->session;
    if (s->phase == VK_SD_FETCHING) vk_model_draw(model, model->now_ns, card->idle_ua);
    s->phase = VK_SD_LISTENING;
    s->fillers = s->command_size = s->reply_size = 0;
}

void vk_sd_model_init(vk_sd_model *card, const vk_cells *cells, uint64_t size, uint64_t seed) {
    static const vk_model_kind kind = {.reset = reset,
                                       .lose_power = lose_power,
                                       .catch_up = catch_up,
                                       .spi_select = spi_select,
                                       .spi_exchange = spi_exchange,
                                       .spi_modes = 1 << 0 | 1 << 3};
    *card = (vk_sd_model){.write_us = 1500,
                          .stall_us = 500000,
                          .stall_every = 256,
                          .idle_ua = 250,
                          .working_ua = 25000,
                          .cells = *cells,
                          .size = size};
    vk_model_init(&card->model, &kind, 1, NULL, seed);
}
