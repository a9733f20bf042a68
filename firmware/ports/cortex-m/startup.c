/* From reset to vk_main. */
#include "firmware/ports/cortex-m/core.h"

enum {
    SYSTEM_HANDLERS = 15,
    START_FRAME_WORDS = 64,        /* The top of the stack is in use while the rest is painted. */
    FULL_ACCESS_TO_FPU = 15 << 20, /* Coprocessors 10 and 11. */
    TRAP_UNALIGNED = 1 << 3
};

#define PAINT 0xA5C35A3CU

extern const uint32_t vk_data_image[];
extern uint32_t vk_data[], vk_data_end[], vk_zeroed[], vk_zeroed_end[];
extern volatile uint32_t vk_core_configuration, vk_coprocessor_access;

typedef void handler(void);

/* With the optional faults left off, every fault becomes a hard fault, the third handler. */
__attribute__((section(".vectors"), used)) const struct {
    uint32_t *stack;
    handler *system[SYSTEM_HANDLERS], *first_interrupt;
} vk_vectors = {vk_interrupt_stack_end, {vk_on_reset, vk_on_fault, vk_on_fault}, vk_on_interrupt};

static uintptr_t words(const uint32_t *start, const uint32_t *end) {
    return ((uintptr_t)end - (uintptr_t)start) / sizeof *start;
}

static void fill(volatile uint32_t *start, uintptr_t count, uint32_t word) {
    while (count-- > 0) start[count] = word;
}

uint32_t vk_deepest_use(const uint32_t *stack, const uint32_t *end) {
    while (stack != end && *stack == PAINT) stack++;
    return (uint32_t)(words(stack, end) * sizeof *stack);
}

__attribute__((used)) void vk_start(void) {
#ifdef __ARM_FP
    vk_coprocessor_access |= FULL_ACCESS_TO_FPU;
#endif
#ifndef __ARM_FEATURE_UNALIGNED
    vk_core_configuration |= TRAP_UNALIGNED; /* Makes a larger core as strict as the Cortex-M0+ that it stands for. */
#endif
    vk_barrier();
    for (uintptr_t i = 0; i < words(vk_data, vk_data_end); i++) vk_data[i] = vk_data_image[i];
    fill(vk_zeroed, words(vk_zeroed, vk_zeroed_end), 0);
    fill(vk_loop_stack, words(vk_loop_stack, vk_loop_stack_end) - START_FRAME_WORDS, PAINT);
    fill(vk_interrupt_stack, words(vk_interrupt_stack, vk_interrupt_stack_end), PAINT);
    vk_main();
}
