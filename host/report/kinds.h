/* The kinds of episode that a reader is shown, and their tallies. */
#ifndef VK_HOST_KINDS_H
#define VK_HOST_KINDS_H

#include "host/analysis/results.h"

/* Which of a kind's episodes gets the strip. */
typedef enum { VK_SHOW_NONE, VK_SHOW_LONGEST, VK_SHOW_CLEANEST } vk_showing;

typedef struct {
    const char *kind, *name;
    const char *tone; /* A class of the style sheet. */
    vk_showing showing;
} vk_episode_kind;

/* The gravest first. */
extern const vk_episode_kind vk_episode_kinds[];
extern const size_t vk_episode_kind_count;

typedef struct {
    size_t count, in_motion;
    double total_s, longest_s, longest_at_s;
} vk_tally;

vk_tally vk_tally_episodes(const vk_results *results, const char *kind);

/* The next episode of a kind after `after` (NULL: the first), or NULL. */
const vk_episode *vk_next_episode(const vk_results *results, const char *kind, const vk_episode *after);

/* Whether strong motion touches a stretch. */
bool vk_in_motion(const vk_results *results, double start_s, double end_s);

/* Whether the recording has an ECG or beat intervals. */
bool vk_has_heart(const vk_results *results);

#endif
