#include <vitalkit/drivers/mcp356x.h>

#include "firmware/drivers/chip.h"
#include "firmware/drivers/pace.h"

enum { DEVICE = 0x40, STATIC_READ = 1, WRITE = 2 };
enum { ADCDATA, CONFIG0, IRQ = 5, LOCK = 0xD, IDENTITY };
enum { START = 0x68, SHUTDOWN = 0x70, FULL_RESET = 0x78 };

enum {
    STATUS_ADDRESS_MASK = 0x38,
    STATUS_ADDRESS = 0x10,
    STATUS_NO_DATA = 0x04,
    STATUS_NO_RESET = 0x01,
    UNLOCKED = 0xA5,
    IRQ_FAST_COMMANDS = 0x03,
    IRQ_DRIVEN_DATA_ONLY = 0x06, /* Needs no pull-up, and does not pulse when a conversion starts. */
    CONFIG0_STANDBY = 0x02,      /* With the external clock and, on the R parts, the external reference. */
    CONFIG2_GAIN_1 = 0x8B,
    CONFIG3_CONTINUOUS_WITH_ID = 0xF0,
    MUX_DEFAULT = 0x01,
    ID_MCP3562 = 0xD,
    ID_MCP3564 = 0xF,
    FIRST_PAIR_ID = 8
};

enum { SPI_MODE = 0, SPI_HZ = 10000000, RESET_US = 1000 };

enum { POWERING, RESETTING, CONFIGURING };

static uint8_t opcode(int reg, int action) { return (uint8_t)(DEVICE | reg << 2 | action); }

static void transact(const vk_mcp356x *adc, uint8_t *bytes, size_t size) {
    vk_chip_spi(&adc->chip, SPI_MODE, SPI_HZ, bytes, size);
}

static void command(const vk_mcp356x *adc, uint8_t code) { transact(adc, &code, 1); }

static int oversampling_code(const vk_mcp356x_config *config) {
    return vk_chip_doublings(32, 16384, config->oversampling);
}

/* In a scan every conversion waits for the filter to settle. */
static uint32_t conversions_millihertz(const vk_mcp356x_config *config) {
    const uint32_t clocks =
        4 * (config->oversampling <= 512 ? 3u * config->oversampling : config->oversampling + 1024u);
    return (uint32_t)((config->clock_hz * UINT64_C(1000) + clocks / 2) / clocks);
}

static uint8_t count_pairs(unsigned pairs) {
    uint8_t count = 0;
    for (; pairs; pairs >>= 1) count += pairs & 1;
    return count;
}

vk_status vk_mcp356x_init(vk_mcp356x *adc, const vk_mcp356x_config *config) {
    const uint8_t count = count_pairs(config->pairs);
    if (!config->bus || !count || config->pairs >> VK_MCP356X_PAIRS) return VK_ERR_ARGUMENT;
    if (oversampling_code(config) < 0 || config->clock_hz < 1000000 || config->clock_hz > 20000000) return VK_ERR_RATE;
    *adc = (vk_mcp356x){.chip = {.bus = config->bus, .address = config->line},
                        .config = *config,
                        .rate_millihertz = conversions_millihertz(config) / count,
                        .count = count};
    return VK_OK;
}

/* Works from any state, also with the registers locked or the fast commands off. */
static void reset(const vk_mcp356x *adc) {
    uint8_t unlock[] = {opcode(LOCK, WRITE), UNLOCKED};
    uint8_t listen[] = {opcode(IRQ, WRITE), IRQ_FAST_COMMANDS};
    transact(adc, unlock, sizeof unlock);
    transact(adc, listen, sizeof listen);
    command(adc, FULL_RESET);
}

static vk_status identify(const vk_mcp356x *adc) {
    uint8_t bytes[3] = {opcode(IDENTITY, STATIC_READ)};
    transact(adc, bytes, sizeof bytes);
    if ((bytes[0] & STATUS_ADDRESS_MASK) != STATUS_ADDRESS) return VK_ERR_IO;
    const int id = bytes[2] & 0x0F;
    if (id != ID_MCP3562 && id != ID_MCP3564) return VK_ERR_IDENTITY;
    return id == ID_MCP3562 && adc->config.pairs >> 2 ? VK_ERR_UNSUPPORTED : VK_OK;
}

