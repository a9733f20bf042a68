/* What every Cortex-M has, and what its start needs of the rest of an image. */
#ifndef VK_PORTS_CORE_H
#define VK_PORTS_CORE_H

#include <stdint.h>

#define UNUSED __attribute__((unused))

/* image.ld gives these their addresses. The main loop and the interrupt have a stack each, so that the deepest use of
 * each can be read, and added, whether or not the two ever met. */
extern uint32_t vk_loop_stack[], vk_loop_stack_end[], vk_interrupt_stack[], vk_interrupt_stack_end[];
extern volatile uint32_t vk_interrupts_enabled, vk_interrupts_pending;
extern volatile struct vk_timer { uint32_t running, value, reload; } vk_timer; /* The board's; it counts down. */

/* From processor.S. */
_Noreturn void vk_on_reset(void);
void vk_barrier(void); /* What was written to the core's registers has taken effect. */
void vk_semihost(uint32_t operation, uintptr_t argument);

/* From startup.c. */
_Noreturn void vk_start(void);

/* From the image. */
_Noreturn void vk_main(void);
_Noreturn void vk_on_fault(void);
void vk_on_interrupt(void);

#endif
