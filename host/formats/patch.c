#include "host/formats/patch.h"

#include <math.h>
#include <string.h>

#include "host/base/text.h"
#include "host/formats/table/cells.h"
#include "host/formats/table/lines.h"
#include "host/formats/table/table.h"
#include "host/recording/spool.h"

enum { LONG_RUN = 1440, SHORT_RUN = 960, SPOT_VALUES = 72, TEMPERATURE_PERIOD_S = 180, SPOT_PERIOD_S = 2400 };
enum { COLDEST_C = 10, WARMEST_C = 45, MOST_FILE_BYTES = 256 << 10 };

typedef struct {
    double values[LONG_RUN];
    size_t count;
    bool has_messages;
} dump;

static bool is_temperature(double value) { return value >= COLDEST_C && value <= WARMEST_C; }

/* A message may lack its line end, so a value can follow it. */
static bool take_line(dump *read, char *line) {
    line = vk_trim(line);
    bool is_message = vk_find_text(line, "Connected") || vk_find_text(line, "sample");
    read->has_messages = read->has_messages || is_message;
    if (is_message) {
        char *end = line + strlen(line);
        while (end > line && strchr("0123456789.", end[-1])) end--;
        line = strchr(end, '.') && end > line && end[-1] != ' ' ? end : "";
    }
    if (!*line) return true;
    if (read->count == LONG_RUN) return false;
    double *value = &read->values[read->count++];
    *value = NAN;
    return vk_is_blank_cell(line) || vk_parse_number(line, &(vk_number_style){0}, value);
}

static bool read_dump(const char *path, dump *read) {
    vk_input input;
    *read = (dump){0};
    bool fits = vk_input_open(&input, path, &(vk_error){{0}}) && input.size <= MOST_FILE_BYTES;
    if (fits) {
        vk_lines lines;
        vk_lines_open(&lines, &input);
        for (char *line; fits && (line = vk_next_line(&lines));) fits = take_line(read, line);
        vk_lines_close(&lines);
    }
    vk_input_close(&input);
    size_t warm = 0, absent = 0, judged = read->count < SHORT_RUN ? read->count : SHORT_RUN;
    for (size_t i = 0; i < judged; i++) warm += is_temperature(read->values[i]), absent += !(read->values[i] > 0);
    size_t whole = read->count > SHORT_RUN + 2 * SPOT_VALUES ? LONG_RUN : SHORT_RUN + 2 * SPOT_VALUES;
    return fits && warm > 0 && 10 * (warm + absent) >= 9 * judged && (read->count + 1 >= whole || read->has_messages);
}

static void add_channel(vk_recording *recording, const char *name, const char *unit, vk_kind kind, const double *values,
                        size_t count) {
    vk_channel *channel = vk_recording_add_channel(recording, name, unit, kind);
    bool of_skin = kind == VK_KIND_TEMPERATURE;
    channel->rate_hz = 1.0 / (of_skin ? TEMPERATURE_PERIOD_S : SPOT_PERIOD_S);
    channel->gain = of_skin ? 1280 : 100; /* The sensor counts 128ths. */
    channel->count = (int64_t)count;
    for (size_t i = 0; i < count; i++) {
        bool is_reading = of_skin ? is_temperature(values[i]) : values[i] > 0 && values[i] < 300;
        int32_t sample = is_reading ? (int32_t)round(values[i] * channel->gain) : VK_MISSING;
        vk_spool_append(recording->reader.state, (size_t)channel->source, &sample, 1);
    }
}

static bool open_file(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    dump read;
    if (options->columns || options->rate_hz > 0 || !read_dump(path, &read))
        return vk_table_format.open(recording, path, options, error);
    const size_t with_spots = SHORT_RUN + 2 * SPOT_VALUES;
    size_t temperatures = read.count;
    if (read.count == with_spots || read.count + 1 == with_spots) {
        double last =
            read.values[SHORT_RUN - 1]; /* Where a temperature is the line that is lacking, this is a pulse. */
        temperatures = read.count < with_spots && last > WARMEST_C ? SHORT_RUN - 1 : SHORT_RUN;
    }
    recording->reader = vk_spool_reader(vk_spool_new(3));
    add_channel(recording, "temperature", "degC", VK_KIND_TEMPERATURE, read.values, temperatures);
    if (temperatures < read.count) {
        const double *spots = read.values + temperatures;
        add_channel(recording, "pulse", "bpm", VK_KIND_PULSE_RATE, spots, SPOT_VALUES);
        add_channel(recording, "spo2", "%", VK_KIND_SPO2, spots + SPOT_VALUES, read.count - temperatures - SPOT_VALUES);
    }
    if (read.count != LONG_RUN && read.count != with_spots)
        vk_warn(&recording->warnings, "%s: is short of some values; it has %zu", path, read.count);
    vk_warn(&recording->warnings,
            "%s: has no times; a temperature is taken to come every %d s, though the first patches took 184 s", path,
            TEMPERATURE_PERIOD_S);
    return true;
}

static bool is_dump(const vk_file_head *head) { return read_dump(head->path, &(dump){.count = 0}); }

const vk_format vk_patch_format = {"patch", .recognise = is_dump, .open = open_file};
