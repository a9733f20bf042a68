/* What every report has: its heading, findings and warnings, and the notes at its end. */
#include <math.h>
#include <string.h>

#include <vitalkit/status.h>

#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/report/findings.h"
#include "host/report/page/sections.h"

enum { FEWEST_TILES = 3, MOST_TILES = 6, MOST_NAMED_CHANNELS = 16, MOST_FACTS = 24, HOLTER_S = 600 };

static const char *title_of(const vk_page *page) {
    if (vk_is_night(page)) return "Night report";
    if (vk_results_have(page->results, VK_KIND_ECG))
        return page->recording->duration_s >= HOLTER_S ? "Holter report" : "ECG report";
    return vk_has_heart(page->results) ? "Heartbeat report" : "Vital signs report";
}

static void put_heading(const vk_page *page) {
    const vk_recording *recording = page->recording;
    const char *subject = vk_recording_fact(recording, "subject"), *device = vk_recording_fact(recording, "device");
    vk_put(page, "<header><h1>%s</h1><p>", title_of(page));
    if (subject && *subject) vk_put_element(page, "span", subject);
    vk_put_element(page, "span", vk_name_of(recording));
    if (recording->has_start) vk_put_element(page, "span", vk_say_start(recording).text);
    vk_put_element(page, "span", vk_say_duration(recording->duration_s).text);
    if (device && *device) vk_put_element(page, "span", device);
    vk_put(page, "</p></header>\n");
}

/* The first few of these that the recording gives; one or two would only repeat the findings. */
static void put_tiles(const vk_page *page) {
    static const struct {
        vk_listed figure;
        int decimals;
        bool even_if_zero;
    } tiles[] = {
        {{"ecg.heart_rate_bpm", "Mean heart rate", "bpm"}, 0, true},
        {{"oximetry.mean_pct", "Mean SpO₂", "%"}, 1, true},
        {{"oximetry.odi3_per_h", "Dips of 3 %", "an hour"}, 1, true},
        {{"ecg.af.burden_pct", "AF pattern", "%"}, 1, false},
        {{"ecg.ventricular.beats", "Ventricular beats", ""}, 0, true},
        {{"ecg.supraventricular.beats", "Supraventricular", ""}, 0, true},
        {{"ecg.pauses.longest_s", "Longest pause", "s"}, 1, false},
        {{"ppg.pulse_rate_bpm", "Mean pulse", "bpm"}, 0, true},
        {{"ppg.spo2_pct", "SpO₂", "%"}, 0, true},
        {{"oximetry.lowest_pct", "Lowest SpO₂", "%"}, 0, true},
        {{"sleep.apnea_minutes", "Apnoea pattern", "min"}, 0, false},
        {{"motion.steps", "Steps", ""}, 0, false},
        {{"temperature.mean_c", "Mean temperature", "°C"}, 1, true},
        {{"ecg.readable_pct", "Readable", "%"}, 1, true},
        {{"ecg.hrv.sdnn_ms", "SDNN", "ms"}, 0, true},
    };
    size_t chosen[MOST_TILES], count = 0;
    for (size_t i = 0; i < VK_COUNT(tiles) && count < MOST_TILES; i++) {
        const double value = vk_results_number(page->results, tiles[i].figure.key);
        if (!isnan(value) && (value != 0 || tiles[i].even_if_zero)) chosen[count++] = i;
    }
    if (count < FEWEST_TILES) return;
    vk_put(page, "<dl class=\"figures tiles\">");
    for (size_t i = 0; i < count; i++) {
        const vk_listed *figure = &tiles[chosen[i]].figure;
        const double value = vk_results_number(page->results, figure->key);
        vk_put_value(page, figure->label,
                     vk_say_number(value, round(10 * value) == 1000 ? 0 : tiles[chosen[i]].decimals).text,
                     figure->unit);
    }
    vk_put(page, "</dl>\n");
}

static void put_findings(const vk_page *page) {
    vk_findings findings = vk_list_findings(page->results);
    vk_begin_section(page, "findings", "Findings");
    vk_put(page, "<dl>");
    for (size_t i = 0; i < findings.count; i++) {
        vk_put_element(page, findings.items[i].notable ? "dt class=notable" : "dt", findings.items[i].topic);
        vk_put_element(page, "dd", findings.items[i].text);
    }
    vk_put(page, "</dl>");
    vk_end_section(page);
    vk_findings_free(&findings);
}

/* A warning names its file by the path that was typed, which is no business of whoever is sent the report. */
static void put_warnings(const vk_page *page) {
    const vk_recording *recording = page->recording;
    if (recording->warnings.count == 0) return;
    const char *path = recording->path_count ? recording->paths[0] : "";
    const size_t folder = (size_t)(vk_path_name(path) - path);
    vk_begin_section(page, "warnings", "Warnings");
    vk_put(page, "<ul>");
    for (size_t i = 0; i < recording->warnings.count; i++) {
        const char *line = recording->warnings.lines[i];
        vk_put_element(page, "li", strncmp(line, path, folder) == 0 ? line + folder : line);
    }
    vk_put(page, "</ul>");
    vk_end_section(page);
}

void vk_put_opening(const vk_page *page, bool is_strip) {
    vk_put(page,
           "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
           "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">"
           "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none';style-src 'unsafe-inline'\">");
    vk_put_element(page, "title", vk_say("%s: %s", title_of(page), vk_name_of(page->recording)).text);
    vk_put_style(page->file);
    vk_put(page, "</head><body><main%s>\n", is_strip ? " class=brief" : "");
    put_heading(page);
    if (!is_strip) put_tiles(page);
    put_findings(page);
    put_warnings(page);
}

static void put_channels(const vk_page *page) {
    const vk_recording *recording = page->recording;
    vk_put(page, "<p><b>Channels</b> ");
    for (size_t i = 0; i < recording->channel_count && i < MOST_NAMED_CHANNELS; i++) {
        const vk_channel *channel = &recording->channels[i];
        const bool ends_group = i + 1 == recording->channel_count || channel[1].rate_hz != channel->rate_hz;
        vk_put(page, "%s", i ? ", " : "");
        vk_put_text(page, channel->name);
        if (ends_group && channel->rate_hz >= 1)
            vk_put(page, " (%.5g Hz)", channel->rate_hz);
        else if (ends_group && channel->rate_hz > 0)
            vk_put(page, " (every %s)", vk_say_duration(1 / channel->rate_hz).text);
    }
    if (recording->channel_count > MOST_NAMED_CHANNELS)
        vk_put(page, " and %zu more", recording->channel_count - MOST_NAMED_CHANNELS);
    vk_put(page, ". ");
    for (size_t i = 0; i < recording->fact_count && i < MOST_FACTS; i++) {
        vk_words label = vk_say_key(recording->facts[i].key);
        char *unit = strstr(label.text, " pct");
        if (unit) *unit = '\0';
        vk_put_element(page, "b", label.text);
        vk_put(page, " ");
        vk_put_text(page, recording->facts[i].value);
        vk_put(page, "%s. ", unit ? " %" : "");
    }
    vk_put(page, "Times are %s.</p>", vk_tells_clock_time(recording) ? "by the recorder's clock" : "from the start");
}

void vk_put_closing(const vk_page *page) {
    vk_put(page, "<footer>");
    put_channels(page);
    vk_put(page, "<p>Made by vitalkit " VK_VERSION ", which is for research and teaching and is not a medical device. "
                 "These are a program's observations, not diagnoses.</p></footer>\n</main></body></html>\n");
}
