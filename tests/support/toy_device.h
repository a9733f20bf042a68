/* A recorder with two streams whose samples follow from their numbers: two ECG leads whose clock is 0.3 % fast, and a
 * temperature every three minutes. */
#ifndef VK_TOY_DEVICE_H
#define VK_TOY_DEVICE_H

#include <vitalkit/record.h>

enum { TOY_ECG, TOY_TEMPERATURE };

#define TOY_TRUE_HZ 250.75
#define TOY_START_US INT64_C(4102444800250000) /* In the year 2100. */

typedef struct {
    vk_recorder recorder;
    vk_recorder_config config;
    vk_stream streams[2];
    vk_channel_state states[3];
    uint8_t buffers[3][2048];
} toy_device;

/* Fills in `config`, to be changed as needed and given to vk_recorder_init. */
void toy_prepare(toy_device *toy, vk_block_sink *sink, void *user);

int32_t toy_sample(int channel, int64_t frame);

/* Stamps and pushes these frames of ECG, at most `piece` at once. */
void toy_push_ecg(toy_device *toy, int64_t first, int64_t count, int64_t piece);

#endif
