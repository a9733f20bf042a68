/* The page, from results that are analysed or made by hand. */
#include "host/report/report.h"

#include <stdlib.h>
#include <string.h>

#include "host/analysis/analysis.h"
#include "host/analysis/oximetry.h"
#include "host/base/memory.h"
#include "host/report/findings.h"
#include "tests/support/patient_recording.h"
#include "tests/support/testing.h"

static const char MARKUP[] = "<x y='1' z=\"2\">&lt;", ESCAPED[] = "&#60;x y=&#39;1&#39; z=&#34;2&#34;&#62;&#38;lt;";
static const patient_channel LEADS[] = {{VK_BODY_ECG_1, 250}, {VK_BODY_ECG_2, 250}};

static char *written(void (*write)(const vk_results *, FILE *), const vk_results *results) {
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    write(results, file);
    fclose(file);
    return text;
}

static size_t count_of(const char *text, const char *part) {
    size_t count = 0;
    for (const char *at = text; (at = strstr(at, part)); at++) count++;
    return count;
}

static void assert_has(const char *text, const char *part) {
    if (!text || !strstr(text, part)) fail_msg("the text lacks %s", part);
}

static void assert_lacks(const char *text, const char *part) {
    if (strstr(text, part)) fail_msg("the text has %s", part);
}

/* Ends the results and their recording. */
static char *page_of(vk_results *results) {
    char *page = written(vk_write_report, results);
    assert_int_equal(count_of(page, "not a medical device"), 1);
    assert_int_equal(count_of(page, "<svg"), count_of(page, "</svg>"));
    assert_int_equal(count_of(page, "<div"), count_of(page, "</div>"));
    assert_int_equal(count_of(page, "<section"), count_of(page, "</section>"));
    static const char *const never[] = {"<script", "http:", "https:", "url(",  " nan",
                                        ">nan",    "-nan",  "\"nan",  "(null)"};
    for (size_t i = 0; i < VK_COUNT(never); i++) assert_lacks(page, never[i]);
    vk_recording_close(results->recording);
    vk_results_free(results);
    return page;
}

static vk_recording recorded(double seconds, const patient_channel *channels, size_t count) {
    static const vk_patient_phase script[] = {
        {.seconds = 70}, {.seconds = 30, .ectopy = "V", .ectopy_every = 1}, {.seconds = 0}};
    vk_patient *patient = patient_new(&(vk_patient_config){.seed = 1, VK_PATIENT_SCRIPT(script)});
    const vk_recording recording = patient_recording(patient, seconds, channels, count);
    free(patient);
    return recording;
}

static char *analysed(vk_recording *recording) {
    vk_results results;
    vk_analyse(&results, recording, &(vk_analysis_options){0});
    return page_of(&results);
}

static void a_holter_has_its_sections_and_no_others(void **state) {
    (void)state;
    vk_recording recording = recorded(610, LEADS, 2);
    char *page = analysed(&recording);
    static const char *const parts[] = {
        "Holter report",    "id=\"hours\"", "Typical, ", "Slowest, ", "Fastest, ", "Ventricular bigeminy, ",
        "id=\"families\"",  "Median beat",  "aVF*",      "Tachogram", "Poincaré",  "Spectrum",
        "25 mm/s, 10 mm/mV"};
    for (size_t i = 0; i < VK_COUNT(parts); i++) assert_has(page, parts[i]);
    static const char *const absent[] = {"pulse", "pressure", "night", "motion", "temperature", "symptoms", "warnings"};
    for (size_t i = 0; i < VK_COUNT(absent); i++) {
        char *id = vk_format_text("id=\"%s\"", absent[i]);
        assert_lacks(page, id);
        free(id);
    }
    assert_true(strlen(page) < 200000);
    free(page);
}

static void text_from_a_file_stays_text(void **state) {
    (void)state;
    static const patient_channel channels[] = {{VK_BODY_ECG_2, 250}, {VK_BODY_INFRARED, 50}};
    for (int seconds = 20; seconds < 100; seconds += 50) {
        vk_recording recording = recorded(seconds, channels, 2);
        for (size_t i = 0; i < 2; i++) memcpy(recording.channels[i].name, MARKUP, sizeof MARKUP);
        free(recording.paths[0]);
        recording.paths[0] = vk_format_text("/private/%s", MARKUP);
        vk_recording_add_fact(&recording, "subject", MARKUP);
        vk_recording_add_fact(&recording, MARKUP, MARKUP);
        vk_recording_add_mark(&recording, VK_MARK_SYMPTOM, VK_EVERY_CHANNEL, 10, 10, MARKUP);
        vk_warn(&recording.warnings, "%s: is cut short", recording.paths[0]);
        char *page = analysed(&recording);
        assert_lacks(page, "<x");
        assert_lacks(page, "z=\"");
        assert_lacks(page, "/private");
        assert_true(count_of(page, ESCAPED) >= 10);
        assert_has(page, "Marked by the wearer at 10.0 s.");
        free(page);
    }
}

