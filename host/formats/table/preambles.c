#include "host/formats/table/preambles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/base/text.h"
#include "host/formats/table/stamps.h"
#include "host/recording/meaning.h"

enum { VALUE_SIZE = 128, FEWEST_APPLE_LINES = 3, MOST_APPLE_LINES = 20, POLAR_INTERVALS = 238, FITBIT_RATE_HZ = 250 };

static bool lacks(const vk_layout *layout, const char *what, vk_error *error) {
    return vk_fail(error, "%s: is a file of the kind %s, but lacks %s; export it again", layout->path, layout->dialect,
                   what);
}

/* What follows a line's first separator, without quotes or the empty cells that a spreadsheet adds. */
static char *value_of(const char *line, char *value) {
    const char *start = line + strcspn(line, ",;\t");
    vk_set_clean_text(value, VALUE_SIZE, start + strspn(start, ",;\t\" "));
    for (size_t length = strlen(value); length > 0 && strchr(",;\"", value[length - 1]);) value[--length] = '\0';
    return value;
}

/* The keys are translated, so the lines are found by their shape: the unit is the last above the samples. */
static size_t apple_unit_line(const vk_head *head) {
    char value[VALUE_SIZE];
    for (size_t i = FEWEST_APPLE_LINES; i < head->count && i < MOST_APPLE_LINES; i++) {
        vk_column column = {0};
        if (isnan(vk_leading_number(head->lines[i])) && vk_column_set_unit(&column, value_of(head->lines[i], value)))
            return strcmp(column.unit, "uV") == 0 ? i : 0;
    }
    return 0;
}

/* 0 where there is none. */
static size_t apple_device_line(const vk_head *head) {
    size_t line = apple_unit_line(head);
    while (line > 0 && !strstr(head->lines[line], "Watch")) line--;
    return line;
}

bool vk_is_apple_watch(const vk_head *head) { return apple_device_line(head) > 0; }

/* A spreadsheet gives each sample the empty second cell that the header has. */
static bool is_padded(const vk_head *head, size_t first) {
    for (size_t i = first; i < head->count; i++)
        if (*head->lines[i] && head->lines[i][strlen(head->lines[i]) - 1] != ',') return false;
    return true;
}

bool vk_read_apple_watch(vk_layout *layout, const vk_head *head, vk_error *error) {
    vk_recording *recording = layout->recording;
    size_t unit_line = apple_unit_line(head), device_line = apple_device_line(head);
    char value[VALUE_SIZE];
    for (size_t i = 0, filled = 0; i < unit_line; i++) { /* Whoever shares a file may have deleted its first lines. */
        filled += head->lines[i][strspn(head->lines[i], ",;\t ")] != '\0';
        if (!*value_of(head->lines[i], value)) continue;
        if (!recording->has_start) vk_set_start(recording, value);
        if (i > device_line && vk_leading_number(value) >= 100) layout->rate_hz = vk_leading_number(value);
        if (i == device_line)
            vk_recording_add_fact(recording, "device", value);
        else if (filled <= 2 && !recording->has_start)
            vk_recording_add_fact(recording, filled == 1 ? "name" : "birth_date", value);
    }
    layout->first_line = unit_line + 1;
    if (is_padded(head, layout->first_line)) layout->delimiter = ',';
    if (strchr(head->lines[unit_line], ';')) layout->delimiter = ';';
    if (strchr(head->lines[unit_line], '\t')) layout->delimiter = '\t';
    vk_layout_add_column(layout, "I_uV");
    return layout->rate_hz > 0 || lacks(layout, "its rate", error);
}

/* The first line is a time since 1970, and the second a rate; or the first ends in IBI. */
bool vk_is_empatica(const vk_head *head) {
    if (head->count < 3 || strspn(head->lines[0], "0123456789") != 10) return false;
    double second = vk_leading_number(head->lines[1]);
    return strstr(head->lines[0], "IBI") || (second >= 1 && second <= 128 && second == round(second));
}

