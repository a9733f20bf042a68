#include "sim/chips/model.h"

#include <math.h>
#include <string.h>

enum { IDLE_LINE = 0xFF /* Data lines are pulled up. */ };

void vk_model_init(vk_model *model, const vk_model_kind *kind, uint8_t address, const vk_body *body, uint64_t seed) {
    *model = (vk_model){.kind = kind, .address = address, .body = body, .random = {seed}};
}

void vk_model_advance(vk_model *model, int64_t now_ns) {
    if (now_ns <= model->now_ns) return;
    model->now_ns = now_ns;
    if (model->powered && model->kind->catch_up) model->kind->catch_up(model);
}

void vk_model_draw(vk_model *model, int64_t time_ns, double current_ua) {
    if (time_ns > model->charged_ns) {
        model->charge_uc += model->current_ua * (double)(time_ns - model->charged_ns) * 1e-9;
        model->charged_ns = time_ns;
    }
    model->current_ua = current_ua;
}

double vk_model_charge_uc(vk_model *model, int64_t now_ns) {
    vk_model_advance(model, now_ns);
    vk_model_draw(model, model->now_ns, model->current_ua);
    return model->charge_uc;
}

void vk_model_power(vk_model *model, int64_t now_ns, bool on) {
    vk_model_advance(model, now_ns);
    if (on == model->powered) return;
    model->powered = on;
    if (on) {
        model->powered_ns = model->now_ns;
        model->kind->reset(model);
    } else {
        if (model->kind->lose_power) model->kind->lose_power(model);
        vk_model_draw(model, model->now_ns, 0);
    }
}

static bool is_there(const vk_model *model) { return model->powered && model->fault != VK_FAULT_SILENT; }

bool vk_model_i2c(vk_model *model, int64_t now_ns, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size) {
    vk_model_advance(model, now_ns);
    if (!is_there(model) || !model->kind->i2c_write) return false;
    if ((out_size || !in_size) && !model->kind->i2c_write(model, out, out_size)) return false;
    if (!in_size) return true;
    if (!model->kind->i2c_read(model, in, in_size)) return false;
    if (model->fault == VK_FAULT_ALL_ONES) memset(in, IDLE_LINE, in_size);
    return true;
}

void vk_model_select(vk_model *model, int64_t now_ns, uint8_t mode, uint32_t hz, bool selected) {
    vk_model_advance(model, now_ns);
    if (hz != model->spi_hz) model->spi_byte_ns = 8 * VK_NS_PER_S / hz;
    model->spi_hz = hz;
    model->wrong_mode = !(model->kind->spi_modes >> mode & 1);
    if (selected == model->selected) return;
    model->selected = selected;
    if (is_there(model) && model->kind->spi_select) model->kind->spi_select(model);
}

/* A model sees each byte at the time of its end, and catches up only between calls: a result holds still while it is
 * shifted out. */
int64_t vk_model_exchange(vk_model *model, int64_t now_ns, const uint8_t *out, uint8_t *in, size_t size) {
    vk_model_advance(model, now_ns);
    const bool listens = is_there(model) && !model->wrong_mode && model->kind->spi_exchange;
    const bool speaks = model->selected && model->fault != VK_FAULT_ALL_ONES;
    const int64_t start_ns = model->now_ns;
    for (size_t i = 0; i < size; i++) {
        model->now_ns += model->spi_byte_ns;
        const uint8_t answer = listens ? model->kind->spi_exchange(model, out ? out[i] : IDLE_LINE) : IDLE_LINE;
        if (in) in[i] = speaks ? answer : IDLE_LINE;
    }
    const int64_t end_ns = model->now_ns;
    model->now_ns = start_ns;
    vk_model_advance(model, end_ns);
    return end_ns;
}

bool vk_model_interrupting(vk_model *model, int64_t now_ns) {
    vk_model_advance(model, now_ns);
    return is_there(model) && model->kind->interrupting && model->kind->interrupting(model);
}

int64_t vk_model_next_interrupt_ns(vk_model *model, int64_t now_ns) {
    vk_model_advance(model, now_ns);
    return is_there(model) && model->kind->next_interrupt_ns ? model->kind->next_interrupt_ns(model) : VK_NEVER_NS;
}

double vk_model_sense(const vk_model *model, vk_body_signal signal, int64_t time_ns) {
    return model->body ? model->body->sense(model->body->self, signal, (double)time_ns * 1e-9) : (double)NAN;
}

int64_t vk_model_duration_ns(const vk_model *model, double nominal_s) {
    return (int64_t)(nominal_s * 1e9 / (1 + model->clock_error) + 0.5);
}

int32_t vk_quantise(double counts, int32_t lowest, int32_t highest) {
    if (counts >= highest) return highest;
    if (counts > lowest) return (int32_t)(counts - lowest + 0.5) + lowest;
    return lowest;
}

int64_t vk_ticker_take(vk_ticker *ticker, int64_t now_ns) {
    if (now_ns < ticker->next_ns) return 0;
    const int64_t late_ns = now_ns - ticker->next_ns;
    const int64_t ticks = late_ns < ticker->period_ns ? 1 : late_ns / ticker->period_ns + 1;
    ticker->next_ns += ticks * ticker->period_ns;
    return ticks;
}

int64_t vk_ticker_time_ns(const vk_ticker *ticker, int64_t ticks) {
    return ticks <= 1 || ticker->next_ns == VK_NEVER_NS ? ticker->next_ns
                                                        : ticker->next_ns + (ticks - 1) * ticker->period_ns;
}
