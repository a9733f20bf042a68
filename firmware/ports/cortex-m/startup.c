/* From reset to vk_main. */
#include "firmware/ports/cortex-m/core.h"

enum {
    SYSTEM_HANDLERS = 15,
    FULL_ACCESS_TO_FPU = 15 << 20, /* Coprocessors 10 and 11. */
    TRAP_UNALIGNED = 1 << 3
};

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

void vk_start(void) {
#ifdef __ARM_FP
    vk_coprocessor_access |= FULL_ACCESS_TO_FPU;
#endif
#ifndef __ARM_FEATURE_UNALIGNED
    vk_core_configuration |= TRAP_UNALIGNED; /* Makes a larger core as strict as the Cortex-M0+ that it stands for. */
#endif
    vk_barrier();
    for (uintptr_t i = 0; i < words(vk_data, vk_data_end); i++) vk_data[i] = vk_data_image[i];
    for (uintptr_t i = 0; i < words(vk_zeroed, vk_zeroed_end); i++) vk_zeroed[i] = 0;
    vk_timer.reload = vk_timer.value = UINT32_MAX;
    vk_timer.running = vk_interrupts_enabled = 1;
    vk_main();
}
