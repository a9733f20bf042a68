#include "host/formats/table/guess.h"

#include <math.h>

#include "host/base/memory.h"
#include "host/recording/meaning.h"

#define EARLIEST_EPOCH_S 9.4e8 /* The years 2000 to 2100. */
#define LATEST_EPOCH_S 4.1e9
#define SHORTEST_INTERVAL_S 0.15
#define LONGEST_INTERVAL_S 6.0
#define SPREADSHEET_EPOCH_DAYS 25569.0 /* 1970, as spreadsheets count days. */

static bool is_value(const vk_layout *layout, vk_numbers **columns, size_t c) {
    return layout->columns[c].role == VK_ROLE_VALUE && columns[c]->filled > 0;
}

/* A waveform repeats itself with each heartbeat, tens to hundreds of samples later; a list of intervals does not. */
static bool repeats_itself(vk_numbers *numbers) {
    enum { MOST_ROWS = 4000, SHORTEST_LAG = 20, LONGEST_LAG = 1200 };
    float slopes[MOST_ROWS];
    int count = (int)fmin((double)numbers->count - 1, MOST_ROWS);
    double mean = 0, power = 0, trough = 1;
    for (int i = 0; i < count; i++) {
        double before = vk_numbers_at(numbers, i);
        mean += (slopes[i] = (float)fmin(fabs(vk_numbers_at(numbers, i + 1) - before), 1e6)) / (double)count;
    }
    for (int i = 0; i < count; i++) power += (slopes[i] - mean) * (slopes[i] - mean);
    for (int lag = SHORTEST_LAG / 2; lag < LONGEST_LAG && lag < count / 3 && power > 0; lag++) {
        double likeness = 0;
        for (int i = lag; i < count; i++) likeness += (slopes[i] - mean) * (slopes[i - lag] - mean) / power;
        trough = fmin(trough, likeness);
        if (lag >= SHORTEST_LAG && count > 200 && likeness - trough > 0.3) return true;
    }
    return power == 0;
}

/* An ECG from a 10-bit converter stays close to a low level, and leaps away from it at each beat. */
static bool leaps_from_a_low_level(vk_numbers *numbers) {
    double usual = vk_numbers_quantile(numbers, 0.5f), before = usual;
    int64_t leaps = 0;
    for (int64_t row = 0; row < numbers->count; before = vk_numbers_at(numbers, row++))
        leaps += fabs(vk_numbers_at(numbers, row) - before) > 0.2 * usual;
    return usual > 100 && usual < 550 && numbers->highest < 1024 && 50 * leaps > numbers->count;
}

static bool looks_like_intervals(vk_numbers *numbers) {
    double low = vk_numbers_quantile(numbers, 0.03f), high = vk_numbers_quantile(numbers, 0.97f);
    bool in_range = (low >= 250 && high <= 2500) || (low >= 0.25 && high <= 2.5);
    return in_range && numbers->filled >= 5 && !repeats_itself(numbers) && !leaps_from_a_low_level(numbers);
}

static bool ask_for_columns(const vk_layout *layout, vk_error *error) {
    if (layout->column_count - layout->has_prefix == 1)
        return vk_fail(
            error,
            "%s: does not say what its numbers are; give, for instance, --columns ecg --rate 250, or --columns rr_ms",
            layout->path);
    return vk_fail(error,
                   "%s: does not say what its %zu columns are; name each with --columns, as in --columns time_ms,ecg",
                   layout->path, layout->column_count - layout->has_prefix);
}

static bool guess_kinds(vk_layout *layout, vk_numbers **columns, vk_error *error) {
    size_t count = 0, only = 0;
    for (size_t c = 0; c < layout->column_count; c++) {
        const vk_column *column = &layout->columns[c];
        if (!is_value(layout, columns, c)) continue;
        if (column->kind != VK_KIND_UNKNOWN || vk_unit_ratio(column->unit, "V") > 0) return true;
        if (!vk_names_other_signal(column->name)) count++, only = c;
    }
    if (count == 0) return true;
    if (layout->column_count > 1 || layout->rate_hz > 0 || !looks_like_intervals(columns[only]))
        return (count == 1 && layout->column_count == 1 && layout->rate_hz > 0) || ask_for_columns(layout, error);
    vk_column_rename(&layout->columns[only], "rr");
    vk_warn(&layout->recording->warnings,
            "%s: its numbers are taken for beat intervals; if they are samples, give --columns and --rate",
            layout->path);
    return true;
}

static void assume_unit(vk_layout *layout, vk_column *column, const char *unit, bool is_usual) {
    vk_column_set_unit(column, unit);
    if (!is_usual)
        vk_warn(&layout->recording->warnings, "%s: states no unit for %s; its values are taken for %s", layout->path,
                column->name, unit);
}

