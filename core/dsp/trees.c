#include "core/dsp/trees.h"

#include <stdbool.h>

static int16_t leaf_value(const vk_tree_node *node, const float *steps, const float *features) {
    while (node->feature != VK_TREE_LEAF) {
        const int feature = node->feature & ~VK_TREE_UNKNOWN_GOES_LEFT;
        const float value = features[feature], threshold = (float)node->value * steps[feature];
        /* Every comparison with NAN is false. */
        const bool left = node->feature & VK_TREE_UNKNOWN_GOES_LEFT ? !(value > threshold) : value <= threshold;
        node += left ? 1 : node->right;
    }
    return node->value;
}

void vk_trees_score(const vk_trees *trees, const float *features, float *scores) {
    for (int score = 0; score < trees->score_count; score++) scores[score] = trees->bases[score];
    const vk_tree_node *root = trees->nodes;
    for (int tree = 0, score = 0; tree < trees->tree_count; root += trees->sizes[tree++]) {
        scores[score] += (float)leaf_value(root, trees->steps, features) * trees->leaf_step;
        if (++score == trees->score_count) score = 0;
    }
}
