/* A timeline: one lane for each kind of episode, over the whole recording, in line with the charts. */
#ifndef VK_HOST_PAGE_LANES_H
#define VK_HOST_PAGE_LANES_H

#include "host/report/page/chart.h"

/* `timelines` is a sum of VK_OF_...; the heart's has the wearer's symptoms too. Nothing where no lane has anything. */
void vk_put_lanes(const vk_page *page, const char *title, unsigned timelines);

#endif
