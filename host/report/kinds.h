/* The kinds of episode that a reader is shown, and their tallies. */
#ifndef VK_HOST_KINDS_H
#define VK_HOST_KINDS_H

#include "host/analysis/results.h"

/* The timelines that a kind appears on. */
enum {
    VK_OF_HEART = 1,
    VK_OF_PULSE = 2,
    VK_OF_BREATHING = 4,
    VK_OF_SLEEP = 8,
    VK_OF_ACTIVITY = 16,
    VK_OF_POSTURE = 32
};

/* What a kind's strip shows: the onset or the middle of its longest episode, or its cleanest. */
typedef enum { VK_SHOW_NONE, VK_SHOW_LONGEST, VK_SHOW_MIDDLE, VK_SHOW_CLEANEST } vk_showing;

typedef struct {
    const char *kind, *name;
    const char *tone; /* A class of the style sheet. */
    unsigned timelines;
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

/* Whether strong motion touches a stretch. */
bool vk_in_motion(const vk_results *results, double start_s, double end_s);

size_t vk_count_symptoms(const vk_recording *recording);

/* Whether a figure is unknown only because its signal was never recorded. A reader does not miss it. */
bool vk_lacks_signal(const vk_figure *figure);

#endif
