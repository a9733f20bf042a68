#include "sim/chips/adc_model.h"

#define CONVERTING_UA 750.0
#define CONVERSION_S 5e-6
#define NOISE_COUNTS 1.0 /* Of one conversion. Summing 16 makes the signal 16 times larger, and this 4 times. */

static void reset(vk_model *model) { ((vk_adc_model *)model)->samples.next_ns = VK_NEVER_NS; }

void vk_adc_model_init(vk_adc_model *adc, const vk_body *body, uint64_t seed) {
    static const vk_model_kind kind = {.reset = reset, .lose_power = reset};
    *adc = (vk_adc_model){.reference_v = 3.3, .samples.next_ns = VK_NEVER_NS};
    vk_model_init(&adc->model, &kind, 0, body, seed);
    adc->model.clock_error = 0.0064;
}

void vk_adc_model_run(vk_adc_model *adc, int64_t now_ns, uint32_t rate_hz, unsigned conversions) {
    vk_model_advance(&adc->model, now_ns);
    if (!adc->model.powered) return;
    const int64_t period_ns = rate_hz ? vk_model_duration_ns(&adc->model, 1.0 / rate_hz) : 0;
    adc->samples = (vk_ticker){rate_hz ? now_ns + period_ns : VK_NEVER_NS, period_ns};
    adc->conversions = conversions;
    vk_model_draw(&adc->model, now_ns, CONVERTING_UA * CONVERSION_S * conversions * rate_hz);
}

int64_t vk_adc_model_ready_ns(const vk_adc_model *adc, size_t count) {
    return adc->model.fault == VK_FAULT_SILENT ? VK_NEVER_NS : vk_ticker_time_ns(&adc->samples, (int64_t)count);
}

size_t vk_adc_model_take(vk_adc_model *adc, int64_t now_ns, uint16_t *samples, size_t count) {
    const int32_t full_scale = adc->conversions == 16 ? 16384 : 4096;
    size_t taken = 0;
    for (; taken < count && vk_adc_model_ready_ns(adc, 1) <= now_ns; taken++) {
        const double volts = vk_model_sense(&adc->model, VK_BODY_ECG_1, adc->samples.next_ns);
        const double counts =
            volts / adc->reference_v * full_scale + NOISE_COUNTS * vk_random_normal(&adc->model.random);
        samples[taken] =
            (uint16_t)(adc->model.fault == VK_FAULT_ALL_ONES ? full_scale - 1 : vk_quantise(counts, 0, full_scale - 1));
        adc->samples.next_ns += adc->samples.period_ns;
    }
    return taken;
}
