/* How a table is laid out, and what its columns are. */
#ifndef VK_TABLE_LAYOUT_H
#define VK_TABLE_LAYOUT_H

#include "host/formats/formats.h"
#include "host/formats/table/cells.h"
#include "host/formats/table/lines.h"

enum { VK_MOST_COLUMNS = VK_MOST_CHANNELS + 8, VK_HEAD_LINES = 600, VK_HEAD_LINE_SIZE = 32768 };

typedef enum {
    VK_ROLE_SKIP,
    VK_ROLE_VALUE,
    VK_ROLE_TIME,  /* A number. */
    VK_ROLE_STAMP, /* A time of day, with or without its date. */
    VK_ROLE_DATE,
    VK_ROLE_VETO /* A row in which this is not 0 is left out. */
} vk_role;

typedef struct {
    char title[96]; /* As in the file. */
    char name[64], unit[16];
    vk_role role;
    vk_kind kind;
    double scale, offset;   /* value in unit = (cell - offset) * scale; a scale of 0 means 1. */
    double highest;         /* Of a converter that counts from 0; else 0. */
    bool may_be_microvolts; /* Whatever its unit says. */
    vk_number_style style;
} vk_column;

typedef enum {
    VK_SHAPE_ROWS,
    VK_SHAPE_LABELLED, /* red=1, ir=2 */
    VK_SHAPE_RUN_ON    /* All values of one column follow one another in a line, or in one cell of it. */
} vk_shape;

/* The beginning of a file. Very long lines are cut short. */
typedef struct {
    char *lines[VK_HEAD_LINES];
    size_t count;
} vk_head;

typedef struct {
    const char *path, *dialect;
    const vk_open_options *options;
    vk_recording *recording; /* Takes the start, the facts and the warnings. */
    vk_shape shape;
    char delimiter;
    size_t first_line; /* From 0. */
    bool has_prefix;   /* Lines begin "12:00:01.123 -> ", which is the last column. */
    bool has_header, ends_at_section;
    size_t packed_cell; /* From 1, where a run of values fills one cell. */
    vk_column *columns;
    size_t column_count;
    double rate_hz; /* As stated, or 0. */
} vk_layout;

/* Finds the shape, the first row, the header and a stated rate. */
bool vk_layout_sniff(vk_layout *layout, const vk_head *head, vk_error *error);

/* Adds a column, with the name, unit, role and kind that a title such as "ECG (mV)" gives. */
vk_column *vk_layout_add_column(vk_layout *layout, const char *title);

/* Gives an existing column the meaning of another title; "-" skips it. */
void vk_column_rename(vk_column *column, const char *title);

/* Sets a column's unit, where the text is one. */
bool vk_column_set_unit(vk_column *column, const char *text);

/* Renames the columns as --columns says. */
bool vk_layout_apply_names(vk_layout *layout, const char *names, vk_error *error);
bool vk_check_column_names(const char *names, vk_error *error);

/* Cuts a serial monitor's time off a line, and returns it; NULL where it has none. */
char *vk_cut_prefix(char **line);

/* Cuts the next "name=number", "name: number" or "name[number]" off a line. */
bool vk_next_pair(char **rest, char **name, char **value);

#endif
