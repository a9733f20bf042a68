/* The RP2040's pins: what each is connected to inside, its pull, its level and its edges. */
#ifndef VK_RP2040_GPIO_H
#define VK_RP2040_GPIO_H

#include <stdbool.h>

#include "firmware/ports/rp2040/wiring.h"

typedef enum { VK_GPIO_SPI = 1, VK_GPIO_UART = 2, VK_GPIO_I2C = 3, VK_GPIO_PLAIN = 5 } vk_gpio_function;
typedef enum { VK_PULL_NONE = 0, VK_PULL_DOWN = 1 << 2, VK_PULL_UP = 1 << 3 } vk_pull;
typedef enum { VK_EDGE_FALLING = 1 << 2, VK_EDGE_EITHER = 3 << 2 } vk_edge;

void vk_gpio_start(void);

void vk_gpio_connect(vk_gpio pin, vk_gpio_function function, vk_pull pull);
void vk_gpio_make_analog(vk_gpio pin);
void vk_gpio_make_output(vk_gpio pin, bool high);

bool vk_gpio_read(vk_gpio pin);
void vk_gpio_write(vk_gpio pin, bool high);
void vk_gpio_release(vk_gpio pin); /* An output becomes an input that is pulled up. */

/* Whether something outside holds the pin against a pull either way. Leaves it an input that is pulled down. */
bool vk_gpio_is_driven(vk_gpio pin);

/* Makes the pin an input that is pulled up, and lets such edges raise VK_IRQ_PINS. */
void vk_gpio_watch(vk_gpio pin, vk_edge edge);
bool vk_gpio_take_edge(vk_gpio pin);

#endif
