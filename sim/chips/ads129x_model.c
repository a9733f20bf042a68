#include "sim/chips/ads129x_model.h"

#include <math.h>
#include <string.h>

enum { CONFIG1 = 1, CONFIG2, CONFIG3, LOFF, CH1SET, LOFF_SENSP = 0x0F, LOFF_SENSN, LOFF_STATP = 0x12, LOFF_STATN };
enum { RESP = 0x16, CONFIG4, FULL_SCALE = 0x7FFFFF };

/* At 3 V. */
enum { STANDBY_UA = 670, BASE_UA = 400, CHANNEL_UA = 210, HIGH_RESOLUTION_CHANNEL_UA = 330, RESPIRATION_UA = 800 };

#define CLOCK_HZ 2048000.0
#define REFERENCE_NS (150 * VK_NS_PER_MS)

/* The sinc filter, as three taps a period apart: 1.5 periods late, and 3 dB down at 0.262 of the data rate. */
#define OUTER_TAP 0.1362

static int64_t clocks_ns(const vk_ads129x_model *ads, double clocks) {
    return vk_model_duration_ns(&ads->model, clocks / CLOCK_HZ);
}

static int channel_count(const vk_ads129x_model *ads) { return 4 + 2 * (ads->id & 3); }

static bool measures_impedance(const vk_ads129x_model *ads) {
    return (ads->id & 0x40) && (ads->registers[RESP] & 0xE3) == 0xE2;
}

static void draw(vk_ads129x_model *ads) {
    const int channel_ua = ads->registers[CONFIG1] & 0x80 ? HIGH_RESOLUTION_CHANNEL_UA : CHANNEL_UA;
    int ua = BASE_UA + (measures_impedance(ads) ? RESPIRATION_UA : 0);
    for (int i = 0; i < channel_count(ads); i++) ua += ads->registers[CH1SET + i] & 0x80 ? 0 : channel_ua;
    vk_model_draw(&ads->model, ads->model.now_ns, ads->standing_by ? STANDBY_UA : ua);
}

/* The filter takes four and a half periods to settle. */
static void restart(vk_ads129x_model *ads) {
    const int rate_code = ads->registers[CONFIG1] & 7;
    const int64_t period_ns = clocks_ns(ads, (ads->registers[CONFIG1] & 0x80 ? 64 : 128) << rate_code);
    const bool converts = ads->running && !ads->standing_by && rate_code != 7;
    ads->conversions = (vk_ticker){converts ? ads->model.now_ns + period_ns * 9 / 2 : VK_NEVER_NS, period_ns};
    ads->data_ready = false;
}

static void restore_defaults(vk_ads129x_model *ads, double deaf_clocks) {
    static const uint8_t defaults[sizeof ads->registers] = {
        [CONFIG1] = 0x06, [CONFIG2] = 0x40, [CONFIG3] = 0x40, [0x14] = 0x0F};
    memcpy(ads->registers, defaults, sizeof defaults);
    ads->continuous = true;
    ads->running = ads->standing_by = false;
    ads->operands = ads->frame_size = 0;
    ads->reference_ns = VK_NEVER_NS;
    ads->newest_ns = ads->sensed_ns = -1;
    ads->deaf_until_ns = ads->model.now_ns + clocks_ns(ads, deaf_clocks);
    restart(ads);
    draw(ads);
}

static void reset(vk_model *model) { restore_defaults((vk_ads129x_model *)model, 1 << 18); }

static double input_volts(const vk_ads129x_model *ads, int channel, int64_t time_ns) {
    const vk_body_signal signal = ads->inputs[channel];
    if (signal == VK_BODY_SIGNALS) return NAN;
    if (signal != VK_BODY_IMPEDANCE) return vk_model_sense(&ads->model, signal, time_ns) + ads->offset_v[channel];
    return measures_impedance(ads) ? vk_model_sense(&ads->model, signal, time_ns) * VK_ADS129X_MODEL_VOLTS_PER_OHM : 0;
}