bool vk_read_empatica(vk_layout *layout, const vk_head *head, vk_error *error) {
    static const struct {
        const char *file, *title;
        double rate_hz;
    } signals[] = {{"BVP", "BVP", 64}, {"HR", "pulse_bpm", 1}, {"TEMP", "temperature_c", 4}, {"EDA", "EDA", 4}};
    vk_recording *recording = layout->recording;
    recording->has_start = recording->has_zone = true;
    recording->start_s = strtod(head->lines[0], NULL);
    layout->delimiter = strchr(head->lines[0], ';') ? ';' : ',';
    layout->first_line = strstr(head->lines[0], "IBI") ? 1 : 2;
    if (layout->first_line == 1) {
        char *end;
        double first_end_s = strtod(head->lines[1], &end);
        recording->start_s += first_end_s - (*end ? strtod(end + 1, NULL) : 0);
        vk_layout_add_column(layout, "time_s");
        return vk_layout_add_column(layout, "IBI_s");
    }
    layout->rate_hz = strtod(head->lines[1], NULL);
    if (layout->rate_hz == 32) {
        for (char title[] = "ax_g"; title[1] <= 'z'; title[1]++) vk_layout_add_column(layout, title)->scale = 1.0 / 64;
        return true;
    }
    for (size_t i = 0; i < VK_COUNT(signals); i++) /* Only the name tells temperature from skin conductance. */
        if (layout->rate_hz == signals[i].rate_hz &&
            (layout->rate_hz != 4 || vk_find_text(vk_path_name(layout->path), signals[i].file)))
            return vk_layout_add_column(layout, signals[i].title);
    vk_layout_add_column(layout, "");
    return layout->options->columns ||
           vk_fail(error,
                   "%s: only an Empatica file's name tells its signal; call it TEMP.csv or EDA.csv, or give --columns",
                   layout->path);
}

/* A copy of the text or the list that a key of one line of JSON has, without its quotes or brackets. */
static char *json_value(const char *line, const char *key) {
    char *quoted = vk_format_text("\"%s\":", key);
    const char *start = strstr(line, quoted);
    start = start ? start + strlen(quoted) : "";
    free(quoted);
    start += strspn(start, " ");
    const char *closing = *start == '[' ? "]" : *start == '"' ? "\"" : ",}";
    start += *closing != ',';
    return vk_format_text("%.*s", (int)strcspn(start, closing), start);
}

/* The makers' formulas: the supply voltage over the amplifier's gain, around the middle of the range. */
static void calibrate_sensor(vk_column *column, const char *sensor, double bits, bool is_bitalino) {
    vk_column_rename(column, sensor);
    if (!(bits >= 6 && bits <= 24)) return;
    column->highest = pow(2, bits) - 1;
    if (column->kind == VK_KIND_ACCELERATION || column->kind == VK_KIND_TEMPERATURE || column->kind == VK_KIND_SPO2)
        column->kind = VK_KIND_UNKNOWN; /* Counts that only each sensor's own calibration gives a meaning. */
    if (column->kind != VK_KIND_ECG) return;
    vk_column_rename(column, "ECG_mV");
    column->offset = pow(2, bits - 1);
    column->scale = (is_bitalino ? 3300.0 / 1100 : 3000.0 / 1019) / pow(2, bits);
}

