/* A test image's main loop on QEMU's MPS2 boards: it plays the tape that was loaded beside it, and prints how that
 * went. */
#include "firmware/ports/cortex-m/core.h"
#include "firmware/ports/cortex-m/firmware.h"
#include "tests/firmware/qemu/tape.h"

enum { WRITE_TEXT = 0x04, EXIT = 0x18, EXIT_DONE = 0x20026 }; /* Semihosting. */

typedef enum { SAME, DIFFERENT, CRASHED } outcome;

enum { MAIN_FRAME_WORDS = 64 /* The top of the stack is in use while the rest is painted. */ };

#define PAINT 0xA5C35A3CU

extern const uint32_t vk_tape[]; /* image.ld gives it its address. */

static const uint32_t *head;
static vk_port port;
static vk_device *device;

static void print(uint32_t number) {
    char text[10] = {'='};
    for (int i = 8; i > 0; i--, number /= 16) text[i] = "0123456789abcdef"[number % 16];
    vk_semihost(WRITE_TEXT, (uintptr_t)text);
}

static void paint(volatile uint32_t *stack, const uint32_t *end) {
    while (stack != end) *stack++ = PAINT;
}

static uint32_t deepest_use(const uint32_t *stack, const uint32_t *end) {
    while (stack != end && *stack == PAINT) stack++;
    return (uint32_t)((uintptr_t)end - (uintptr_t)stack);
}

static _Noreturn void finish(outcome result) {
    print(result);
    print((uint32_t)((uintptr_t)head - (uintptr_t)vk_tape));
    print(deepest_use(vk_loop_stack, vk_loop_stack_end));
    print(deepest_use(vk_interrupt_stack, vk_interrupt_stack_end));
    for (;;) vk_semihost(EXIT, EXIT_DONE);
}

void vk_on_fault(void) { finish(CRASHED); }

const vk_port *vk_tape_board(void) { return NULL; }

uint32_t vk_tape_hear(UNUSED uint32_t word) { return *head++; }

const void *vk_tape_hear_bytes(UNUSED const void *bytes, size_t size) {
    const void *heard = head;
    head += (size + sizeof *head - 1) / sizeof *head;
    return heard;
}

void vk_tape_say(uint32_t word) {
    if (*head++ != word) finish(DIFFERENT);
}

void vk_tape_say_bytes(const void *bytes, size_t size) {
    vk_tape_say((uint32_t)size);
    const uint8_t *expected = vk_tape_hear_bytes(NULL, size), *said = bytes;
    for (size_t i = 0; i < size; i++)
        if (said[i] != expected[i]) finish(DIFFERENT);
}

void vk_on_interrupt(void) {
    const vk_interrupt line = head[1];
    head += 2;
    vk_tape_say(vk_firmware.interrupt(device, line));
}

/* A real one, so that the core stacks its registers as it would on a board. */
static inline void take_interrupts(void) {
    while (*head == VK_TAPE_INTERRUPT) {
        vk_interrupts_pending = 1;
        vk_barrier();
    }
}

void vk_tape_call(uint32_t call) {
    take_interrupts();
    vk_tape_say(call);
}

static void start(void) {
    vk_tape_make_port(&port);
    device = vk_firmware.init(&port);
}

/* Its buffer must not lie on the stack during a step. */
static __attribute__((noinline)) void play_gatt(vk_tape_entry entry) {
    const vk_gatt_characteristic which = *head++;
    const uint32_t argument = *head++;
    uint8_t value[VK_GATT_MOST_BYTES];
    size_t size = 0;
    if (entry == VK_TAPE_GATT_READ) vk_tape_say(vk_firmware.gatt_read(device, which, value, &size));
    if (entry == VK_TAPE_GATT_WRITE)
        vk_tape_say(vk_firmware.gatt_write(device, which, vk_tape_hear_bytes(NULL, argument), argument));
    if (entry == VK_TAPE_GATT_SUBSCRIBE) vk_tape_say(vk_firmware.gatt_subscribe(device, which, argument));
    vk_tape_say_bytes(value, size);
}

void vk_main(void) {
    head = vk_tape;
    paint(vk_loop_stack, vk_loop_stack_end - MAIN_FRAME_WORDS);
    paint(vk_interrupt_stack, vk_interrupt_stack_end);
    for (;;) {
        take_interrupts();
        const uint32_t entry = *head++;
        switch (entry) {
        case VK_TAPE_END: finish(SAME);
        case VK_TAPE_START: start(); break;
        case VK_TAPE_STEP: vk_tape_say_time(vk_firmware.step(device)); break;
        case VK_TAPE_LAP: print(vk_timer.value); break;
        case VK_TAPE_GATT_READ:
        case VK_TAPE_GATT_WRITE:
        case VK_TAPE_GATT_SUBSCRIBE: play_gatt(entry); break;
        default: finish(DIFFERENT);
        }
    }
}
