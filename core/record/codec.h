/* Lossless compression of frames, one at a time: an adaptive predictor, and a Rice code for what it gets wrong.
 * Both ends learn the same things from the samples, so nothing but the errors is sent. */
#ifndef VK_RECORD_CODEC_H
#define VK_RECORD_CODEC_H

#include <vitalkit/record.h>

/* Before each block. It keeps how large the errors were, which the encoder then sends as a first guess. */
void vk_codec_restart(vk_channel_state *states, size_t channel_count);

/* Adds a frame to the *bit_count bits in `bytes`; the rest of the last byte is zero. False if that would pass
 * most_bits, a multiple of 8: then the bits are as before, and the states need a restart. */
bool vk_codec_encode(vk_channel_state *states, size_t channel_count, const int32_t *frame, uint8_t *bytes,
                     uint32_t *bit_count, uint32_t most_bits);

/* A whole block's frames, one after the other. False if the bytes end too soon or hold something impossible. */
bool vk_codec_decode(const uint8_t *bytes, size_t size, size_t channel_count, int32_t *frames, size_t frame_count);

/* One frame of a block, in no more memory than a state for each channel. It decodes those before it anew. */
bool vk_codec_decode_frame(vk_channel_state *states, const uint8_t *bytes, size_t size, size_t channel_count,
                           size_t number, int32_t *frame);

#endif