static double filtered_volts(vk_ads129x_model *ads, int channel) {
    const int64_t period_ns = ads->conversions.period_ns;
    const int64_t last_ns = ads->newest_ns - period_ns / 2;
    double *taps = ads->taps[channel];
    if (ads->sensed_ns != ads->newest_ns) {
        const bool follows = ads->sensed_ns == ads->newest_ns - period_ns;
        taps[0] = follows ? taps[1] : input_volts(ads, channel, last_ns - 2 * period_ns);
        taps[1] = follows ? taps[2] : input_volts(ads, channel, last_ns - period_ns);
        taps[2] = input_volts(ads, channel, last_ns);
    }
    return taps[1] + OUTER_TAP * (taps[0] - 2 * taps[1] + taps[2]);
}

static double test_volts(const vk_ads129x_model *ads, double reference_v) {
    const uint8_t config = ads->registers[CONFIG2];
    if (!(config & 0x10)) return 0;
    const bool low = (config & 3) != 3 && ads->newest_ns / clocks_ns(ads, config & 1 ? 1 << 19 : 1 << 20) % 2;
    return (low ? -1 : 1) * (config & 0x04 ? 2 : 1) * reference_v / 2400;
}

/* An open input drifts to the rail. */
static int32_t convert(vk_ads129x_model *ads, int channel, unsigned *open_inputs) {
    static const uint8_t gains[] = {6, 1, 2, 3, 4, 8, 12, 12};
    const uint8_t setting = ads->registers[CH1SET + channel];
    if (setting & 0x80 || ads->newest_ns < 0) return 0;
    const double reference_v = ads->registers[CONFIG3] & 0x20 ? 4 : 2.4;
    const int input = setting & 7;
    double volts = input == 0 ? filtered_volts(ads, channel) : input == 5 ? test_volts(ads, reference_v) : 0;
    if (isnan(volts)) *open_inputs |= 1u << channel;
    if (isnan(volts) || ads->newest_ns < ads->reference_ns) return FULL_SCALE;
    volts += ads->noise_v * vk_random_normal(&ads->model.random);
    return vk_quantise(volts * gains[setting >> 4 & 7] * FULL_SCALE / reference_v, -FULL_SCALE - 1, FULL_SCALE);
}

static void put_word(uint8_t *bytes, uint32_t word) {
    for (int i = 0; i < 3; i++) bytes[i] = (uint8_t)(word >> (16 - 8 * i));
}

static void load_frame(vk_ads129x_model *ads) {
    uint8_t *registers = ads->registers;
    unsigned open_inputs = 0;
    for (int i = 0; i < channel_count(ads); i++)
        put_word(ads->frame + 3 + 3 * i, (uint32_t)convert(ads, i, &open_inputs));
    const bool compares = (registers[LOFF] & 3) == 3 && (registers[CONFIG4] & 0x02);
    registers[LOFF_STATP] = compares ? (uint8_t)(open_inputs & registers[LOFF_SENSP]) : 0;
    put_word(ads->frame, 0xC00000 | (uint32_t)registers[LOFF_STATP] << 12);
    ads->frame_size = (uint8_t)(3 + 3 * channel_count(ads));
    ads->sensed_ns = ads->newest_ns;
}

static void catch_up(vk_model *model) {
    vk_ads129x_model *ads = (vk_ads129x_model *)model;
    if (!vk_ticker_take(&ads->conversions, model->now_ns)) return;
    ads->newest_ns = ads->conversions.next_ns - ads->conversions.period_ns;
    ads->data_ready = true;
    if (ads->continuous && model->selected) load_frame(ads); /* Over the one that is being read. */
}

static void write_register(vk_ads129x_model *ads, uint8_t address, uint8_t value) {
    if (address == 0 || address == LOFF_STATP || address == LOFF_STATN || address >= sizeof ads->registers) return;
    const bool had_reference = ads->registers[CONFIG3] & 0x80;
    ads->registers[address] = value;
    if (!(ads->registers[CONFIG3] & 0x80))
        ads->reference_ns = VK_NEVER_NS;
    else if (!had_reference)
        ads->reference_ns = ads->model.now_ns + REFERENCE_NS;
    if (address == CONFIG1 || address == RESP) restart(ads);
    ads->sensed_ns = -1;
    draw(ads);
}

