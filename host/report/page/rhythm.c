/* The heart over time: its rate, a timeline of episodes, ectopic beats and the wearer's symptoms. */
#include <math.h>

#include "host/analysis/heart_rate.h"
#include "host/base/memory.h"
#include "host/report/page/lanes.h"
#include "host/report/page/sections.h"

enum { LEAST_SPAN_BPM = 30, MOST_SYMPTOMS = 200, AROUND_SYMPTOM_S = 30 };

static void put_rate(const vk_page *page, vk_curve rate) {
    const vk_words detail =
        vk_say("bpm%s%s", vk_next_episode(page->results, "af", NULL) ? " · violet: atrial fibrillation" : "",
               vk_next_episode(page->results, "unreadable", NULL) ? " · grey: unreadable" : "");
    vk_chart chart = {page, "Heart rate", detail.text, .y = vk_range_at_least(vk_curve_range(rate), LEAST_SPAN_BPM)};
    vk_chart_begin(&chart);
    vk_chart_shade(&chart, "band violet", "af");
    vk_chart_shade(&chart, "band grey", "unreadable");
    vk_chart_line(&chart, "teal", rate);
    vk_chart_end(&chart);
}

void vk_put_heart_rate(const vk_page *page) {
    const vk_curve rate = vk_trend_curve(page->results, "heart_rate_bpm");
    if (!vk_has_heart(page->results) && isnan(vk_curve_range(rate).low)) return;
    vk_begin_section(page, "rate", "Rate and rhythm");
    if (!isnan(vk_curve_range(rate).low)) put_rate(page, rate);
    vk_put_lanes(page, "Episodes", VK_OF_HEART);
    vk_end_section(page);
}

static void put_origin(const vk_page *page, const char *title, const char *origin) {
    static const struct {
        const char *name;
        int decimals;
    } columns[] = {{"beats", 0},          {"burden_pct", 2},        {"couplets", 0},
                   {"bigeminy_beats", 0}, {"trigeminy_beats", 0},   {"runs", 0},
                   {"tachycardias", 0},   {"longest_run_beats", 0}, {"fastest_run_bpm", 0}};
    vk_put(page, "<tr><th>%s", title);
    for (size_t i = 0; i < VK_COUNT(columns); i++)
        vk_put_cell(page, vk_results_number(page->results, vk_say("ecg.%s.%s", origin, columns[i].name).text),
                    columns[i].decimals);
}

void vk_put_ectopy(const vk_page *page) {
    if (!vk_knows(page, "ecg.ventricular.beats") || vk_results_number(page->results, "ecg.ectopic.beats") == 0) return;
    vk_begin_section(page, "ectopy", "Ectopic beats");
    vk_begin_table(page, "<tr><td><th colspan=5>Beats<th colspan=4>Runs of three or more"
                         "<tr><th>Origin<th>All<th>% of beats<th>Couplets<th>In bigeminy<th>In trigeminy"
                         "<th>All<th>Over 100 bpm<th>Most beats<th>Top bpm");
    put_origin(page, "Ventricular", "ventricular");
    put_origin(page, "Supraventricular", "supraventricular");
    vk_end_table(page);
    const double fusions = vk_results_number(page->results, "ecg.fusion.beats");
    const double others = vk_results_number(page->results, "ecg.unclassified.beats");
    if (fusions + others > 0)
        vk_put_note(page, vk_say("Besides these: %s and %s.", vk_say_count(fusions, "fusion beat").text,
                                 vk_say_count(others, "unclassified beat").text)
                              .text);
    vk_end_section(page);
}

static void put_symptom(const vk_page *page, const vk_mark *mark, size_t number) {
    const double from_s = mark->start_s - AROUND_SYMPTOM_S, to_s = mark->start_s + AROUND_SYMPTOM_S;
    vk_put(page, "<tr><th>%zu<td class=left>%s", number, vk_say_time(page->recording, mark->start_s).text);
    vk_put_element(page, "td class=left", mark->text);
    vk_put_cell(page, vk_heart_rate_between(page->results, mark->start_s - VK_RATE_WINDOW_S, mark->start_s), 0);
    vk_put(page, "<td class=left>");
    const char *joint = "";
    for (const vk_episode_kind *kind = vk_episode_kinds; kind < vk_episode_kinds + vk_episode_kind_count; kind++) {
        if (kind->timelines == VK_OF_POSTURE || vk_results_episode_time(page->results, kind->kind, from_s, to_s) <= 0)
            continue;
        vk_put(page, "%s%s", joint, kind->name);
        joint = "; ";
    }
    if (!*joint) vk_put(page, "%s", vk_has_heart(page->results) ? "No episode" : "–");
}

void vk_put_symptoms(const vk_page *page) {
    if (!vk_count_symptoms(page->recording)) return;
    vk_begin_section(page, "symptoms", "Symptoms");
    vk_begin_table(page, "<tr><th>Mark<th class=left>Time<th class=left>Note<th>bpm<th class=left>Within 30 s of it");
    for (size_t i = 0, count = 0; i < page->recording->mark_count && count < MOST_SYMPTOMS; i++)
        if (page->recording->marks[i].kind == VK_MARK_SYMPTOM) put_symptom(page, &page->recording->marks[i], ++count);
    vk_end_table(page);
    if (vk_count_symptoms(page->recording) > MOST_SYMPTOMS) vk_put_note(page, "Later marks are not listed.");
    vk_end_section(page);
}
