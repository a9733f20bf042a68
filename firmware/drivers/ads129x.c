#include <vitalkit/drivers/ads129x.h>

#include "firmware/drivers/chip.h"
#include "firmware/drivers/pace.h"

enum { STANDBY = 0x04, WAKEUP = 0x02, RESET = 0x06, START = 0x08, STOP = 0x0A, SDATAC = 0x11, RDATA = 0x12 };
enum { RREG = 0x20, WREG = 0x40 };
enum { ID, CONFIG1, CONFIG2, CONFIG3, LOFF, CH1SET, RLD_SENSP = 0x0D, RLD_SENSN, LOFF_SENSP, LOFF_SENSN, RESP = 0x16 };

enum {
    ID_FAMILY_MASK = 0xBC,
    ID_FAMILY = 0x90,
    ID_RESPIRATION = 0x40,
    ID_SIZE_MASK = 0x03,
    CONFIG1_HIGH_RESOLUTION = 0x80,
    CONFIG2_FAST_TEST_SIGNAL = 0x11,
    CONFIG3_REFERENCE_AND_DRIVE = 0xCC, /* Internal 2.4 V; the right-leg drive, around mid-supply. */
    LOFF_DC_6_NA = 0x03,
    CHANNEL_OFF_AND_SHORTED = 0x81,
    CHANNEL_TEST_SIGNAL = 0x05,
    RESP_OFF = 0x20,
    RESP_INTERNAL = 0xE2,
    CONFIG4_32_KHZ = 0x20,
    CONFIG4_COMPARATORS = 0x02,
    STATUS_MARK = 0xC,
    PHASE_STEP_DECIDEGREES = 225,
    PHASE_STEPS = 7
};

enum {
    SPI_MODE = 1,
    SPI_HZ = 4000000,     /* Any faster, and command bytes would need gaps between them. */
    POWER_UP_US = 135000, /* 2^18 clocks of a slow oscillator. */
    RESET_US = 10,        /* 18 clocks. */
    REFERENCE_US = 150000,
    SAMPLE_BYTES = 3
};

enum { POWERING, RESETTING, SETTLING };

static int gain_code(uint8_t gain) {
    static const uint16_t gains[] = {6, 1, 2, 3, 4, 8, 12};
    return vk_chip_code(gains, VK_LENGTH(gains), gain);
}

static bool respiration_is_valid(const vk_ads129x_config *config) {
    if (!config->respiration_khz) return true;
    const unsigned steps = config->respiration_decidegrees / PHASE_STEP_DECIDEGREES;
    return (config->respiration_khz == 32 || config->respiration_khz == 64) && config->gain[0] && steps >= 1 &&
           steps <= PHASE_STEPS && steps * PHASE_STEP_DECIDEGREES == config->respiration_decidegrees;
}

/* Of the slowest rate in this mode. */
static int rate_doublings(const vk_ads129x_config *config) {
    return vk_chip_doublings(config->high_resolution ? 500 : 250, 8000, config->rate_hz);
}

vk_status vk_ads129x_init(vk_ads129x *ads, const vk_ads129x_config *config) {
    if (!config->bus || !respiration_is_valid(config)) return VK_ERR_ARGUMENT;
    if (rate_doublings(config) < 0) return VK_ERR_RATE;
    for (int i = 0; i < VK_ADS129X_CHANNELS; i++) {
        if (config->gain[i] && gain_code(config->gain[i]) < 0) return VK_ERR_ARGUMENT;
    }
    *ads = (vk_ads129x){.chip = {.bus = config->bus, .address = config->line}, .config = *config};
    return VK_OK;
}

static void command(const vk_ads129x *ads, uint8_t code) { vk_chip_spi(&ads->chip, SPI_MODE, SPI_HZ, &code, 1); }

static uint8_t read_register(const vk_ads129x *ads, uint8_t reg) {
    uint8_t bytes[] = {RREG | reg, 0, 0};
    vk_chip_spi(&ads->chip, SPI_MODE, SPI_HZ, bytes, sizeof bytes);
    return bytes[2];
}

static void write_register(const vk_ads129x *ads, int reg, int value) {
    uint8_t bytes[] = {(uint8_t)(WREG | reg), 0, (uint8_t)value};
    vk_chip_spi(&ads->chip, SPI_MODE, SPI_HZ, bytes, sizeof bytes);
}

static vk_status identify(vk_ads129x *ads) {
    const uint8_t id = read_register(ads, ID);
    if (id == 0x00 || id == 0xFF) return VK_ERR_IO;
    if ((id & ID_FAMILY_MASK) != ID_FAMILY || (id & ID_SIZE_MASK) == ID_SIZE_MASK) return VK_ERR_IDENTITY;
    ads->channels = (uint8_t)(4 + 2 * (id & ID_SIZE_MASK));
    for (int i = ads->channels; i < VK_ADS129X_CHANNELS; i++) {
        if (ads->config.gain[i]) return VK_ERR_UNSUPPORTED;
    }
    return ads->config.respiration_khz && !(id & ID_RESPIRATION) ? VK_ERR_UNSUPPORTED : VK_OK;
}

