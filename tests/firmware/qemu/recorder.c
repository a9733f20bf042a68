#include "tests/firmware/qemu/recorder.h"

#include <stdio.h>

#include "tests/firmware/qemu/tape.h"
#include "tests/support/testing.h"

static FILE *file;
static const vk_port *board;
static vk_port port;

void recorder_open(const char *path) {
    file = fopen(path, "wb");
    if (!file) fail_msg("%s cannot be written", path);
}

void recorder_lap(void) { vk_tape_say(VK_TAPE_LAP); }

void recorder_close(void) {
    vk_tape_say(VK_TAPE_END);
    assert_false(ferror(file));
    assert_int_equal(fclose(file), 0);
}

const vk_port *vk_tape_board(void) { return board; }

void vk_tape_say(uint32_t word) {
    for (int shift = 0; shift < 32; shift += 8) putc_unlocked((uint8_t)(word >> shift), file);
}

void vk_tape_call(uint32_t call) { vk_tape_say(call); }

uint32_t vk_tape_hear(uint32_t word) {
    vk_tape_say(word);
    return word;
}

const void *vk_tape_hear_bytes(const void *bytes, size_t size) {
    if (size > 0) fwrite(bytes, 1, size, file);
    for (; size % sizeof(uint32_t) != 0; size++) putc_unlocked(0, file);
    return bytes;
}

void vk_tape_say_bytes(const void *bytes, size_t size) { vk_tape_hear_bytes(bytes, vk_tape_hear((uint32_t)size)); }

/* ---- The linker's --wrap sends the board's calls of the firmware through here. ---- */

#define WRAP(name)                                                                                                     \
    __typeof__(vk_##name) real_##name __asm__("__real_vk_" #name), taped_##name __asm__("__wrap_vk_" #name)

WRAP(device_init);
WRAP(device_step);
WRAP(device_interrupt);
WRAP(gatt_read);
WRAP(gatt_write);
WRAP(gatt_subscribe);

vk_device *taped_device_init(void *memory, size_t size, const vk_profile *profile, const vk_port *real_port) {
    board = real_port;
    vk_tape_say(VK_TAPE_START);
    vk_tape_make_port(&port);
    return real_device_init(memory, size, profile, &port);
}

int64_t taped_device_step(vk_device *device) {
    vk_tape_say(VK_TAPE_STEP);
    const int64_t next_us = real_device_step(device);
    vk_tape_say_time(next_us);
    return next_us;
}

bool taped_device_interrupt(vk_device *device, vk_interrupt line) {
    vk_tape_say(VK_TAPE_INTERRUPT);
    vk_tape_say(line);
    return vk_tape_hear(real_device_interrupt(device, line));
}

static void begin_access(vk_tape_entry entry, vk_gatt_characteristic which, size_t argument) {
    vk_tape_say(entry);
    vk_tape_say(which);
    vk_tape_say((uint32_t)argument);
}

static vk_status end_access(vk_status status, const uint8_t *value, size_t size) {
    vk_tape_say(status);
    vk_tape_say_bytes(value, size);
    return status;
}

vk_status taped_gatt_read(vk_device *device, vk_gatt_characteristic which, uint8_t *value, size_t *size) {
    begin_access(VK_TAPE_GATT_READ, which, 0);
    *size = 0;
    const vk_status status = real_gatt_read(device, which, value, size);
    return end_access(status, value, *size);
}

vk_status taped_gatt_write(vk_device *device, vk_gatt_characteristic which, const uint8_t *value, size_t size) {
    begin_access(VK_TAPE_GATT_WRITE, which, size);
    vk_tape_hear_bytes(value, size);
    return end_access(real_gatt_write(device, which, value, size), NULL, 0);
}

vk_status taped_gatt_subscribe(vk_device *device, vk_gatt_characteristic which, bool subscribed) {
    begin_access(VK_TAPE_GATT_SUBSCRIBE, which, subscribed);
    return end_access(real_gatt_subscribe(device, which, subscribed), NULL, 0);
}
