#include "sim/chips/registers.h"

static vk_register_port *port_of(vk_model *model) { return (vk_register_port *)(model + 1); }

static uint8_t take_address(vk_register_port *port) {
    const uint8_t address = port->pointer;
    if (!port->map->fifo || address != port->map->fifo) port->pointer += port->map->stride;
    return address;
}

bool vk_registers_write(vk_model *model, const uint8_t *bytes, size_t size) {
    vk_register_port *port = port_of(model);
    const size_t width = port->map->width;
    if (model->now_ns < port->ready_ns) return false;
    if (size) port->pointer = bytes[0];
    for (size_t at = 1; at + width <= size; at += width) {
        const uint16_t value = (uint16_t)(width == 2 ? bytes[at] << 8 | bytes[at + 1] : bytes[at]);
        if (!port->map->write(model, take_address(port), value)) return false;
    }
    return true;
}

bool vk_registers_read(vk_model *model, uint8_t *bytes, size_t size) {
    vk_register_port *port = port_of(model);
    if (model->now_ns < port->ready_ns) return false;
    for (size_t at = 0; at < size;) {
        const uint16_t value = port->map->read(model, take_address(port));
        if (port->map->width == 2) bytes[at++] = (uint8_t)(value >> 8);
        if (at < size) bytes[at++] = (uint8_t)value;
    }
    return true;
}