/* Over a whole recording, the usual size of an acceleration is gravity's. */
static void guess_gravity(vk_layout *layout, vk_numbers **columns) {
    vk_numbers *sizes = vk_numbers_new();
    size_t axes[3], count = 0;
    for (size_t c = 0; c < layout->column_count && count < 3; c++)
        if (is_value(layout, columns, c) && layout->columns[c].kind == VK_KIND_ACCELERATION &&
            !*layout->columns[c].unit)
            axes[count++] = c;
    for (int64_t row = 0; count == 3 && row < columns[axes[0]]->count; row += 1 + columns[axes[0]]->count / 2000)
        vk_numbers_add(sizes, hypot(hypot(vk_numbers_at(columns[axes[0]], row), vk_numbers_at(columns[axes[1]], row)),
                                    vk_numbers_at(columns[axes[2]], row)));
    double gravity = vk_numbers_finish(sizes, layout->path, &(vk_error){{0}}) ? vk_numbers_quantile(sizes, 0.5f) : NAN;
    vk_numbers_free(sizes);
    bool is_counts = gravity >= 20 && (gravity < 900 || gravity > 1200);
    for (size_t i = 0; i < count && gravity > 0; i++) {
        vk_column *column = &layout->columns[axes[i]];
        vk_column_set_unit(column, is_counts || gravity < 4 ? "g" : gravity < 20 ? "m/s2" : "mg");
        if (is_counts) column->scale = 1 / gravity;
    }
    if (gravity >= 4)
        vk_warn(&layout->recording->warnings,
                "%s: states no unit of acceleration; gravity is taken to be about %.3g of it", layout->path, gravity);
}

static bool has_other_signal(const vk_layout *layout, vk_numbers **columns, size_t but) {
    for (size_t c = 0; c < layout->column_count; c++)
        if (c != but && is_value(layout, columns, c) && layout->columns[c].kind != VK_KIND_UNKNOWN) return true;
    return false;
}

/* "RR" is also what monitors call the breathing rate. */
static bool guess_interval_unit(vk_layout *layout, vk_numbers **columns, size_t c, double usual, vk_error *error) {
    vk_column *column = &layout->columns[c];
    const double usual_s = usual * vk_unit_ratio(column->unit, "s");
    if (usual_s > SHORTEST_INTERVAL_S && usual_s < LONGEST_INTERVAL_S) return true;
    const double as_s = usual < LONGEST_INTERVAL_S ? usual : usual / 1000;
    if (as_s > SHORTEST_INTERVAL_S && as_s < LONGEST_INTERVAL_S) {
        assume_unit(layout, column, usual < LONGEST_INTERVAL_S ? "s" : "ms", !*column->unit);
        return true;
    }
    column->kind = VK_KIND_UNKNOWN;
    return has_other_signal(layout, columns, c) ||
           vk_fail(error, "%s: %s is usually %.6g, which no interval between beats is; name the columns with --columns",
                   layout->path, column->name, usual);
}

/* No heart gives tens of millivolts. */
static void guess_microvolts(vk_layout *layout, vk_column *column, vk_numbers *numbers) {
    if (vk_numbers_quantile(numbers, 0.75f) - vk_numbers_quantile(numbers, 0.25f) > 10)
        assume_unit(layout, column, "uV", false);
}

bool vk_guess_meanings(vk_layout *layout, vk_numbers **columns, vk_error *error) {
    if (!guess_kinds(layout, columns, error)) return false;
    guess_gravity(layout, columns);
    for (size_t c = 0; c < layout->column_count; c++) {
        vk_column *column = &layout->columns[c];
        if (!is_value(layout, columns, c)) continue;
        if (column->may_be_microvolts) guess_microvolts(layout, column, columns[c]);
        if (column->kind <= VK_KIND_ROTATION) continue;
        double usual = vk_numbers_quantile(columns[c], 0.5f);
        if (column->kind == VK_KIND_INTERVALS && !guess_interval_unit(layout, columns, c, usual, error)) return false;
        if (column->kind == VK_KIND_SPO2 && usual > 0.5 && columns[c]->highest <= 1) column->scale = 100;
        if (*column->unit) continue;
        if (column->kind == VK_KIND_TEMPERATURE && usual < 120)
            assume_unit(layout, column, usual > 60 ? "degF" : "degC", usual <= 60);
        if (column->kind == VK_KIND_SPO2 || column->kind == VK_KIND_HUMIDITY) assume_unit(layout, column, "%", true);
        if (column->kind == VK_KIND_HEART_RATE || column->kind == VK_KIND_PULSE_RATE)
            assume_unit(layout, column, "bpm", true);
    }
    return true;
}

/* A sensor's clock is steadier than a phone's, so a column of numbers that moves beats one of dates. */
static size_t best_time_column(const vk_layout *layout, vk_numbers **columns) {
    size_t best = layout->column_count;
    int best_rank = 0;
    for (size_t c = 0; c < layout->column_count; c++) {
        const vk_column *column = &layout->columns[c];
        if (column->role != VK_ROLE_TIME && column->role != VK_ROLE_STAMP) continue;
        if (2 * columns[c]->filled <= columns[c]->count || columns[c]->lowest == columns[c]->highest) continue;
        int rank = column->role == VK_ROLE_STAMP ? 2 : *column->unit ? 3 : 1;
        if (rank > best_rank) best = c, best_rank = rank;
    }
    return best;
}

