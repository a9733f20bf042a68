/* Evaluates a small ensemble of boosted trees, as training/trees.py writes it. */
#ifndef VK_TREES_H
#define VK_TREES_H

#include <stdint.h>

enum { VK_TREE_LEAF = 127, VK_TREE_UNKNOWN_GOES_LEFT = 128 };

/* A fork's left child follows it, and takes the values up to its threshold. */
typedef struct {
    uint8_t feature; /* Or VK_TREE_LEAF. May carry VK_TREE_UNKNOWN_GOES_LEFT. */
    uint8_t right;   /* How many nodes on the right child is. */
    int16_t value;   /* A threshold in its feature's steps, or a leaf's score in leaf steps. */
} vk_tree_node;

typedef struct {
    const vk_tree_node *nodes; /* Tree after tree. Tree n adds to score n % score_count. */
    const uint8_t *sizes;      /* The nodes of each tree. */
    const float *steps;        /* One for each feature. */
    const float *bases;        /* One for each score. */
    float leaf_step;
    uint16_t tree_count;
    uint8_t score_count;
} vk_trees;

/* Gives score_count scores: one for a regressor, one for two classes (the log odds of the second), else one a class
 * (log probabilities but for a common offset). A feature that is NAN is unknown. */
void vk_trees_score(const vk_trees *trees, const float *features, float *scores);

#endif
