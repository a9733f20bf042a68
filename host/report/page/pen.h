/* Draws an SVG path in few bytes: whole units, relative steps, and no point that a straight line passes anyway. */
#ifndef VK_HOST_PAGE_PEN_H
#define VK_HOST_PAGE_PEN_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    long x, y;                          /* The last point written. */
    double held_x, held_y;              /* The last point given. */
    double lowest_slope, highest_slope; /* Of the lines from (x, y) that pass all points since. */
    bool is_down, holds, has_moved;
} vk_pen;

vk_pen vk_pen_begin(FILE *file, const char *style);

/* Continues the line, or begins one. NAN lifts the pen. A line of one point is a dot. */
void vk_pen_to(vk_pen *pen, double x, double y);
void vk_pen_lift(vk_pen *pen);

/* At least one unit wide. */
void vk_pen_box(vk_pen *pen, double left, double top, double right, double bottom);
void vk_pen_end(vk_pen *pen);

#endif
