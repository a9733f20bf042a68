#include "sim/chips/mcp356x_model.h"

#include <math.h>
#include <string.h>

enum { ADCDATA, CONFIG0, CONFIG1, CONFIG2, CONFIG3, IRQ, MUX, SCAN, LOCK = 0xD, RESERVED_ID };
enum { MODE_SHUTDOWN = 0, MODE_STANDBY = 2, MODE_CONVERSION = 3, FAST = 0, STATIC_READ = 1, INCREMENTAL_WRITE = 2 };

static const uint8_t WIDTHS[16] = {3, 1, 1, 1, 1, 1, 1, 3, 3, 3, 3, 3, 1, 1, 2, 2};

#define SHUTDOWN_UA 0.8
#define AWAKE_UA 1200.0
#define NOISE_V 9e-6 /* At an oversampling of 256. */

static unsigned scanned_pairs(const vk_mcp356x_model *adc) {
    return adc->registers[SCAN] >> 8 & (adc->id == 0x0F ? 0x0Fu : 0x03u);
}

static double oversampling(const vk_mcp356x_model *adc) {
    static const double highest[] = {20480, 24576, 40960, 49152, 81920, 98304};
    const unsigned code = adc->registers[CONFIG1] >> 2 & 0x0F;
    return code < 10 ? 32 << code : highest[code - 10];
}

/* Without a pull-up on IRQ, or the pin driven, the chip does not work at all. */
static void restart(vk_mcp356x_model *adc) {
    const uint32_t *registers = adc->registers;
    const double ratio = oversampling(adc), clock_s = 4 * (1 << (registers[CONFIG1] >> 6)) / adc->clock_hz;
    const double clocks = (ratio <= 512 ? 3 * ratio : ratio + 1024) * (registers[CONFIG2] & 0x04 ? 2 : 1);
    const int64_t period_ns = vk_model_duration_ns(&adc->model, clocks * clock_s);
    const bool converts = (registers[CONFIG0] & 3) == MODE_CONVERSION && registers[IRQ] & 0x04 && scanned_pairs(adc);
    adc->conversions = (vk_ticker){converts ? adc->model.now_ns + period_ns : VK_NEVER_NS, period_ns};
    adc->converted = 0;
    adc->data_ready = false;
    vk_model_draw(&adc->model, adc->model.now_ns, (registers[CONFIG0] & 3) >= MODE_STANDBY ? AWAKE_UA : SHUTDOWN_UA);
}

static void restore_defaults(vk_mcp356x_model *adc) {
    static const uint32_t defaults[16] = {
        [CONFIG0] = 0xC0, [CONFIG1] = 0x0C, [CONFIG2] = 0x8B, [IRQ] = 0x73, [MUX] = 0x01, [0xC] = 0x50, [LOCK] = 0xA5};
    memcpy(adc->registers, defaults, sizeof defaults);
    restart(adc);
}

static void reset(vk_model *model) {
    vk_mcp356x_model *adc = (vk_mcp356x_model *)model;
    restore_defaults(adc);
    adc->was_reset = true;
    adc->addressed = false;
}

static void catch_up(vk_model *model) {
    vk_mcp356x_model *adc = (vk_mcp356x_model *)model;
    const int64_t due = vk_ticker_take(&adc->conversions, model->now_ns);
    if (!due) return;
    adc->converted += due;
    adc->ready_ns = adc->conversions.next_ns - adc->conversions.period_ns;
    adc->data_ready = true;
    if (adc->registers[CONFIG3] >> 6 != 3) adc->conversions.next_ns = VK_NEVER_NS;
}

/* The scan runs from the highest pair down. */
static unsigned latest_pair(const vk_mcp356x_model *adc) {
    unsigned order[4], count = 0;
    for (unsigned pair = 4; pair--;) {
        if (scanned_pairs(adc) >> pair & 1) order[count++] = pair;
    }
    return count ? order[(adc->converted - 1) % count] : 0;
}

static uint32_t result(vk_mcp356x_model *adc) {
    static const double gains[] = {1.0 / 3, 1, 2, 4, 8, 16, 32, 64};
    if (!adc->converted) return 0;
    const unsigned pair = latest_pair(adc);
    const double pin_v = vk_model_sense(&adc->model, adc->inputs[pair], adc->ready_ns - adc->conversions.period_ns / 2);
    const double volts =
        pin_v - adc->negative_v + NOISE_V * sqrt(256 / oversampling(adc)) * vk_random_normal(&adc->model.random);
    const double counts = volts * gains[adc->registers[CONFIG2] >> 3 & 7] / adc->reference_v * (1 << 23);
    const unsigned format = adc->registers[CONFIG3] >> 4 & 3;
    const int32_t limit = format >= 2 ? 1 << 24 : 1 << 23;
    const uint32_t code = (uint32_t)vk_quantise(counts, -limit, limit - 1);
    return format == 3 ? (8 + pair) << 28 | (code & 0x0FFFFFFF) : format == 1 ? code << 8 : code;
}