static void begin_frame(vk_mcp356x *adc) {
    for (int i = 0; i < adc->count; i++) adc->values[i] = VK_MISSING;
    adc->position = 0;
}

static void run(vk_mcp356x *adc) {
    const uint8_t config1 = (uint8_t)(oversampling_code(&adc->config) << 2);
    uint8_t settings[] = {
        opcode(CONFIG0, WRITE), CONFIG0_STANDBY, config1,       CONFIG2_GAIN_1,    CONFIG3_CONTINUOUS_WITH_ID,
        IRQ_DRIVEN_DATA_ONLY,   MUX_DEFAULT,     /* SCAN: */ 0, adc->config.pairs, 0};
    transact(adc, settings, sizeof settings);
    command(adc, START);
    vk_pace_start(&adc->pace, conversions_millihertz(&adc->config), vk_chip_now_us(&adc->chip));
    begin_frame(adc);
}

vk_status vk_mcp356x_start(vk_mcp356x *adc) {
    vk_chip *chip = &adc->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) return vk_chip_next(chip, VK_OK, RESETTING, RESET_US);
    if (chip->step == RESETTING) {
        reset(adc);
        return vk_chip_next(chip, VK_OK, CONFIGURING, RESET_US);
    }
    const vk_status status = identify(adc);
    if (status == VK_OK) run(adc);
    return vk_chip_end(chip, status);
}

/* The clock says about how many conversions were missed; the channel's id says exactly, but for whole scans. */
static uint32_t missed_conversions(const vk_mcp356x *adc, int64_t ready_us, uint32_t position) {
    const uint32_t least = position + (position < adc->position ? adc->count : 0u) - adc->position;
    const uint32_t by_clock = vk_pace_skipped(&adc->pace, ready_us);
    if (by_clock <= least) return least;
    return least + (by_clock - least + (adc->count - 1u) / 2) / adc->count * adc->count;
}

vk_status vk_mcp356x_read(vk_mcp356x *adc, int64_t ready_us, vk_frame_sink *sink, void *user) {
    if (!adc->pace.rate_millihertz) return VK_ERR_STATE;
    uint8_t bytes[5] = {opcode(ADCDATA, STATIC_READ)};
    transact(adc, bytes, sizeof bytes);
    if ((bytes[0] & STATUS_ADDRESS_MASK) != STATUS_ADDRESS) return VK_ERR_DAMAGED;
    if (!(bytes[0] & STATUS_NO_RESET)) return VK_ERR_STATE;
    if (bytes[0] & STATUS_NO_DATA) return VK_BUSY;
    const int pair = (bytes[1] >> 4) - FIRST_PAIR_ID;
    if (pair < 0 || !(adc->config.pairs >> pair & 1)) return VK_ERR_DAMAGED;

    const uint8_t position = count_pairs((unsigned)adc->config.pairs >> (pair + 1));
    const uint32_t missed = missed_conversions(adc, ready_us, position);
    vk_pace_count(&adc->pace, ready_us, missed + 1);
    if (adc->position + missed >= adc->count) {
        adc->pace.lost += (adc->position + missed) / adc->count;
        begin_frame(adc);
    }
    /* 25 bits: beyond the reference, bit 23 is no sign. */
    adc->values[adc->count - 1 - position] = vk_chip_signed((bytes[1] & 1u) << 24 | vk_chip_u24(bytes + 2), 25);
    adc->position = position + 1;
    if (adc->position == adc->count) {
        vk_pace_deliver(&adc->pace, adc->values, sink, user);
        begin_frame(adc);
    }
    return VK_OK;
}

/* Not the full shutdown, in which a loss of power can corrupt the identity of revision B. */
void vk_mcp356x_stop(vk_mcp356x *adc) {
    command(adc, SHUTDOWN);
    vk_chip_end(&adc->chip, VK_OK);
}
