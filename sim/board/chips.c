#include "sim/board/chips.h"

#include "firmware/device/sensors/ecg.h"

enum { FLASH_ERASE_BYTES = 4096, SMALL_FLASH_KIB = 64, SMALL_FLASH_PAGE_BYTES = 128, FLASH_PAGE_BYTES = 256 };

#define CRYSTAL_ERROR 20e-6

static const vk_body *add_front_end(vk_chips *chips, const vk_fitting *fitting, const vk_chips_config *config) {
    static const vk_frontend_kind kinds[] = {[VK_CIRCUIT_BAND] = VK_FRONTEND_BAND,
                                             [VK_CIRCUIT_WATCH] = VK_FRONTEND_WATCH,
                                             [VK_CIRCUIT_SIXLEAD] = VK_FRONTEND_SIXLEAD,
                                             [VK_CIRCUIT_AD8232] = VK_FRONTEND_AD8232};
    const vk_circuit circuit = ((const vk_front_end *)fitting->details)->circuit;
    vk_frontend_init(&chips->frontend, kinds[circuit], config->body, config->seed);
    chips->senses_lead_off = circuit == VK_CIRCUIT_AD8232;
    return &chips->frontend.body;
}

static void add_flash(vk_chips *chips, const vk_profile *profile, const vk_chips_config *config, uint64_t seed) {
    const uint16_t page_size = profile->flash_kib <= SMALL_FLASH_KIB ? SMALL_FLASH_PAGE_BYTES : FLASH_PAGE_BYTES;
    vk_flash_model_init(&chips->flash, &config->cells, &chips->wiring.now_ns, profile->flash_kib * 1024, page_size,
                        FLASH_ERASE_BYTES, seed);
}

/* Each is set up, and its vk_model is the answer. */
static vk_model *add_model(vk_chips *chips, const vk_profile *profile, const vk_fitting *fitting,
                           const vk_chips_config *config) {
    const vk_body *body = config->body;
    const uint64_t seed = config->seed * VK_HARDWARE_COUNT + fitting->type->hardware;
    switch (fitting->type->hardware) {
    case VK_HARDWARE_ADS129X: vk_ads129x_model_init(&chips->ads129x, body, seed); return &chips->ads129x.model;
    case VK_HARDWARE_MCP356X:
        vk_mcp356x_model_init(&chips->mcp356x, add_front_end(chips, fitting, config), seed);
        return &chips->mcp356x.model;
    case VK_HARDWARE_ADC:
        vk_adc_model_init(&chips->adc, add_front_end(chips, fitting, config), seed);
        return &chips->adc.model;
    case VK_HARDWARE_MAX30102: vk_max30102_model_init(&chips->max30102, body, seed); return &chips->max30102.model;
    case VK_HARDWARE_MAXM86161: vk_maxm86161_model_init(&chips->maxm86161, body, seed); return &chips->maxm86161.model;
    case VK_HARDWARE_MPU9250: vk_mpu9250_model_init(&chips->mpu9250, body, seed); return &chips->mpu9250.model;
    case VK_HARDWARE_HDC2010: vk_hdc2010_model_init(&chips->hdc2010, body, seed); return &chips->hdc2010.model;
    case VK_HARDWARE_TMP117: vk_tmp117_model_init(&chips->tmp117, body, seed); return &chips->tmp117.model;
    case VK_HARDWARE_MAX17048: vk_max17048_model_init(&chips->max17048); return &chips->max17048.model;
    case VK_HARDWARE_BQ25120: vk_bq25120_model_init(&chips->bq25120); return &chips->bq25120.model;
    case VK_HARDWARE_CARD:
        vk_sd_model_init(&chips->card, &config->cells, config->card_size, seed);
        return &chips->card.model;
    case VK_HARDWARE_EEPROM: vk_cat24c128_model_init(&chips->eeprom, &config->cells, seed); return &chips->eeprom.model;
    default: add_flash(chips, profile, config, seed); return &chips->flash.model;
    }
}

void vk_chips_init(vk_chips *chips, const vk_profile *profile, const vk_chips_config *config) {
    vk_wiring_init(&chips->wiring);
    for (size_t i = 0; i < profile->part_count; i++) {
        const vk_fitting *fitting = &profile->parts[i];
        const vk_part_type *type = fitting->type;
        const bool is_chip = type->hardware != VK_HARDWARE_NONE && type->hardware != VK_HARDWARE_BATTERY;
        if (!is_chip || (config->absent >> type->hardware & 1)) continue;
        vk_model *model = add_model(chips, profile, fitting, config);
        if (fitting->address) model->address = fitting->address;
        if (type->interrupt) chips->interrupters[type->line] = model;
        chips->models[type->hardware] = model;
        vk_wiring_attach(&chips->wiring, model);
    }
    chips->ads129x_clock_error = chips->ads129x.model.clock_error;
}

static bool is_switched_on(vk_hardware hardware, const bool *pins) {
    switch (hardware) {
    case VK_HARDWARE_ADS129X: return pins[VK_PIN_ECG_SUPPLY];
    case VK_HARDWARE_MCP356X: return pins[VK_PIN_ECG_SUPPLY] && pins[VK_PIN_ECG_CLOCK];
    case VK_HARDWARE_MAX30102:
    case VK_HARDWARE_MAXM86161: return pins[VK_PIN_OPTICAL_SUPPLY];
    case VK_HARDWARE_MPU9250: return pins[VK_PIN_MOTION_SUPPLY];
    case VK_HARDWARE_TMP117: return pins[VK_PIN_THERMOMETER_SUPPLY];
    case VK_HARDWARE_CARD:
    case VK_HARDWARE_EEPROM: return pins[VK_PIN_MEMORY_SUPPLY];
    default: return true;
    }
}

void vk_chips_follow(vk_chips *chips, bool powered, const bool pins[VK_PINS]) {
    for (vk_hardware hardware = 0; hardware < VK_HARDWARE_COUNT; hardware++) {
        vk_model *model = chips->models[hardware];
        if (model) vk_model_power(model, chips->wiring.now_ns, powered && is_switched_on(hardware, pins));
    }
    chips->ads129x.model.clock_error = pins[VK_PIN_ECG_CLOCK] ? CRYSTAL_ERROR : chips->ads129x_clock_error;
    chips->bq25120.input = pins[VK_PIN_CABLE];
    chips->bq25120.cd = pins[VK_PIN_CHARGER_CD];
}
