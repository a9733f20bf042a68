#include <stdlib.h>

#include "host/base/memory.h"
#include "host/formats/table/channels.h"
#include "host/formats/table/dialects.h"
#include "host/formats/table/rows.h"
#include "host/formats/table/table.h"

static bool read_head(const vk_input *input, vk_head *head, vk_error *error) {
    vk_lines lines;
    vk_lines_open(&lines, input);
    for (char *line; head->count < VK_HEAD_LINES && (line = vk_next_line(&lines));)
        head->lines[head->count++] = vk_format_text("%.*s", VK_HEAD_LINE_SIZE - 1, line);
    bool read = vk_lines_check(&lines, error);
    vk_lines_close(&lines);
    return read && (head->count > 0 || vk_fail(error, "%s: is empty; export or copy it again", input->path));
}

static void use_given_rate(vk_layout *layout) {
    double given_hz = layout->options->rate_hz;
    if (given_hz <= 0) return;
    if (layout->rate_hz > 0 && layout->rate_hz != given_hz)
        vk_warn(&layout->recording->warnings, "%s: states a rate of %g Hz, which --rate replaces", layout->path,
                layout->rate_hz);
    layout->rate_hz = given_hz;
}

bool vk_table_read(vk_recording *recording, const vk_input *input, const vk_open_options *options, vk_error *error) {
    vk_layout layout = {input->path, .options = options, .recording = recording};
    vk_head head = {0};
    bool read = read_head(input, &head, error) && vk_describe_table(&layout, &head, error) &&
                (!options->columns || vk_layout_apply_names(&layout, options->columns, error));
    for (size_t i = 0; i < head.count; i++) free(head.lines[i]);
    use_given_rate(&layout);
    vk_numbers **columns = vk_allocate(layout.column_count, sizeof(vk_numbers *));
    read = read && vk_read_rows(&layout, input, columns, error) && vk_make_channels(&layout, columns, error);
    if (read) recording->format = layout.dialect;
    for (size_t c = 0; c < layout.column_count; c++) vk_numbers_free(columns[c]);
    free(columns);
    free(layout.columns);
    return read;
}

static bool open_table(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    vk_input input;
    bool read = vk_input_open(&input, path, error) && vk_table_read(recording, &input, options, error);
    vk_input_close(&input);
    return read;
}

static bool is_table(const vk_file_head *head) { return vk_is_text(head->bytes, head->size); }

const vk_format vk_table_format = {"csv", ".csv", is_table, open_table, vk_table_write};
