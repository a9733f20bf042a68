#include "firmware/ports/rp2040/system.h"

typedef struct {
    uint32_t ctrl, div, selected;
} clock_generator;

static volatile struct { clock_generator outputs[4], ref, sys, peri, usb, adc; } *const clocks = (void *)0x40008000;

static volatile struct { uint32_t reset, wdsel, done; } *const resets = (void *)0x4000C000;
static volatile struct { uint32_t frce_on, frce_off, wdsel; } *const power_sequence = (void *)0x40010000;
static volatile struct { uint32_t ctrl, status, dormant, startup; } *const crystal = (void *)0x40024000;
static volatile struct { uint32_t cs, pwr, fbdiv, prim; } *const pll = (void *)0x40028000;
static volatile struct { uint32_t ctrl, load, reason, scratch[8], tick; } *const watchdog = (void *)0x40058000;
static volatile uint32_t *const interrupt_enable = (void *)0xE000E100;

static volatile struct {
    uint32_t latched[4], alarm[4], armed, raw_high, raw_low, dbgpause, pause, intr, inte;
} *const timer = (void *)0x40054000;

#define READY (1U << 31) /* The crystal is stable; the PLL is locked. */

enum {
    CRYSTAL_MHZ = 12,
    CRYSTAL_ON = 0xFAB << 12 | 0xAA0,
    CRYSTAL_STARTUP = 3000,            /* In 256 cycles: 64 ms, which slow crystals on other makers' boards need. */
    FEEDBACK = 96,                     /* 1152 MHz, */
    POST_DIVIDERS = 6 << 16 | 2 << 12, /* and 96 MHz. USB needs a system that is faster than itself. */
    PLL_POST_DIVIDERS_OFF = 1 << 3,
    PLL_MODULATOR_OFF = 1 << 2
};
enum { REF_FROM_CRYSTAL = 2, SYS_FROM_REF = 0, SYS_FROM_PLL = 1, FROM_PLL = 1 << 5, RUN = 1 << 11, HALVE = 2 << 8 };
enum { TICK_ON = 1 << 9, ALARM_0 = 1, ALL_BUT_THE_OSCILLATORS = 0x1FFFC };
enum { RAN_OUT = 1 << 0, FORCED = 1 << 1, WATCHDOG_ON = 1 << 30 };

#define WATCHDOG_TRIGGER (1U << 31)
#define HAS_RUN 0x766B6974U /* The ROM also restarts through the watchdog, after flashing, but leaves no such mark. */

static volatile bool woken;

void vk_rp_reset(vk_rp_block block) {
    resets->reset |= block;
    resets->reset &= ~(uint32_t)block;
    while (!(resets->done & block)) continue;
}

static void choose_source(volatile clock_generator *clock, uint32_t source) {
    clock->ctrl = source;
    while (clock->selected != 1U << source) continue;
}

/* A generator's source may change only while it stands still. */
static void run_at_48_mhz(volatile clock_generator *clock) {
    clock->div = HALVE;
    clock->ctrl = FROM_PLL;
    clock->ctrl = FROM_PLL | RUN;
}

static void start_clocks(void) {
    crystal->startup = CRYSTAL_STARTUP;
    crystal->ctrl = CRYSTAL_ON;
    while (!(crystal->status & READY)) continue;
    choose_source(&clocks->ref, REF_FROM_CRYSTAL);
    choose_source(&clocks->sys, SYS_FROM_REF);

    vk_rp_reset(VK_RP_PLL_SYS);
    pll->fbdiv = FEEDBACK;
    pll->pwr = PLL_MODULATOR_OFF | PLL_POST_DIVIDERS_OFF;
    while (!(pll->cs & READY)) continue;
    pll->prim = POST_DIVIDERS;
    pll->pwr = PLL_MODULATOR_OFF;

    choose_source(&clocks->sys, SYS_FROM_PLL);
    clocks->peri.ctrl = RUN;
    run_at_48_mhz(&clocks->usb);
    run_at_48_mhz(&clocks->adc);
}

static vk_reset start_watchdog(void) {
    const uint32_t reason = watchdog->scratch[0] == HAS_RUN ? watchdog->reason : 0;
    watchdog->scratch[0] = HAS_RUN;
    power_sequence->wdsel = ALL_BUT_THE_OSCILLATORS;
    vk_rp_feed_watchdog(NULL);
    watchdog->ctrl |= WATCHDOG_ON; /* The other bits pause it for a debugger. */
    if (reason & FORCED) return VK_RESET_CRASH;
    return reason & RAN_OUT ? VK_RESET_WATCHDOG : VK_RESET_POWER;
}

vk_reset vk_rp_start(void) {
    start_clocks();
    watchdog->tick = TICK_ON | CRYSTAL_MHZ;
    vk_rp_reset(VK_RP_TIMER);
    timer->inte = ALARM_0;
    vk_rp_enable(VK_IRQ_ALARM);
    return start_watchdog();
}

void vk_rp_enable(vk_irq irq) { *interrupt_enable = 1U << irq; }

/* The latched registers are not safe where an interrupt also reads the time. */
int64_t vk_rp_now_us(void *user) {
    (void)user;
    for (;;) {
        const uint32_t high = timer->raw_high, low = timer->raw_low;
        if (timer->raw_high == high) return (int64_t)high << 32 | low;
    }
}

void vk_rp_wait_us(void *user, uint32_t us) {
    (void)user;
    for (const uint32_t start = timer->raw_low; timer->raw_low - start <= us;) continue;
}

/* An interrupt between the test and the WFE leaves an event behind, so the WFE returns at once. */
void vk_rp_sleep_until(int64_t time_us) {
    timer->alarm[0] = (uint32_t)time_us;
    while (!woken && vk_rp_now_us(NULL) < time_us) __asm__ volatile("wfe" ::: "memory");
    woken = false;
}

void vk_rp_wake(void) { woken = true; }

void vk_rp_on_alarm(void) {
    timer->intr = ALARM_0;
    vk_rp_wake();
}

void vk_rp_feed_watchdog(void *user) {
    (void)user;
    watchdog->load = 2 * VK_RP_WATCHDOG_MS * 1000; /* It counts twice each microsecond (erratum E1). */
}

void vk_rp_on_fault(void) {
    watchdog->ctrl = WATCHDOG_TRIGGER;
    for (;;) continue;
}
