/* A timeline: one lane for each kind of thing, over the whole recording, in line with the charts. */
#ifndef VK_HOST_PAGE_LANES_H
#define VK_HOST_PAGE_LANES_H

#include "host/report/page/chart.h"

vk_chart vk_lanes_begin(const vk_page *page, const char *title, const char *detail);
void vk_lanes_end(const vk_chart *lanes);

/* Between these two, draw as on a chart. */
void vk_lane_begin(const vk_chart *lanes, const char *name, const char *tally);
void vk_lane_end(const vk_chart *lanes);

/* Nothing where there is no such episode. */
void vk_lane_of_kind(const vk_chart *lanes, const vk_episode_kind *kind);

#endif
