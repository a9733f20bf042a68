/* The RP2040 itself: resets, clocks, interrupts, time, sleep and the watchdog.
 * All interrupts have one priority, so no handler interrupts another. */
#ifndef VK_RP2040_SYSTEM_H
#define VK_RP2040_SYSTEM_H

#include <vitalkit/port.h>

enum { VK_RP_SYSTEM_HZ = 96000000, VK_RP_ADC_HZ = 48000000, VK_RP_WATCHDOG_MS = 4000 };

/* Bits of the reset controller. */
typedef enum {
    VK_RP_ADC = 1 << 0,
    VK_RP_DMA = 1 << 2,
    VK_RP_I2C0 = 1 << 3,
    VK_RP_IO = 1 << 5,
    VK_RP_PADS = 1 << 8,
    VK_RP_PLL_SYS = 1 << 12,
    VK_RP_SPI0 = 1 << 16,
    VK_RP_SPI1 = 1 << 17,
    VK_RP_TIMER = 1 << 21,
    VK_RP_UART0 = 1 << 22,
    VK_RP_USB = 1 << 24
} vk_rp_block;

typedef enum {
    VK_IRQ_ALARM = 0,
    VK_IRQ_USB = 5,
    VK_IRQ_DMA = 11,
    VK_IRQ_PINS = 13,
    VK_IRQ_UART = 20,
    VK_IRQS = 26
} vk_irq;

/* Puts a block through a reset, and waits until it is out of it. */
void vk_rp_reset(vk_rp_block block);

/* The clocks, the timer and the watchdog. Returns why the chip started. */
vk_reset vk_rp_start(void);

void vk_rp_enable(vk_irq irq);
static inline void vk_rp_hold_interrupts(void) { __asm__ volatile("cpsid i" ::: "memory"); }
static inline void vk_rp_allow_interrupts(void) { __asm__ volatile("cpsie i" ::: "memory"); }

int64_t vk_rp_now_us(void *user);
void vk_rp_wait_us(void *user, uint32_t us);

/* Stops the core until that time, or until a handler has called vk_rp_wake since the last sleep. */
void vk_rp_sleep_until(int64_t time_us);
void vk_rp_wake(void);
void vk_rp_on_alarm(void);

void vk_rp_feed_watchdog(void *user);
_Noreturn void vk_rp_on_fault(void);

/* The flash chip's unique number, as 16 hexadecimal digits. */
const char *vk_rp_serial_number(void);

#endif