/* The count and the data of a register command, which the continuous mode swallows. */
static uint8_t take_operand(vk_ads129x_model *ads, uint8_t byte) {
    if (ads->operands < 0) {
        ads->operands = (byte & 0x1F) + 1;
        return 0;
    }
    const uint8_t address = ads->address++;
    ads->operands--;
    if (ads->continuous) return 0;
    if (ads->opcode & 0x40) write_register(ads, address, byte);
    if (ads->opcode & 0x40 || address >= sizeof ads->registers) return 0;
    return address ? ads->registers[address] : ads->model.fault == VK_FAULT_WRONG_ID ? 0x3E : ads->id;
}

static void obey(vk_ads129x_model *ads, uint8_t opcode) {
    if (opcode >> 5 == 1 || opcode >> 5 == 2) {
        ads->opcode = opcode;
        ads->address = opcode & 0x1F;
        ads->operands = -1;
    } else if (opcode == 0x02 || opcode == 0x04) {
        ads->standing_by = opcode == 0x04;
        restart(ads);
        draw(ads);
    } else if (opcode == 0x08 || opcode == 0x0A) {
        ads->running = opcode == 0x08;
        restart(ads);
    } else if (opcode == 0x10 || opcode == 0x11) {
        ads->continuous = opcode == 0x10;
    } else if (opcode == 0x06) {
        restore_defaults(ads, 18);
    } else if (opcode == 0x12) {
        load_frame(ads);
        ads->frame_at = 0;
    }
}

static uint8_t spi_exchange(vk_model *model, uint8_t byte) {
    vk_ads129x_model *ads = (vk_ads129x_model *)model;
    ads->data_ready = false; /* On any clock edge, selected or not. */
    if (!model->selected) return 0;
    const uint8_t data = ads->frame_at < ads->frame_size ? ads->frame[ads->frame_at++] : 0;
    if ((!byte && !ads->operands) || model->now_ns < ads->deaf_until_ns) return data;

    /* A byte that ends within four clocks of the one before it is not decoded. */
    const bool hurried = model->now_ns - ads->command_ns < clocks_ns(ads, 4);
    ads->command_ns = model->now_ns;
    if (hurried) return data;
    if (ads->operands) return take_operand(ads, byte) | data;
    obey(ads, byte);
    return data;
}

static void spi_select(vk_model *model) {
    vk_ads129x_model *ads = (vk_ads129x_model *)model;
    ads->operands = ads->frame_at = ads->frame_size = 0;
    if (model->selected && ads->continuous) load_frame(ads);
}

static bool interrupting(const vk_model *model) { return ((const vk_ads129x_model *)model)->data_ready; }

static int64_t next_interrupt_ns(const vk_model *model) {
    return ((const vk_ads129x_model *)model)->conversions.next_ns;
}

void vk_ads129x_model_init(vk_ads129x_model *ads, const vk_body *body, uint64_t seed) {
    static const vk_model_kind kind = {.reset = reset,
                                       .catch_up = catch_up,
                                       .spi_select = spi_select,
                                       .spi_exchange = spi_exchange,
                                       .interrupting = interrupting,
                                       .next_interrupt_ns = next_interrupt_ns,
                                       .spi_modes = 1 << 1};
    *ads = (vk_ads129x_model){.id = 0xD1,
                              .noise_v = 1.26e-6,
                              .inputs = {VK_BODY_IMPEDANCE, VK_BODY_ECG_1, VK_BODY_ECG_2, VK_BODY_ECG_3,
                                         VK_BODY_SIGNALS, VK_BODY_SIGNALS, VK_BODY_SIGNALS, VK_BODY_SIGNALS}};
    vk_model_init(&ads->model, &kind, 0, body, seed);
    ads->model.clock_error = 0.003;
}
