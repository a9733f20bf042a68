#include "host/report/page/lanes.h"

#include <math.h>

static void begin_lane(const vk_chart *lanes, const char *name, const char *tally) {
    vk_put(lanes->page, "<p><span>%s</span><span>%s</span></p>", name, tally);
    vk_put(lanes->page, "<svg viewBox=\"0 0 %d %d\" preserveAspectRatio=\"none\" aria-hidden=\"true\">", VK_CHART_WIDTH,
           VK_CHART_HEIGHT);
}

static void end_lane(const vk_chart *lanes) { vk_put(lanes->page, "</svg>"); }

static void put_lane(const vk_chart *lanes, const vk_episode_kind *kind) {
    const vk_tally tally = vk_tally_episodes(lanes->page->results, kind->kind);
    if (tally.count == 0) return;
    const vk_words moving = vk_say(" (%zu in strong motion)", tally.in_motion);
    const vk_words words =
        vk_say("%s%s · %s · %s", vk_say_number((double)tally.count, 0).text,
               tally.in_motion && kind->showing != VK_SHOW_NONE ? moving.text : "", vk_say_duration(tally.total_s).text,
               vk_say_share(100 * tally.total_s / lanes->x.high).text);
    begin_lane(lanes, kind->name, words.text);
    vk_chart_shade(lanes, vk_say("tick %s", kind->tone).text, kind->kind);
    end_lane(lanes);
}

static void put_symptom_lane(const vk_chart *lanes) {
    const vk_recording *recording = lanes->page->recording;
    if (!vk_count_symptoms(recording)) return;
    begin_lane(lanes, "Symptoms", vk_say_count((double)vk_count_symptoms(recording), "mark").text);
    vk_pen pen = vk_pen_begin(lanes->page->file, "tick amber");
    for (size_t i = 0; i < recording->mark_count; i++) {
        const double x = vk_chart_x(lanes, recording->marks[i].start_s);
        if (recording->marks[i].kind == VK_MARK_SYMPTOM) vk_pen_box(&pen, x - 2, 0, x + 2, VK_CHART_HEIGHT);
    }
    vk_pen_end(&pen);
    end_lane(lanes);
}

void vk_put_lanes(const vk_page *page, const char *title, unsigned timelines) {
    const vk_episode_kind *const end = vk_episode_kinds + vk_episode_kind_count;
    bool has_lane = (timelines & VK_OF_HEART) && vk_count_symptoms(page->recording) > 0;
    for (const vk_episode_kind *kind = vk_episode_kinds; kind < end && !has_lane; kind++)
        has_lane = (kind->timelines & timelines) && vk_next_episode(page->results, kind->kind, NULL);
    if (!has_lane) return;
    const vk_chart lanes = {.page = page, .x = {0, fmax(page->recording->duration_s, 1)}};
    vk_begin_figure_with_caption(page, "class=lanes", title, "how many · how long in all · share of the recording");
    for (const vk_episode_kind *kind = vk_episode_kinds; kind < end; kind++)
        if (kind->timelines & timelines) put_lane(&lanes, kind);
    if (timelines & VK_OF_HEART) put_symptom_lane(&lanes);
    vk_put(page, "<svg class=\"axis\" aria-hidden=\"true\">");
    vk_chart_ticks(&lanes);
    vk_put(page, "</svg></figure>\n");
}
