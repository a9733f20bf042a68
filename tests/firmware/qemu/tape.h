/* A tape holds all that passed between the firmware and its board, in order. The PC records one from the simulator.
 * An image plays it: it is given the same answers, and must say the same things. */
#ifndef VK_TESTS_TAPE_H
#define VK_TESTS_TAPE_H

#include <vitalkit/device.h>

/* A tape is little-endian words, and runs of bytes padded to words. Each entry begins with one of these, or with the
 * number of one of the port's functions. */
typedef enum {
    VK_TAPE_END,
    VK_TAPE_START, /* The processor comes out of reset. */
    VK_TAPE_STEP,
    VK_TAPE_INTERRUPT, /* line; may also come before a call of the port, in the middle of a step */
    VK_TAPE_GATT_READ,
    VK_TAPE_GATT_WRITE,
    VK_TAPE_GATT_SUBSCRIBE,
    VK_TAPE_LAP, /* The image reads its stopwatch. */
    VK_TAPE_PORT
} vk_tape_entry;

/* ---- What the recorder and the player each define. ---- */

/* The board behind the port while recording; NULL while playing. */
const vk_port *vk_tape_board(void);

/* Begins an entry for a call of the port. */
void vk_tape_call(uint32_t call);

/* What the firmware says: it is recorded, or held against the tape. */
void vk_tape_say(uint32_t word);
void vk_tape_say_bytes(const void *bytes, size_t size);

/* What the firmware hears: the argument is recorded and returned, or what the tape has is. */
uint32_t vk_tape_hear(uint32_t word);
const void *vk_tape_hear_bytes(const void *bytes, size_t size);

/* ---- What they share. ---- */

/* A port with the board's properties, whose every call goes by the tape. */
void vk_tape_make_port(vk_port *port);

void vk_tape_say_time(int64_t time_us);

#endif