static bool is_epoch(double time_s) { return time_s > EARLIEST_EPOCH_S && time_s < LATEST_EPOCH_S; }

/* Seconds a unit, or 0. Dates tell by their size. Else, of units a thousand apart, only one gives a sensor's rate. */
static double guess_time_unit(const vk_layout *layout, vk_numbers **columns, const vk_numbers *times, double step) {
    static const double units_s[] = {1, 1e-3, 1e-6, 1e-9};
    double lowest_hz = 0;
    for (size_t c = 0; c < layout->column_count; c++) {
        vk_kind kind = layout->columns[c].kind;
        const bool tells = kind != VK_KIND_UNKNOWN || !has_other_signal(layout, columns, c);
        if (is_value(layout, columns, c) && kind <= VK_KIND_ROTATION && tells)
            lowest_hz = fmax(lowest_hz, kind == VK_KIND_ECG ? 20 : 4);
    }
    for (size_t i = 0; i < VK_COUNT(units_s); i++)
        if (is_epoch(times->first * units_s[i]) && 1 / (step * units_s[i]) >= lowest_hz) return units_s[i];
    if (is_epoch((times->first - SPREADSHEET_EPOCH_DAYS) * VK_DAY_S) && step < (lowest_hz > 0 ? 1e-5 : 0.05))
        return VK_DAY_S;
    if (lowest_hz == 0) return step < 250 || (step < 1000 && fmod(step, 60) == 0) ? 1 : 1e-3;
    if (step == 1) return 0; /* Row numbers, as likely as milliseconds. */
    for (size_t i = 0; i < VK_COUNT(units_s); i++)
        if (1 / (step * units_s[i]) >= lowest_hz) return units_s[i];
    return 0;
}

static void set_start_from_number(vk_recording *recording, const vk_stamps *stamps) {
    bool is_days = stamps->unit_s == VK_DAY_S;
    double start_s = (stamps->origin - (is_days ? SPREADSHEET_EPOCH_DAYS : 0)) * stamps->unit_s;
    if (!is_epoch(start_s) || recording->has_start) return;
    recording->has_start = true;
    recording->has_zone = !is_days;
    recording->start_s = start_s;
}

/* A monitor repeats its latest interval in each row of another signal. */
static void doubt_repeated_intervals(vk_layout *layout, vk_numbers **columns, const vk_stamps *stamps) {
    const double span_s = (stamps->numbers->highest - stamps->numbers->lowest) * stamps->unit_s;
    for (size_t c = 0; c < layout->column_count; c++) {
        vk_column *column = &layout->columns[c];
        if (!is_value(layout, columns, c) || column->kind != VK_KIND_INTERVALS) continue;
        const double usual_s = vk_numbers_quantile(columns[c], 0.5f) * vk_unit_ratio(column->unit, "s");
        if ((double)(columns[c]->filled - 1) * usual_s < 2 * span_s + LONGEST_INTERVAL_S) continue;
        if (!has_other_signal(layout, columns, c)) continue;
        column->kind = VK_KIND_UNKNOWN;
        vk_warn(&layout->recording->warnings,
                "%s: %s adds up to more time than the stamps give, so it is not taken for beat intervals; if the "
                "stamps are wrong, skip them with --columns",
                layout->path, column->name);
    }
}

bool vk_choose_stamps(vk_layout *layout, vk_numbers **columns, vk_stamps *stamps, vk_error *error) {
    *stamps = (vk_stamps){0};
    size_t best = best_time_column(layout, columns);
    if (best == layout->column_count) return true;
    const vk_column *column = &layout->columns[best];
    double step = vk_usual_step(columns[best]);
    for (size_t c = 0; c < layout->column_count && step < 0; c++)
        if (columns[c]) vk_numbers_reverse(columns[c]);
    double unit_s = column->role == VK_ROLE_STAMP ? 1 : vk_unit_ratio(column->unit, "s");
    if (unit_s == 0) {
        unit_s = guess_time_unit(layout, columns, columns[best], fabs(step));
        if (unit_s == 0)
            return layout->rate_hz > 0 ||
                   vk_fail(error,
                           "%s: states no unit for %s; name it with --columns (time_s, time_ms), or give --rate HZ",
                           layout->path, column->name);
        if (unit_s < 1 && !is_epoch(columns[best]->first * unit_s))
            vk_warn(&layout->recording->warnings, "%s: states no unit for %s; it is taken to count %g s", layout->path,
                    column->name, unit_s);
    }
    *stamps = (vk_stamps){columns[best], unit_s, unit_s * pow(10, -column->style.decimals), columns[best]->first,
                          column->role == VK_ROLE_STAMP && columns[best]->highest <= VK_DAY_S};
    for (int64_t row = 0; isnan(vk_numbers_at(columns[best], row)); row++) stamps->origin -= fabs(step);
    if (column->role == VK_ROLE_TIME) set_start_from_number(layout->recording, stamps);
    doubt_repeated_intervals(layout, columns, stamps);
    return true;
}
