/* From a column's title to its meaning. */
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/formats/table/layout.h"
#include "host/recording/meaning.h"

bool vk_column_set_unit(vk_column *column, const char *text) {
    char bare[32];
    vk_set_clean_text(bare, sizeof bare, text + strspn(text, "([' "));
    for (size_t length = strlen(bare); length > 0 && strchr(")]' ", bare[length - 1]);) bare[--length] = '\0';
    const char *unit = vk_is_one_of(bare, "?V|мкВ") ? "uV"
                       : vk_is_one_of(bare, "?C")   ? "degC"
                                                    : vk_unit_spelling(vk_unit_spelling(text) ? text : bare);
    if (unit) vk_set_clean_text(column->unit, sizeof column->unit, unit);
    if (unit && column->kind == VK_KIND_UNKNOWN) column->kind = vk_kind_of(column->name, unit);
    return unit || vk_is_one_of(bare, "no_units|counts|raw|adc|a.u.|au|nu");
}

/* The unit is the longest end of the title that follows a separator and is one: "acc (m/s^2)", "time_ms", "ECG in mV".
 */
static void split_unit(vk_column *column) {
    for (char *at = column->name + 1; *at; at++) {
        if (*at == '/' && strpbrk(at, ")]")) continue; /* Within a unit such as "(km/h)". */
        if (!strchr("([_ /,.-", *at) || !vk_column_set_unit(column, at + 1)) continue;
        if (!*column->unit && !strchr("([", *at) && !strchr("([", at[1])) continue;
        while (at > column->name + 1 && strchr("_ /,", at[-1])) at--;
        if (at - column->name > 3 && vk_starts_with(at - 3, " in")) at -= 3;
        *at = '\0';
        return;
    }
}

static bool names_time(const char *name) {
    return vk_is_one_of(name, "t|ts") ||
           vk_has_word(name, "time|times|timestamp|timestamps|datetime|date|elapsed|epoch|"
                             "unix|millis|micros|zeit|temps|tempo|tiempo|tijd|tid|czas");
}

/* A table also has columns that only say something about a signal: "lead_off", "ECG_R_Peaks". */
static vk_kind kind_of(const vk_column *column) {
    const vk_kind kind = vk_kind_of(vk_starts_with(column->name, "R-R") ? "RR" : column->name, column->unit);
    const bool is_derived =
        vk_has_word(column->name, "off|peak|peaks|onsets|offsets|phase|label|flag|absolute|magnitude");
    return is_derived && kind != VK_KIND_INTERVALS ? VK_KIND_UNKNOWN : kind;
}

void vk_column_rename(vk_column *column, const char *title) {
    bool is_stamp = column->role == VK_ROLE_STAMP || column->role == VK_ROLE_DATE;
    vk_set_clean_text(column->name, sizeof column->name, title + strspn(title, "#%' "));
    size_t length = strlen(column->name);
    if (length > 1 && column->name[length - 1] == '\'') column->name[length - 1] = '\0';
    column->may_be_microvolts = false;
    if (*column->name) split_unit(column);
    column->kind = kind_of(column);
    bool is_unit_of_time = vk_unit_ratio(column->name, "s") > 0 && !vk_is_one_of(column->name, "hr|h|min");
    if (is_unit_of_time || vk_has_word(column->name, "millis|micros"))
        vk_column_set_unit(column, is_unit_of_time ? column->name : vk_has_word(column->name, "millis") ? "ms" : "us");
    if (strcmp(title, "-") == 0 ||
        vk_is_one_of(column->name,
                     "n|no|nr|index|idx|id|row|sample #|sample number|sample index|unnamed: 0|seq|nseq|counter"))
        column->role = VK_ROLE_SKIP;
    else if (!is_stamp)
        column->role = is_unit_of_time || (column->kind != VK_KIND_INTERVALS && names_time(column->name))
                           ? VK_ROLE_TIME
                           : VK_ROLE_VALUE;
}

vk_column *vk_layout_add_column(vk_layout *layout, const char *title) {
    vk_column *column = VK_APPEND(layout->columns, layout->column_count);
    vk_set_clean_text(column->title, sizeof column->title, title);
    vk_column_rename(column, title);
    return column;
}

bool vk_check_column_names(const char *names, vk_error *error) {
    char *list = vk_copy_text(names);
    bool known = true;
    for (char *rest = list; rest && known;) {
        vk_column column = {0};
        const char *title = vk_next_cell(&rest, ',');
        vk_column_rename(&column, title);
        known = column.role != VK_ROLE_VALUE || column.kind != VK_KIND_UNKNOWN ||
                vk_fail(error, "--columns does not know the name \"%.60s\"", title);
    }
    free(list);
    return known;
}

/* A column keeps the unit that the file gave it, unless the new name has one. */
bool vk_layout_apply_names(vk_layout *layout, const char *names, vk_error *error) {
    char *list = vk_copy_text(names), *titles[VK_MOST_COLUMNS];
    size_t count = vk_split_cells(list, ',', titles, VK_COUNT(titles)),
           found = layout->column_count - layout->has_prefix;
    for (size_t i = 0; i < found; i++) vk_column_rename(&layout->columns[i], i < count ? titles[i] : "-");
    free(list);
    if (count < found)
        vk_warn(&layout->recording->warnings, "%s: has %zu columns and --columns names %zu; the rest are left out",
                layout->path, found, count);
    return count <= found || vk_fail(error, "%s: has %zu column%s, and --columns names %zu; name each once, in order",
                                     layout->path, found, found == 1 ? "" : "s", count);
}
