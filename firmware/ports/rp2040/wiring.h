/* Which GPIO does what. docs/kit.md has the same as a table and a drawing. */
#ifndef VK_RP2040_WIRING_H
#define VK_RP2040_WIRING_H

typedef enum {
    GP_UART_TX = 0, /* UART 0 */
    GP_UART_RX = 1,
    GP_LED_AMBER = 2,
    GP_LED_RED = 3,
    GP_SDA = 4, /* I2C 0 */
    GP_SCL = 5,
    GP_OPTICAL_INT = 6,
    GP_CHARGER_CD = 7,
    GP_CHARGER_PG = 8,
    GP_ECG_CLOCK = 9,
    GP_ECG_SCK = 10, /* SPI 1 */
    GP_ECG_MOSI = 11,
    GP_ECG_MISO = 12,
    GP_ECG_CS = 13,
    GP_ECG_DRDY = 14,
    GP_ECG_SUPPLY = 15,
    GP_CARD_MISO = 16, /* SPI 0 */
    GP_CARD_CS = 17,
    GP_CARD_SCK = 18,
    GP_CARD_MOSI = 19,
    GP_LEAD_OFF_PLUS = 20,
    GP_LEAD_OFF_MINUS = 21,
    GP_BUTTON = 22,
    GP_STEADY_SUPPLY = 23, /* On the Pico itself: high keeps its regulator switching steadily, with less ripple. */
    GP_LED_GREEN = 25,     /* On the Pico itself. */
    GP_ECG_ANALOG = 26     /* ADC 0 */
} vk_gpio;

#endif
