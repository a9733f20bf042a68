/* Evaluates a small dense network in integers, as training/network.py writes it: two rectified hidden layers and one
 * or a few scores. A weight takes one byte. */
#ifndef VK_DSP_NETWORK_H
#define VK_DSP_NETWORK_H

#include <stddef.h>
#include <stdint.h>

enum {
    VK_NETWORK_ONE = 256,   /* Inputs, hidden values, biases and the score are in 256ths. */
    VK_NETWORK_WIDEST = 64, /* Of a hidden layer. */
    VK_NETWORK_LAYERS = 3
};

typedef struct {
    const int8_t *weights; /* In 64ths: layer after layer, a row of inputs for each output. */
    const int16_t *biases;
    uint8_t widths[VK_NETWORK_LAYERS]; /* The inputs of each layer: multiples of 8. */
} vk_network;

/* Returns the score, and leaves the widths[2] values of the last hidden layer in `hidden`. Values saturate. */
int16_t vk_network_score(const vk_network *network, const int16_t *inputs, int16_t *hidden);

/* For a network that chooses among count + 1 answers: the log odds of each other answer against the first. */
void vk_network_scores(const vk_network *network, const int16_t *inputs, int16_t *hidden, int16_t *scores,
                       size_t count);

#endif
