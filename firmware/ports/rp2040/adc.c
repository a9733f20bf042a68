/* The converter runs freely from the crystal, and DMA empties it into two buffers in turn. A sample's conversions are
 * spread evenly over its period, which also filters what lies above half the rate. */
#include "firmware/ports/rp2040/adc.h"

#include <stdatomic.h>

#include "firmware/ports/rp2040/gpio.h"
#include "firmware/ports/rp2040/system.h"

static volatile struct { uint32_t cs, result, fcs, fifo, div; } *const adc = (void *)0x4004C000;
static volatile struct { uint32_t from, to, count, ctrl_trigger; } *const dma = (void *)0x50000000;
static volatile struct { uint32_t intr, inte, intf, ints; } *const dma_interrupt = (void *)0x50000400;

enum { ADC_ON = 1 << 0, RUN_FREELY = 1 << 3, READY = 1 << 8, FRACTION_BITS = 8, MOST_CYCLES = 65536 };
enum { FIFO_ON = 1 << 0, ASK_DMA = 1 << 3, AT_ONE_VALUE = 1 << 24, FIFO_EMPTY = 1 << 8 };
enum { DMA_ON = 1 << 0, HALF_WORDS = 1 << 2, STEP_TARGET = 1 << 5, PACED_BY_ADC = 36 << 15, CHANNEL_0 = 1 };
enum { MOST_SAMPLES = 100, MOST_CONVERSIONS = 16, QUEUED_BATCHES = 16 /* The kit's 1.6 s outlast any card's pause. */ };

static struct {
    volatile uint16_t raw[2][MOST_SAMPLES * MOST_CONVERSIONS];
    uint16_t samples[QUEUED_BATCHES][MOST_SAMPLES];
    vk_adc_batch queue[QUEUED_BATCHES];
    volatile uint32_t written, taken;
    uint32_t lost, half_sample_us;
    uint16_t batch;
    uint8_t conversions, filling;
} state;

static void fill_next_buffer(void) {
    state.filling ^= 1;
    dma->to = (uint32_t)(uintptr_t)state.raw[state.filling];
    dma->count = (uint32_t)state.batch * state.conversions;
    dma->ctrl_trigger = DMA_ON | HALF_WORDS | STEP_TARGET | PACED_BY_ADC;
}

static void queue_batch(const volatile uint16_t *raw, int64_t end_us) {
    uint16_t *samples = state.samples[state.written % QUEUED_BATCHES];
    for (size_t i = 0; i < state.batch; i++) {
        uint32_t sum = 0;
        for (int k = 0; k < state.conversions; k++) sum += *raw++;
        samples[i] = (uint16_t)(state.conversions == 1 ? sum : (sum + 2) / 4);
    }
    state.queue[state.written % QUEUED_BATCHES] =
        (vk_adc_batch){samples, state.batch, state.lost, end_us - state.half_sample_us};
    state.lost = 0;
    state.written++;
}

/* The converter's own FIFO bridges the time until this runs. One place stays free for the batch last taken. */
void vk_rp_on_dma(void) {
    if (!(dma_interrupt->ints & CHANNEL_0)) return;
    const int64_t end_us = vk_rp_now_us(NULL);
    dma_interrupt->ints = CHANNEL_0;
    fill_next_buffer();
    if (state.written - state.taken < QUEUED_BATCHES - 1)
        queue_batch(state.raw[state.filling ^ 1], end_us);
    else
        state.lost += state.batch;
    vk_rp_wake();
}

/* An open analog pin gives numbers too. What tells of an AD8232 is that it drives its lead-off pins. */
static bool has_front_end(void) {
    const bool plus = vk_gpio_is_driven(GP_LEAD_OFF_PLUS), minus = vk_gpio_is_driven(GP_LEAD_OFF_MINUS);
    return plus || minus;
}

vk_status vk_rp_adc_start(void *user, uint16_t rate_hz, uint8_t conversions, uint16_t batch) {
    const uint32_t conversions_hz = (uint32_t)rate_hz * conversions;
    if (batch > MOST_SAMPLES || conversions > MOST_CONVERSIONS || conversions_hz <= VK_RP_ADC_HZ / MOST_CYCLES)
        return VK_ERR_ARGUMENT;
    if (!has_front_end()) return VK_ERR_IO;
    vk_rp_adc_stop(user);
    state.batch = batch;
    state.conversions = conversions;
    state.half_sample_us = (conversions - 1U) * 500000 / conversions_hz;

    vk_gpio_make_analog(GP_ECG_ANALOG);
    vk_gpio_make_output(GP_STEADY_SUPPLY, true);
    adc->cs = ADC_ON;
    while (!(adc->cs & READY)) continue;
    while (!(adc->fcs & FIFO_EMPTY)) (void)adc->fifo;
    adc->div = (uint32_t)(((uint64_t)(VK_RP_ADC_HZ - conversions_hz) << FRACTION_BITS) / conversions_hz);
    adc->fcs = FIFO_ON | ASK_DMA | AT_ONE_VALUE;
    dma->from = (uint32_t)(uintptr_t)&adc->fifo;
    dma_interrupt->inte = CHANNEL_0;
    fill_next_buffer();
    atomic_signal_fence(memory_order_release);
    vk_rp_enable(VK_IRQ_DMA);
    adc->cs = ADC_ON | RUN_FREELY;
    return VK_OK;
}

bool vk_rp_adc_take(void *user, vk_adc_batch *batch) {
    (void)user;
    if (state.taken == state.written) return false;
    atomic_signal_fence(memory_order_acquire);
    *batch = state.queue[state.taken % QUEUED_BATCHES];
    state.taken++;
    return true;
}

/* Nothing else uses DMA, so a reset is the simplest way to end its transfer. */
void vk_rp_adc_stop(void *user) {
    (void)user;
    vk_rp_hold_interrupts();
    vk_rp_reset(VK_RP_DMA);
    vk_rp_reset(VK_RP_ADC);
    state.written = state.taken = state.lost = 0;
    vk_rp_allow_interrupts();
    vk_gpio_write(GP_STEADY_SUPPLY, false);
}
