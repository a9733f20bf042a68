#include "sim/chips/wiring.h"

#include <string.h>

enum { I2C_CLOCKS_A_BYTE = 9, SPI_PIECE_BYTES = 32 };

static void pass_until(vk_wiring *wiring, int64_t time_ns) {
    wiring->busy_ns += time_ns - wiring->now_ns;
    while (wiring->alarm_ns < time_ns) {
        if (wiring->now_ns < wiring->alarm_ns) wiring->now_ns = wiring->alarm_ns;
        wiring->time_passed(wiring->board);
    }
    if (wiring->now_ns < time_ns) wiring->now_ns = time_ns;
    if (wiring->time_passed) wiring->time_passed(wiring->board);
}

static vk_model *find(const vk_wiring *wiring, bool on_spi, uint8_t address) {
    for (size_t i = 0; i < wiring->model_count; i++) {
        vk_model *model = wiring->models[i];
        if (model->address == address && (on_spi ? !!model->kind->spi_exchange : !!model->kind->i2c_write))
            return model;
    }
    return NULL;
}

static vk_status i2c(void *user, uint8_t address, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size) {
    vk_wiring *wiring = user;
    vk_model *model = find(wiring, false, address);
    const int64_t byte_ns = I2C_CLOCKS_A_BYTE * VK_NS_PER_S / wiring->i2c_hz;
    const int64_t written_ns = wiring->now_ns + (int64_t)(1 + out_size) * byte_ns;
    const bool answered = model && vk_model_i2c(model, written_ns, out, out_size, in, in_size);
    pass_until(wiring, written_ns + (answered && in_size ? (int64_t)(1 + in_size) * byte_ns : 0));
    return answered ? VK_OK : VK_ERR_IO;
}

static void spi_select(void *user, uint8_t line, uint8_t mode, uint32_t max_hz, bool selected) {
    vk_wiring *wiring = user;
    vk_model *model = find(wiring, true, line);
    const uint32_t hz = max_hz < wiring->spi_hz ? max_hz : wiring->spi_hz;
    if (model) vk_model_select(model, wiring->now_ns, mode, hz, selected);
}

static void clock_the_others(vk_wiring *wiring, const vk_model *addressed) {
    for (size_t i = 0; i < wiring->model_count; i++) {
        vk_model *model = wiring->models[i];
        if (model == addressed || !model->kind->spi_exchange || !model->powered) continue;
        vk_model_advance(model, wiring->now_ns);
        model->kind->spi_exchange(model, 0xFF);
    }
}

static void spi_exchange(void *user, uint8_t line, const uint8_t *out, uint8_t *in, size_t size) {
    vk_wiring *wiring = user;
    vk_model *model = find(wiring, true, line);
    if (!model) {
        if (in) memset(in, 0xFF, size);
        pass_until(wiring, wiring->now_ns + (int64_t)size * 8 * VK_NS_PER_S / wiring->spi_hz);
        return;
    }
    for (size_t at = 0; at < size; at += SPI_PIECE_BYTES) {
        const size_t piece = size - at < SPI_PIECE_BYTES ? size - at : SPI_PIECE_BYTES;
        if (wiring->shared_spi) clock_the_others(wiring, model);
        pass_until(wiring, vk_model_exchange(model, wiring->now_ns, out ? out + at : NULL, in ? in + at : NULL, piece));
    }
}

static int64_t now_us(void *user) { return ((const vk_wiring *)user)->now_ns / VK_NS_PER_US; }

static void wait_us(void *user, uint32_t us) {
    vk_wiring *wiring = user;
    pass_until(wiring, wiring->now_ns + us * VK_NS_PER_US);
}

void vk_wiring_init(vk_wiring *wiring) {
    *wiring = (vk_wiring){.bus = {i2c, spi_select, spi_exchange, now_us, wait_us, wiring},
                          .i2c_hz = 400000,
                          .spi_hz = 8000000,
                          .alarm_ns = VK_NEVER_NS};
}

bool vk_wiring_attach(vk_wiring *wiring, vk_model *model) {
    if (wiring->model_count == VK_WIRING_MODELS) return false;
    wiring->models[wiring->model_count++] = model;
    vk_model_power(model, wiring->now_ns, true);
    return true;
}
