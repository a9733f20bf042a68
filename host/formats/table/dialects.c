#include "host/formats/table/dialects.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/formats/table/preambles.h"

enum { SIGNED_LINES = 4 };

typedef struct {
    const char *name;
    const char *sign;                  /* Text in its first lines... */
    bool (*fits)(const vk_head *head); /* ...or a test of their shape. */
    /* For a file that says above its rows what they are. Without it, the table is read as it looks. */
    bool (*read_preamble)(vk_layout *layout, const vk_head *head, vk_error *error);
    const char *titles[5][2]; /* What its own titles mean, in those of --columns. */
    const char *veto;         /* The title of a column that marks rows as bad. */
    bool may_be_microvolts;   /* Other apps copy its header, but not its unit. */
} dialect;

static const dialect dialects[] = {
    {"apple-watch", .fits = vk_is_apple_watch, .read_preamble = vk_read_apple_watch},
    {"empatica-e4", .fits = vk_is_empatica, .read_preamble = vk_read_empatica},
    {"opensignals", "# OpenSignals Text File Format", .read_preamble = vk_read_opensignals},
    {"polar-hrm", "[Params]", .read_preamble = vk_read_polar_hrm},
    {"withings", "wearposition", .read_preamble = vk_read_withings},
    {"fitbit", "waveform_samples", .read_preamble = vk_read_fitbit},
    {"polar-sensor-logger", "Phone timestamp",
     .titles = {{"channel 0", "ppg0"},
                {"channel 1", "ppg1"},
                {"channel 2", "ppg2"},
                {"error estimate [ms]", "-"},
                {"contact", "-"}},
     .veto = "blocker"},
    {"ecglogger", "time,ecg,hr,rr,marker", .titles = {{"ecg", "ecg_mV"}, {"rr", "rr_ms"}, {"marker", "-"}},
     .may_be_microvolts = true},
    {"polar-flow", "duration,offline", .titles = {{"duration", "rr_ms"}, {"offline", "-"}}},
    {"sparkfun", "] IR[", .titles = {{"R", "red"}, {"G", "-"}}},
    {"movesense", "    ECG    ", .titles = {{"Sample", "ecg"}}},
    {"movesense", "Average,RRData", .titles = {{"Average", "-"}, {"RRData", "rr_ms"}}},
    {"shimmer", .sign = "_Timestamp_"},
    {"o2ring", "Oxygen Level", .titles = {{"O2 Reminder", "-"}, {"PR Reminder", "-"}}},
};

static bool is_in(const dialect *candidate, const vk_head *head) {
    if (candidate->fits) return candidate->fits(head);
    for (size_t i = 0; i < head->count && i < SIGNED_LINES; i++)
        if (vk_find_text(head->lines[i], candidate->sign)) return true;
    return false;
}

static void translate(const dialect *known, vk_column *column) {
    if (known->veto && vk_same_text(column->title, known->veto)) column->role = VK_ROLE_VETO;
    for (size_t i = 0; i < VK_COUNT(known->titles) && known->titles[i][0]; i++)
        if (vk_same_text(column->title, known->titles[i][0])) vk_column_rename(column, known->titles[i][1]);
    column->may_be_microvolts = known->may_be_microvolts && column->kind == VK_KIND_ECG;
}

bool vk_describe_table(vk_layout *layout, const vk_head *head, vk_error *error) {
    static const dialect plain = {.name = "csv"};
    const dialect *known = &plain;
    for (size_t i = 0; i < VK_COUNT(dialects) && known == &plain; i++)
        if (is_in(&dialects[i], head)) known = &dialects[i];
    layout->dialect = known->name;
    if (!(known->read_preamble ? known->read_preamble : vk_layout_sniff)(layout, head, error)) return false;
    for (size_t c = 0; c < layout->column_count; c++) translate(known, &layout->columns[c]);
    return true;
}