bool vk_read_opensignals(vk_layout *layout, const vk_head *head, vk_error *error) {
    enum { RATE, DATE, TIME, DEVICE, COLUMNS, SENSORS, BITS, KEYS };
    static const char *const keys[KEYS] = {"sampling rate", "date", "time", "device", "column", "sensor", "resolution"};
    char *values[KEYS], *titles[VK_MOST_CHANNELS], *sensors[VK_MOST_CHANNELS], *bits[VK_MOST_CHANNELS],
        start[VALUE_SIZE];
    for (int i = 0; i < KEYS; i++) values[i] = json_value(head->count > 1 ? head->lines[1] : "", keys[i]);
    size_t count = vk_split_cells(values[COLUMNS], ',', titles, VK_COUNT(titles));
    size_t sensor_count = vk_split_cells(values[SENSORS], ',', sensors, VK_COUNT(sensors));
    size_t bits_count = vk_split_cells(values[BITS], ',', bits, VK_COUNT(bits));
    for (size_t c = 0; c < count; c++) { /* The sensors and their depths belong to the last columns. */
        vk_column *column = vk_layout_add_column(layout, "-");
        if (c + sensor_count < count) continue;
        double depth = c + bits_count >= count ? vk_leading_number(bits[c + bits_count - count]) : NAN;
        calibrate_sensor(column, sensors[c + sensor_count - count], depth, vk_find_text(values[DEVICE], "bitalino"));
    }
    layout->rate_hz = fmax(0, vk_leading_number(values[RATE]));
    layout->delimiter = ' ';
    layout->first_line = 3;
    layout->has_header = true;
    snprintf(start, sizeof start, "%.40s %.40s", values[DATE], values[TIME]);
    vk_set_start(layout->recording, start);
    for (int i = 0; i < KEYS; i++) free(values[i]);
    return count > 0 || lacks(layout, "its list of columns in line 2", error);
}

bool vk_read_polar_hrm(vk_layout *layout, const vk_head *head, vk_error *error) {
    const char *date = "", *time = "";
    double interval_s = NAN;
    for (size_t i = 0; i < head->count && !layout->first_line; i++) {
        const char *line = head->lines[i];
        if (vk_starts_with(line, "Date=") && strlen(line) >= 13) date = line + 5;
        if (vk_starts_with(line, "StartTime=")) time = line + 10;
        if (vk_starts_with(line, "Interval=")) interval_s = vk_leading_number(line + 9);
        if (vk_starts_with(line, "[HRData]")) layout->first_line = i + 1;
    }
    char start[VALUE_SIZE];
    if (*date)
        snprintf(start, sizeof start, "%.4s-%.2s-%.2s %.20s", date, date + 4, date + 6, time),
            vk_set_start(layout->recording, start);
    layout->delimiter = ' ';
    layout->ends_at_section = true;
    vk_layout_add_column(layout, interval_s == POLAR_INTERVALS ? "rr_ms" : "hr_bpm");
    if (interval_s != POLAR_INTERVALS) layout->rate_hz = 1 / interval_s;
    return (layout->first_line > 0 && interval_s > 0) || lacks(layout, "its Interval or its [HRData]", error);
}

/* Each row is a recording, with its whole waveform in one cell. */
static bool read_packed(vk_layout *layout, const vk_head *head, const char *title, vk_error *error) {
    size_t count = head->count - 1, chosen;
    while (count > 0 && !*head->lines[count]) count--;
    if (!vk_choose_record(layout->recording, layout->options, count, &chosen, error)) return false;
    char *header = vk_copy_text(head->lines[0]), *row = vk_copy_text(head->lines[chosen + 1]), *titles = header,
         *cells = row;
    layout->delimiter = strchr(header, ';') ? ';' : ',';
    for (size_t c = 1; titles && cells; c++) {
        const char *name = vk_next_cell(&titles, layout->delimiter), *cell = vk_next_cell(&cells, layout->delimiter);
        if (vk_is_one_of(name, "signal|waveform_samples")) layout->packed_cell = c;
        if (vk_same_text(name, "frequency")) layout->rate_hz = fmax(0, vk_leading_number(cell));
        if (vk_is_one_of(name, "date|reading_time")) vk_set_start(layout->recording, cell);
    }
    free(header);
    free(row);
    layout->shape = VK_SHAPE_RUN_ON;
    layout->first_line = chosen + 1;
    vk_layout_add_column(layout, title);
    return layout->packed_cell > 0 || lacks(layout, "its waveform", error);
}

bool vk_read_withings(vk_layout *layout, const vk_head *head, vk_error *error) {
    return read_packed(layout, head, "I", error);
}

bool vk_read_fitbit(vk_layout *layout, const vk_head *head, vk_error *error) {
    layout->rate_hz = FITBIT_RATE_HZ;
    return read_packed(layout, head, "I", error);
}
