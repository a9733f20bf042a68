/* The I2C side of a chip whose first written byte points to a register. */
#ifndef VK_SIM_REGISTERS_H
#define VK_SIM_REGISTERS_H

#include "sim/chips/model.h"

typedef struct {
    uint16_t (*read)(vk_model *model, uint8_t address);
    bool (*write)(vk_model *model, uint8_t address, uint16_t value); /* False for no acknowledgement. */
    uint8_t width;  /* 1, or 2 for big-endian words. Half a word is not written. */
    uint8_t stride; /* How far the pointer moves after each register, */
    uint8_t fifo;   /* unless it is at this one, which is not 0. */
} vk_register_map;

typedef struct {
    const vk_register_map *map;
    int64_t ready_ns; /* Before this it acknowledges nothing. */
    uint8_t pointer;
} vk_register_port;

/* For the vk_model_kind of a model whose second member, after its vk_model, is a vk_register_port. */
#define VK_REGISTERS_ON_I2C .i2c_write = vk_registers_write, .i2c_read = vk_registers_read
bool vk_registers_write(vk_model *model, const uint8_t *bytes, size_t size);
bool vk_registers_read(vk_model *model, uint8_t *bytes, size_t size);

#endif
