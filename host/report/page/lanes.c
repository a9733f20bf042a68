#include "host/report/page/lanes.h"

#include <math.h>

vk_chart vk_lanes_begin(const vk_page *page, const char *title, const char *detail) {
    vk_begin_figure_with_caption(page, "class=lanes", title, detail);
    return (vk_chart){.page = page, .x = {0, fmax(page->recording->duration_s, 1)}};
}

void vk_lanes_end(const vk_chart *lanes) {
    vk_put(lanes->page, "<svg class=\"axis\" aria-hidden=\"true\">");
    vk_chart_ticks(lanes);
    vk_put(lanes->page, "</svg></figure>\n");
}

void vk_lane_begin(const vk_chart *lanes, const char *name, const char *tally) {
    vk_put(lanes->page, "<p><span>%s</span><span>%s</span></p>", name, tally);
    vk_put(lanes->page, "<svg viewBox=\"0 0 %d %d\" preserveAspectRatio=\"none\" aria-hidden=\"true\">", VK_CHART_WIDTH,
           VK_CHART_HEIGHT);
}

void vk_lane_end(const vk_chart *lanes) { vk_put(lanes->page, "</svg>"); }

void vk_lane_of_kind(const vk_chart *lanes, const vk_episode_kind *kind) {
    const vk_tally tally = vk_tally_episodes(lanes->page->results, kind->kind);
    if (tally.count == 0) return;
    const vk_words moving = vk_say(" (%zu in strong motion)", tally.in_motion);
    const vk_words words =
        vk_say("%s%s · %s · %s", vk_say_number((double)tally.count, 0).text,
               tally.in_motion && kind->showing != VK_SHOW_NONE ? moving.text : "", vk_say_duration(tally.total_s).text,
               vk_say_share(100 * tally.total_s / lanes->x.high).text);
    vk_lane_begin(lanes, kind->name, words.text);
    vk_chart_shade(lanes, vk_say("tick %s", kind->tone).text, kind->kind);
    vk_lane_end(lanes);
}
