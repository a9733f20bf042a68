/* A profile on a Raspberry Pi Pico: the port, the vectors and the loop. */
#include <vitalkit/device.h>

#include "firmware/device/profile.h"
#include "firmware/ports/rp2040/adc.h"
#include "firmware/ports/rp2040/buses.h"
#include "firmware/ports/rp2040/gpio.h"
#include "firmware/ports/rp2040/serial.h"
#include "firmware/ports/rp2040/system.h"

/* Breakout boards have no switch for their supply, so the other roles have no pin. All are active high. */
static const struct {
    vk_pin role;
    vk_gpio pin;
} outputs[] = {{VK_PIN_LED_GREEN, GP_LED_GREEN}, {VK_PIN_LED_AMBER, GP_LED_AMBER},
               {VK_PIN_LED_RED, GP_LED_RED},     {VK_PIN_ECG_SUPPLY, GP_ECG_SUPPLY},
               {VK_PIN_ECG_CLOCK, GP_ECG_CLOCK}, {VK_PIN_CHARGER_CD, GP_CHARGER_CD}};

enum { OUTPUTS = sizeof outputs / sizeof outputs[0] };

static vk_device *device;

/* No battery keeps the calendar, so every reset stops it. */
static bool clock_is_set;
static int64_t clock_offset_us;

static bool read_pin(void *user, vk_pin role) {
    (void)user;
    switch (role) {
    case VK_PIN_BUTTON: return !vk_gpio_read(GP_BUTTON);
    case VK_PIN_CABLE: return !vk_gpio_read(GP_CHARGER_PG);
    case VK_PIN_LEAD_OFF: return vk_gpio_read(GP_LEAD_OFF_PLUS) || vk_gpio_read(GP_LEAD_OFF_MINUS);
    default: return false;
    }
}

static void write_pin(void *user, vk_pin role, bool active) {
    (void)user;
    for (size_t i = 0; i < OUTPUTS; i++)
        if (outputs[i].role == role) vk_gpio_write(outputs[i].pin, active);
}

static bool read_clock(void *user, int64_t *time_us) {
    *time_us = vk_rp_now_us(user) + clock_offset_us;
    return clock_is_set;
}

static void set_clock(void *user, int64_t time_us) {
    clock_offset_us = time_us - vk_rp_now_us(user);
    clock_is_set = true;
}

static vk_port port = {.bus = {vk_rp_i2c, vk_rp_spi_select, vk_rp_spi_exchange, vk_rp_now_us, vk_rp_wait_us},
                       .adc = {vk_rp_adc_start, vk_rp_adc_take, vk_rp_adc_stop},
                       .read_pin = read_pin,
                       .write_pin = write_pin,
                       .read_clock = read_clock,
                       .set_clock = set_clock,
                       .feed_watchdog = vk_rp_feed_watchdog,
                       .watchdog_ms = VK_RP_WATCHDOG_MS,
                       .hardware = "RP2040"};

static void on_pins(void) {
    if (vk_gpio_take_edge(GP_ECG_DRDY) && vk_device_interrupt(device, VK_INTERRUPT_ECG)) vk_rp_wake();
    if (vk_gpio_take_edge(GP_OPTICAL_INT) && vk_device_interrupt(device, VK_INTERRUPT_OPTICAL)) vk_rp_wake();
    if (vk_gpio_take_edge(GP_BUTTON)) vk_rp_wake();
    if (vk_gpio_take_edge(GP_CHARGER_PG)) vk_rp_wake();
}

static void start_pins(void) {
    vk_gpio_start();
    for (size_t i = 0; i < OUTPUTS; i++) vk_gpio_make_output(outputs[i].pin, false);
    vk_gpio_watch(GP_ECG_DRDY, VK_EDGE_FALLING);
    vk_gpio_watch(GP_OPTICAL_INT, VK_EDGE_FALLING);
    vk_gpio_watch(GP_BUTTON, VK_EDGE_EITHER);
    vk_gpio_watch(GP_CHARGER_PG, VK_EDGE_EITHER);
}

/* The boot stage has filled the memory. */
_Noreturn void vk_on_reset(void) {
    vk_rp_hold_interrupts();
    port.reset = vk_rp_start();
    port.serial_number = vk_rp_serial_number();
    start_pins();
    vk_rp_i2c_start();
    vk_rp_spi_start();
    vk_rp_serial_start(&port.serial, vk_image_profile->serial_bit_s, port.serial_number);
    device = vk_device_init(vk_image_memory, vk_image_profile->memory_size, vk_image_profile, &port);
    vk_rp_enable(VK_IRQ_PINS);
    vk_rp_allow_interrupts();
    for (;;) vk_rp_sleep_until(vk_device_step(device));
}

extern uint32_t vk_stack_end[];
typedef void handler(void);

__attribute__((section(".vectors"), used)) const struct {
    uint32_t *stack;
    handler *system[15], *interrupts[VK_IRQS];
} vk_vectors = {vk_stack_end,
                {vk_on_reset, vk_rp_on_fault, vk_rp_on_fault},
                {[VK_IRQ_ALARM] = vk_rp_on_alarm,
                 [VK_IRQ_USB] = vk_rp_on_usb,
                 [VK_IRQ_DMA] = vk_rp_on_dma,
                 [VK_IRQ_PINS] = on_pins,
                 [VK_IRQ_UART] = vk_rp_on_uart}};
