#include "host/report/reading.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/analysis/marks.h"
#include "host/base/path.h"
#include "host/base/text.h"
#include "host/formats/table/cells.h"
#include "host/formats/table/lines.h"

enum { MOST_CELLS = 32, WANTED = 3 };

typedef bool row_reader(vk_recording *recording, const char *const *cells);

static bool read_time(const char *cell, double *time_s) { return vk_parse_number(cell, &(vk_number_style){0}, time_s); }

static bool read_beat(vk_recording *recording, const char *const *cells) {
    double time_s;
    if (!read_time(cells[0], &time_s)) return false;
    vk_recording_add_mark(recording, VK_MARK_BEAT, VK_EVERY_CHANNEL, time_s, time_s, *cells[1] ? cells[1] : "N");
    return true;
}

static bool read_episode(vk_recording *recording, const char *const *cells) {
    double start_s, end_s;
    if (!read_time(cells[0], &start_s) || !read_time(cells[1], &end_s)) return false;
    const char *rhythm = vk_rhythm_name(cells[2]);
    if (rhythm)
        vk_recording_add_mark(recording, VK_MARK_RHYTHM, VK_EVERY_CHANNEL, start_s + 1e-6, start_s + 1e-6, rhythm);
    if (rhythm) vk_recording_add_mark(recording, VK_MARK_RHYTHM, VK_EVERY_CHANNEL, end_s, end_s, "(N");
    return true;
}

/* Hands over each row's cells under these titles; the first title must be there. */
static bool read_table(vk_recording *recording, const char *path, const char *const *titles, row_reader *read_row,
                       vk_error *error) {
    vk_input input;
    if (!vk_input_open(&input, path, error)) return false;
    vk_lines lines;
    vk_lines_open(&lines, &input);
    char *line = vk_next_line(&lines), *cells[MOST_CELLS], delimiter = line && strchr(line, ';') ? ';' : ',';
    size_t count = vk_split_cells(line, delimiter, cells, MOST_CELLS), places[WANTED] = {0};
    for (int i = 0; i < WANTED; i++) {
        while (places[i] < count && !vk_same_text(cells[places[i]], titles[i])) places[i]++;
        if (places[i] == count) places[i] = MOST_CELLS;
    }
    bool read = places[0] < count ||
                vk_fail(error, "%s: has no column %s; name a beats.csv or a WFDB annotation file", path, titles[0]);
    while (read && (line = vk_next_line(&lines))) {
        const char *row[WANTED];
        count = vk_split_cells(line, delimiter, cells, MOST_CELLS);
        for (int i = 0; i < WANTED; i++) row[i] = places[i] < count ? cells[places[i]] : "";
        read = count == 0 || read_row(recording, row) ||
               vk_fail(error, "%s: line %" PRId64 " has no time; mend or delete it", path, lines.number);
    }
    read = read && vk_lines_check(&lines, error);
    vk_lines_close(&lines);
    vk_input_close(&input);
    return read;
}

bool vk_read_beats(vk_recording *recording, const char *path, vk_error *error) {
    char *episodes = vk_path_beside(path, "episodes.csv");
    bool has_episodes = strcmp(vk_path_name(path), "beats.csv") == 0 && vk_path_exists(episodes);
    bool read = read_table(recording, path, (const char *[]){"time_s", "label", "time_s"}, read_beat, error) &&
                (!has_episodes ||
                 read_table(recording, episodes, (const char *[]){"start_s", "end_s", "kind"}, read_episode, error));
    free(episodes);
    vk_recording_sort_marks(recording);
    return read;
}
