/* Two filters that make one ECG lead fit to draw without changing its waves. Use them in this order: mains, baseline.
 * Both work in place, on counts of any size, give the same answer whatever the pieces, and keep VK_MISSING.
 * They clip at +-2^24 counts. */
#ifndef VK_TRACE_H
#define VK_TRACE_H

#include <stddef.h>
#include <stdint.h>

#include <vitalkit/signal.h>
#include <vitalkit/status.h>

enum { VK_MAINS_SETTLES_MS = 2000 };

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[608];
    int64_t alignment;
} vk_mains;

/* From 50 Hz to 100 kHz. A hum above 0.48 of the rate is left alone. */
vk_status vk_mains_init(vk_mains *mains, uint32_t rate_millihertz);

/* Subtracts the 50 or 60 Hz hum, up to 1.2 Hz off its nominal frequency, that the last 1.6 s have shown. There is no
 * delay; a hum is gone within VK_MAINS_SETTLES_MS of its start. A signal without hum is not changed. */
void vk_mains_filter(vk_mains *mains, int32_t *samples, size_t count);

/* The frequency that is being removed, by the nominal rate; 0 while there is none. */
float vk_mains_frequency_hz(const vk_mains *mains);

/* Private memory, sized here only so that callers need no heap. */
typedef union {
    unsigned char bytes[840 + 3 * sizeof(void *)];
    int64_t alignment;
} vk_baseline;

/* In samples: 3.3 s where the rate is a multiple of 25 Hz, and never over 5 s. */
size_t vk_baseline_delay(uint32_t rate_millihertz);

/* From 50 Hz to 100 kHz. `waiting` is the caller's room for vk_baseline_delay() samples. */
vk_status vk_baseline_init(vk_baseline *baseline, uint32_t rate_millihertz, int32_t *waiting, size_t room);

/* Removes the offset and the wander below 0.4 Hz. Samples come out vk_baseline_delay() late, so the first are
 * VK_MISSING; to flush, filter that many VK_MISSING. */
void vk_baseline_filter(vk_baseline *baseline, int32_t *samples, size_t count);

#endif