/* The channels whose electrodes are watched, and feed the right-leg drive. */
static uint8_t ecg_channels(const vk_ads129x_config *config) {
    unsigned mask = 0;
    for (int i = config->respiration_khz ? 1 : 0; i < VK_ADS129X_CHANNELS; i++) mask |= config->gain[i] ? 1u << i : 0;
    return config->test_signal ? 0 : (uint8_t)mask;
}

static void configure_respiration(const vk_ads129x *ads) {
    const vk_ads129x_config *config = &ads->config;
    const int phase = config->respiration_decidegrees / PHASE_STEP_DECIDEGREES - 1;
    write_register(ads, RESP, config->respiration_khz ? RESP_INTERNAL | phase << 2 : RESP_OFF);
    write_register(ads, RESP + 1, CONFIG4_COMPARATORS | (config->respiration_khz == 32 ? CONFIG4_32_KHZ : 0));
}

static vk_status configure(const vk_ads129x *ads) {
    const vk_ads129x_config *config = &ads->config;
    const int config1 = (config->high_resolution ? CONFIG1_HIGH_RESOLUTION : 0) | (6 - rate_doublings(config));
    const int input = config->test_signal ? CHANNEL_TEST_SIGNAL : 0;
    write_register(ads, CONFIG1, config1);
    write_register(ads, CONFIG2, config->test_signal ? CONFIG2_FAST_TEST_SIGNAL : 0);
    write_register(ads, CONFIG3, CONFIG3_REFERENCE_AND_DRIVE);
    write_register(ads, LOFF, LOFF_DC_6_NA);
    for (int i = 0; i < ads->channels; i++) {
        const uint8_t gain = config->gain[i];
        write_register(ads, CH1SET + i, gain ? gain_code(gain) << 4 | input : CHANNEL_OFF_AND_SHORTED);
    }
    const uint8_t electrodes = ecg_channels(config);
    for (int reg = RLD_SENSP; reg <= LOFF_SENSN; reg++) write_register(ads, reg, electrodes);
    configure_respiration(ads);
    return read_register(ads, CONFIG1) == config1 && read_register(ads, LOFF) == LOFF_DC_6_NA ? VK_OK : VK_ERR_IO;
}

/* A reset leaves the chip streaming, and deaf to register commands. */
static vk_status reset(vk_ads129x *ads) {
    command(ads, WAKEUP);
    command(ads, SDATAC);
    command(ads, RESET);
    ads->chip.bus->wait_us(ads->chip.bus->user, RESET_US);
    command(ads, SDATAC);
    const vk_status status = identify(ads);
    return status == VK_OK ? configure(ads) : status;
}

vk_status vk_ads129x_start(vk_ads129x *ads) {
    vk_chip *chip = &ads->chip;
    if (vk_chip_is_pausing(chip)) return VK_BUSY;
    if (chip->step == POWERING) return vk_chip_next(chip, VK_OK, RESETTING, POWER_UP_US);
    if (chip->step == RESETTING) return vk_chip_next(chip, reset(ads), SETTLING, REFERENCE_US);
    command(ads, START);
    ads->electrodes = ecg_channels(&ads->config);
    ads->lead_off = 0;
    vk_pace_start(&ads->pace, ads->config.rate_hz * UINT32_C(1000), vk_chip_now_us(chip));
    return vk_chip_end(chip, VK_OK);
}

/* By command rather than in the continuous mode, in which a read that runs into the next conversion is garbled. */
vk_status vk_ads129x_read(vk_ads129x *ads, int64_t ready_us, vk_frame_sink *sink, void *user) {
    if (!ads->pace.rate_millihertz) return VK_ERR_STATE;
    uint8_t bytes[1 + SAMPLE_BYTES * (1 + VK_ADS129X_CHANNELS)] = {RDATA};
    vk_chip_spi(&ads->chip, SPI_MODE, SPI_HZ, bytes, 1 + SAMPLE_BYTES * (1 + (size_t)ads->channels));
    const uint32_t status = vk_chip_u24(bytes + 1);
    if (status >> 20 != STATUS_MARK) return VK_ERR_DAMAGED;
    ads->lead_off = (uint8_t)((status >> 12 | status >> 4) & ads->electrodes);

    int32_t values[VK_ADS129X_CHANNELS];
    for (int i = 0; i < ads->channels; i++)
        values[i] = vk_chip_signed(vk_chip_u24(bytes + 1 + SAMPLE_BYTES * (1 + i)), 24);
    const uint32_t lost = vk_pace_skipped(&ads->pace, ready_us);
    vk_pace_count(&ads->pace, ready_us, lost + 1);
    sink(user, values, lost);
    return VK_OK;
}

void vk_ads129x_stop(vk_ads129x *ads) {
    command(ads, STOP);
    command(ads, STANDBY);
    vk_chip_end(&ads->chip, VK_OK);
}
