/* The client's end of a transfer: which cells to ask for, and the bytes in order as the holes are filled. */
#ifndef VK_CLIENT_INTAKE_H
#define VK_CLIENT_INTAKE_H

#include "core/link/fields.h"

enum { VK_CELLS_IN_HAND = 16 /* More are asked for when the device has only these left to send. */ };

typedef struct {
    uint32_t asked; /* The serial number of the wish that last named it; 0 while it is to be asked for. */
    uint8_t filled;
    uint8_t bytes[VK_PACKET_MOST_BYTES - 1];
} vk_intake_cell;

typedef struct {
    uint64_t origin; /* The offset of cell 0. */
    uint64_t size;   /* Of the recording, as last heard. */
    bool finished;
    uint8_t cell_bytes;
    uint8_t given;   /* Bytes of the first cell that have been handed on. */
    uint32_t first;  /* The first cell that has not been handed on whole. */
    uint32_t serial; /* Of the latest wish. */
    uint32_t arrived, lost;
    bool urgent; /* The device has, or will soon have, nothing to send of what is missing. */
    vk_intake_cell cells[VK_WINDOW_CELLS];
} vk_intake;

void vk_intake_begin(vk_intake *window, uint64_t origin, size_t cell_bytes, uint64_t size, bool finished);

/* Bytes of a cell, from its byte `from` on. The number counts modulo 128. */
void vk_intake_take(vk_intake *window, uint8_t number, size_t from, const uint8_t *bytes, size_t size);

/* The device has sent all that it could of the wishes up to this one. */
void vk_intake_take_extent(vk_intake *window, uint8_t serial, uint64_t size, bool finished);

/* The next bytes in order, which last until the next call; NULL if they have yet to come. */
const uint8_t *vk_intake_next(vk_intake *window, size_t *size);

bool vk_intake_should_wish(const vk_intake *window);
void vk_intake_wish(vk_intake *window, vk_packer *message);

#endif