static void a_signal_in_counts_claims_no_scale(void **state) {
    (void)state;
    vk_recording recording = recorded(30, LEADS + 1, 1);
    recording.channels[0].unit[0] = '\0';
    char *page = analysed(&recording);
    assert_has(page, "25 mm/s, height not calibrated");
    assert_lacks(page, "mm/mV");
    assert_lacks(page, "trace pulse");
    free(page);
}

/* One millivolt from second 3 to second 3.2, at 250 Hz. */
static void read_step(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    (void)recording, (void)source;
    for (int64_t n = first; n < first + (int64_t)count; n++) samples[n - first] = n >= 750 && n < 800 ? 1000 : 0;
}

static void a_millivolt_is_drawn_10_mm_high_and_a_second_25_mm_wide(void **state) {
    (void)state;
    vk_recording recording = recorded(7, LEADS, 1);
    recording.reader.read = read_step;
    vk_results results;
    vk_results_init(&results, &recording, 1);
    char *page = page_of(&results);
    assert_has(page, "style=\"--mm:185\"");
    assert_has(page, "viewBox=\"0 0 3700 "); /* So 20 units make a millimetre. */
    char *at = strstr(page, "class=\"trace\" d=\"m") + strlen("class=\"trace\" d=\"m");
    strtol(at, &at, 10), strtol(at, &at, 10);
    long x = 0, rise = 0, rise_at = 0;
    while (*at != '"') {
        x += strtol(at, &at, 10);
        const long up = -strtol(at, &at, 10);
        if (up > rise) rise = up, rise_at = x;
    }
    assert_near((double)rise / 20, 10, 0.2);
    assert_near((double)rise_at / 20, 3 * 25, 0.1);
    free(page);
}

static void findings_in_strong_motion_are_marked(void **state) {
    (void)state;
    vk_recording recording = recorded(200, LEADS, 1);
    vk_results results;
    vk_results_init(&results, &recording, 1);
    vk_results_add_episode(&results, "strong_motion", NULL, 50, 80);
    vk_results_add_episode(&results, "pause", NULL, 60, 63);
    results.episodes[1].in_motion = true;
    char *text = written(vk_write_findings, &results), *page = page_of(&results);
    assert_has(text, "* Pauses              No beat for 2 s or more: 1 pause of 3.0 s, at 0:01:00.");
    assert_has(page, "1 pause fell in strong motion");
    assert_has(page, "from 0:00:58 · in strong motion");
    assert_has(page, "(1 in strong motion)");
    free(text);
    free(page);
}

static void fill(float *values, size_t count, float middle) {
    for (size_t i = 0; i < count; i++) values[i] = i % 100 == 50 ? NAN : middle + sinf((float)i / 40);
}