static void begin_register(vk_mcp356x_model *adc) {
    adc->bytes_left = adc->address == ADCDATA && adc->registers[CONFIG3] & 0x30 ? 4 : WIDTHS[adc->address];
    adc->shifted = 0;
    if ((adc->command & 3) == INCREMENTAL_WRITE) return;
    adc->shifted = adc->address == ADCDATA ? result(adc) : adc->registers[adc->address];
    if (adc->address == RESERVED_ID) adc->shifted = adc->model.fault == VK_FAULT_WRONG_ID ? 0x08 : adc->id;
}

static void obey_fast(vk_mcp356x_model *adc) {
    static const uint8_t modes[] = {MODE_CONVERSION, MODE_STANDBY, MODE_SHUTDOWN, MODE_SHUTDOWN};
    if (!(adc->registers[IRQ] & 0x02) || adc->address < 0xA || adc->address > 0xE) return;
    if (adc->address == 0xE) {
        restore_defaults(adc);
        return;
    }
    adc->registers[CONFIG0] = (adc->registers[CONFIG0] & 0xFC) | modes[adc->address - 0xA];
    restart(adc);
}

/* The flags in the status byte are active low, and clear as they are clocked out. */
static uint8_t take_command(vk_mcp356x_model *adc, uint8_t byte) {
    adc->addressed = true;
    adc->command = byte >> 6 == 1 ? byte : FAST;
    if (byte >> 6 != 1) return 0xFF;
    const uint8_t status = (uint8_t)(0x12 | !adc->data_ready << 2 | !adc->was_reset);
    adc->data_ready = adc->was_reset = false;
    adc->address = byte >> 2 & 0x0F;
    if ((byte & 3) == FAST)
        obey_fast(adc);
    else
        begin_register(adc);
    return status;
}

static uint8_t spi_exchange(vk_model *model, uint8_t byte) {
    vk_mcp356x_model *adc = (vk_mcp356x_model *)model;
    if (!model->selected) return 0xFF;
    if (!adc->addressed) return take_command(adc, byte);
    const int action = adc->command & 3;
    if (action == FAST) return 0xFF;
    if (!adc->bytes_left) {
        if (action != STATIC_READ) adc->address = (adc->address + 1) % 16;
        begin_register(adc);
    }
    adc->bytes_left--;
    if (action != INCREMENTAL_WRITE) return (uint8_t)(adc->shifted >> 8 * adc->bytes_left);
    adc->shifted = adc->shifted << 8 | byte;
    if (!adc->bytes_left && (adc->registers[LOCK] == 0xA5 || adc->address == LOCK)) {
        adc->registers[adc->address] = adc->shifted;
        if (adc->address != LOCK) restart(adc);
    }
    return 0;
}

static void spi_select(vk_model *model) { ((vk_mcp356x_model *)model)->addressed = false; }

static bool interrupting(const vk_model *model) { return ((const vk_mcp356x_model *)model)->data_ready; }

static int64_t next_interrupt_ns(const vk_model *model) {
    return ((const vk_mcp356x_model *)model)->conversions.next_ns;
}

void vk_mcp356x_model_init(vk_mcp356x_model *adc, const vk_body *body, uint64_t seed) {
    static const vk_model_kind kind = {.reset = reset,
                                       .catch_up = catch_up,
                                       .spi_select = spi_select,
                                       .spi_exchange = spi_exchange,
                                       .interrupting = interrupting,
                                       .next_interrupt_ns = next_interrupt_ns,
                                       .spi_modes = 1 << 0 | 1 << 3};
    *adc = (vk_mcp356x_model){.id = 0x0D,
                              .clock_hz = 8e6,
                              .reference_v = 2.5,
                              .negative_v = 1.25,
                              .inputs = {VK_BODY_ECG_1, VK_BODY_ECG_2, VK_BODY_ECG_2, VK_BODY_ECG_3}};
    vk_model_init(&adc->model, &kind, 0, body, seed);
    adc->model.clock_error = 30e-6;
}
