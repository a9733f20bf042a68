#include "host/cli/compare.h"

#include <math.h>
#include <stdlib.h>

#include "host/analysis/comparison.h"
#include "host/base/escape.h"
#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/formats/wfdb/annotations.h"
#include "host/report/reading.h"

enum { LEARNING_S = 300, LONG_RECORD_S = 1500 };

static bool read_marks(vk_recording *marks, const char *path, double rate_hz, vk_error *error) {
    char *beats = vk_format_text("%s/beats.csv", path), *beside = vk_path_with_extension(path, ".atr");
    bool read = vk_path_exists(beats)                 ? vk_read_beats(marks, beats, error)
                : vk_path_has_extension(path, ".csv") ? vk_read_beats(marks, path, error)
                : vk_path_has_extension(path, ".hea") ? vk_annotations_read(marks, beside, rate_hz, error)
                : vk_can_write(path)                  ? vk_recording_open(marks, path, &(vk_open_options){0}, error)
                                                      : vk_annotations_read(marks, path, rate_hz, error);
    free(beats);
    free(beside);
    if (marks->mark_count > 0) marks->duration_s = fmax(marks->duration_s, marks->marks[marks->mark_count - 1].start_s);
    return read;
}

static void print_percent(const char *before, double part, double whole, bool as_json) {
    fputs(before, stdout);
    if (as_json)
        vk_put_json_number(stdout, whole > 0 ? 100 * part / whole : NAN, 2);
    else if (whole > 0)
        printf("%10.2f %%", 100 * part / whole);
    else
        printf("%12s", "-");
}

static void print_agreements(const vk_comparison *made, bool as_json) {
    const struct {
        const char *key, *title;
        vk_agreement sums;
    } rows[] = {{"qrs", "beats", made->beats},
                {"veb", "ventricular beats", made->ventricular},
                {"sveb", "supraventricular beats", made->supraventricular},
                {"af_episodes", "AF episodes", made->af_episodes},
                {"af_seconds", "AF seconds", made->af_seconds},
                {"vf_episodes", "VF episodes", made->vf_episodes},
                {"vf_seconds", "VF seconds", made->vf_seconds}};
    if (!as_json) printf("%-24s%10s%10s%12s%14s\n", "", "reference", "test", "sensitivity", "predictivity");
    for (size_t i = 0; i < VK_COUNT(rows); i++) {
        vk_agreement sums = rows[i].sums;
        if (as_json)
            printf("  \"%s\": {\"reference\": %.0f, \"test\": %.0f", rows[i].key, sums.present, sums.claimed);
        else
            printf("%-24s%10.0f%10.0f", rows[i].title, sums.present, sums.claimed);
        print_percent(as_json ? ", \"sensitivity_pct\": " : "", sums.found, sums.present, as_json);
        print_percent(as_json ? ", \"predictivity_pct\": " : "  ", sums.confirmed, sums.claimed, as_json);
        puts(as_json ? "}," : "");
    }
}

static const char *const class_names[VK_CLASS_COUNT] = {"N", "S", "V", "F", "Q", "none"};

static void print_json(const vk_comparison *made, double from_s) {
    printf("{\n  \"from_s\": %.10g,\n", from_s);
    print_agreements(made, true);
    fputs("  \"classes\": {", stdout);
    for (int row = 0; row < VK_CLASS_COUNT; row++) {
        printf("%s\n    \"%s\": {", row ? "}," : "", class_names[row]);
        for (int column = 0; column < VK_CLASS_COUNT; column++)
            printf("%s\"%s\": %zu", column ? ", " : "", class_names[column], made->table[row][column]);
    }
    puts("}\n  }\n}");
}

static void print_text(const vk_comparison *made, double from_s) {
    printf("From %.10g s on; beats match within 150 ms.\n\n", from_s);
    print_agreements(made, false);
    printf("\n%-18s", "reference \\ test");
    for (int column = 0; column < VK_CLASS_COUNT; column++) printf("%8s", class_names[column]);
    for (int row = 0; row < VK_CLASS_COUNT; row++) {
        printf("\n%-18s", class_names[row]);
        for (int column = 0; column < VK_CLASS_COUNT; column++) printf("%8zu", made->table[row][column]);
    }
    putchar('\n');
}

static int run(const vk_call *call) {
    double rate_hz = 0, from_s = NAN, to_s = INFINITY;
    if (!vk_call_number(call, "rate", 1e-3, 1e9, &rate_hz) || !vk_call_stretch(call, &from_s, &to_s))
        return VK_EXIT_USAGE;
    vk_recording sets[2] = {{0}};
    vk_error error;
    bool read = read_marks(&sets[0], call->operands[0], rate_hz, &error) &&
                read_marks(&sets[1], call->operands[1], rate_hz, &error);
    if (read) {
        if (isnan(from_s)) from_s = sets[0].duration_s >= LONG_RECORD_S && to_s > LEARNING_S ? LEARNING_S : 0;
        vk_comparison made =
            vk_compare_marks(&sets[0], &sets[1], from_s, fmin(to_s, fmax(sets[0].duration_s, sets[1].duration_s)));
        (vk_call_flag(call, "json") ? print_json : print_text)(&made, from_s);
    }
    for (int i = 0; i < 2; i++) {
        if (read) vk_print_warnings(&sets[i].warnings);
        vk_recording_close(&sets[i]);
    }
    return read ? VK_EXIT_DONE : vk_print_error(&error);
}

const vk_command vk_compare_command = {
    .name = "compare",
    .operands = "REFERENCE TEST",
    .fewest_operands = 2,
    .most_operands = 2,
    .summary = "Hold one set of annotations against another, as EC57 asks",
    .details =
        "Each is a WFDB annotation file, a folder or a beats.csv that analyze wrote, or a recording with annotations.",
    .example = "vitalkit compare 100.atr result",
    .flags =
        (const vk_flag[]){
            {"from", "S", "begin at this second (300 in a record of 25 minutes or more, else 0)", false},
            {"to", "S", "end at this second", false},
            {"rate", "HZ", "for an annotation file with no rate in it and no header beside it", false},
            {"json", NULL, "print it as JSON", false},
            {0},
        },
    .run = run,
};
