/* What the authors of findings share. */
#ifndef VK_HOST_SENTENCES_H
#define VK_HOST_SENTENCES_H

#include "host/report/findings.h"
#include "host/report/kinds.h"
#include "host/report/words.h"

typedef struct {
    const vk_results *results;
    vk_findings findings;
} vk_author;

/* Begins a finding, to which vk_add appends. */
void vk_begin_finding(vk_author *author, const char *topic, bool notable);
void vk_add(vk_author *author, const char *format, ...) VK_PRINTF(2);

/* Begins a finding about a figure. Where that is unknown, the finding says why, and the answer is false. */
bool vk_begin_figure(vk_author *author, const char *topic, const char *key);

/* A notable finding, where there are such episodes: "OPENING: 3 NOUNs, 12 min in all; the longest, at ..." */
void vk_find_episodes(vk_author *author, const char *topic, const char *kind, const char *opening, const char *noun);

/* Says how many of the episodes fell in strong motion, if any did. */
void vk_add_motion(vk_author *author, const char *kind, const char *noun);

void vk_find_in_heart(vk_author *author);
void vk_find_in_vitals(vk_author *author);

#endif