static void the_other_signals_get_sections_and_reasons(void **state) {
    (void)state;
    static const patient_channel channels[] = {{VK_BODY_RED, 50},
                                               {VK_BODY_INFRARED, 50},
                                               {VK_BODY_IMPEDANCE, 25},
                                               {VK_BODY_ACCELERATION_X, 25},
                                               {VK_BODY_TEMPERATURE, 0.1}};
    static const char *const keys[] = {"ppg.pulse_rate_bpm",     "breathing.rate_bpm",  "motion.steps",
                                       "pressure.systolic_mmhg", "pressure.arrival_ms", "temperature.mean_c"};
    static const char *const trends[] = {"pulse_rate_bpm", "breath_rate_bpm", "cadence_spm",         "systolic_mmhg",
                                         "temperature_c",  "humidity_pct",    "smooth_temperature_c"};
    vk_recording recording = recorded(3 * VK_DAY_S, channels, VK_COUNT(channels));
    vk_results results;
    vk_results_init(&results, &recording, 60);
    *VK_APPEND(results.cuffs, results.cuff_count) = (vk_cuff){100, 120, 80};
    for (size_t i = 0; i < VK_COUNT(keys); i++) vk_results_set_number(&results, keys[i], 33, 0);
    for (size_t i = 0; i < VK_COUNT(trends); i++)
        fill(vk_results_add_trend(&results, trends[i], 1), results.row_count, 33);
    vk_results_set_number(&results, "pressure.cuff_readings", 1, 0);
    vk_results_set_unknown(&results, "ppg.spo2_pct", "the finger moved");
    vk_results_set_unknown(&results, "ppg.ratio", "the finger moved");
    vk_results_add_episode(&results, "walking", NULL, 600, 1200);
    char *page = page_of(&results);
    static const char *const parts[] = {"Pulse and oxygen",
                                        "Blood pressure (experimental)",
                                        "id=\"breathing\"",
                                        "33 steps; 10 min of walking.",
                                        "The days overlaid",
                                        "<b>Day 3</b>",
                                        "Skin humidity",
                                        "Not known: the finger moved.",
                                        "No value for SpO₂, Ratio R: the finger moved."};
    for (size_t i = 0; i < VK_COUNT(parts); i++) assert_has(page, parts[i]);
    assert_lacks(page, "id=\"strips\"");
    free(page);
}

static void oxygen_is_hedged_by_its_curve_and_its_coverage(void **state) {
    (void)state;
    static const patient_channel channels[] = {{VK_BODY_RED, 50}, {VK_BODY_INFRARED, 50}};
    static const char *const cases[][2] = {
        {"-45.060,30.354,94.845", "by an uncalibrated curve. It could be read for 25.0 % of the time."},
        {"1,nan", "by an uncalibrated curve."},
        {"0,-17,104", "s own curve."}};
    for (size_t i = 0; i < VK_COUNT(cases); i++) {
        vk_recording recording = recorded(20, channels, VK_COUNT(channels));
        vk_recording_add_fact(&recording, "spo2_curve", cases[i][0]);
        vk_results results;
        vk_results_init(&results, &recording, 1);
        vk_results_set_number(&results, "ppg.spo2_pct", 97.2, 1);
        vk_results_set_number(&results, "ppg.lowest_spo2_pct", 96.9, 1);
        vk_results_set_number(&results, "ppg.spo2_readable_pct", 25, 1);
        vk_results_set_number(&results, "breathing.rate_bpm", 14, 1);
        char *page = page_of(&results);
        assert_has(page, cases[i][1]);
        assert_has(page, "14 breaths a minute on average. This is a rough guide");
        assert_lacks(page, "at its lowest");
        free(page);
    }
}

static void a_night_leads_with_its_page(void **state) {
    (void)state;
    enum { NIGHT_S = 8 * 3600 };
    vk_recording recording = recorded(NIGHT_S, LEADS, 1);
    vk_results results;
    vk_results_init(&results, &recording, 60);
    fill(vk_results_add_series(&results, VK_SPO2_SERIES, NIGHT_S, 0, 1), NIGHT_S, 94);
    vk_analyse_oximetry(&results);
    char *page = page_of(&results);
    assert_has(page, "<h1>Night report");
    assert_has(page, "Around the lowest");
    assert_has(strstr(page, "id=\"night\""), "id=\"strips\"");
    free(page);
}

static void next_to_nothing_still_makes_a_page(void **state) {
    (void)state;
    for (size_t channels = 0; channels <= 2; channels++) {
        vk_recording recording = recorded(0.004, LEADS, channels);
        char *page = analysed(&recording);
        assert_has(page, channels ? "Not known: " : "no channel that can be analysed");
        assert_lacks(page, "Not seen");
        free(page);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_holter_has_its_sections_and_no_others),
        cmocka_unit_test(text_from_a_file_stays_text),
        cmocka_unit_test(a_signal_in_counts_claims_no_scale),
        cmocka_unit_test(a_millivolt_is_drawn_10_mm_high_and_a_second_25_mm_wide),
        cmocka_unit_test(findings_in_strong_motion_are_marked),
        cmocka_unit_test(the_other_signals_get_sections_and_reasons),
        cmocka_unit_test(oxygen_is_hedged_by_its_curve_and_its_coverage),
        cmocka_unit_test(a_night_leads_with_its_page),
        cmocka_unit_test(next_to_nothing_still_makes_a_page),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
