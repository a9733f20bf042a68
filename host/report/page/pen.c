#include "host/report/page/pen.h"

#include <math.h>

#include "host/base/number.h"

static const double TOLERANCE = 1; /* In units: a line strays no further from a point that it leaves out. */
static const double FARTHEST = 1e6;

vk_pen vk_pen_begin(FILE *file, const char *style) {
    fprintf(file, "<path class=\"%s\" d=\"", style);
    return (vk_pen){.file = file};
}

static void step_to(vk_pen *pen, char before, double x, double y) {
    const long to_x = lround(x), to_y = lround(y);
    char text[2 * VK_NUMBER_SIZE], *end = text;
    if (before != ' ' || to_x >= pen->x) *end++ = before;
    end = vk_put_number(end, (double)(to_x - pen->x), 0);
    if (to_y >= pen->y) *end++ = ' ';
    end = vk_put_number(end, (double)(to_y - pen->y), 0);
    fwrite(text, 1, (size_t)(end - text), pen->file);
    pen->x = to_x;
    pen->y = to_y;
    pen->has_moved = before != 'm';
    pen->holds = false;
}

/* Whether a line to this point passes all that are held; it then narrows the choice for the next. */
static bool extends(vk_pen *pen, double x, double y) {
    const double run = x - (double)pen->x, rise = y - (double)pen->y;
    if (!pen->holds) pen->lowest_slope = -INFINITY, pen->highest_slope = INFINITY;
    if (run <= 0 || (pen->holds && x <= pen->held_x)) {
        pen->lowest_slope = INFINITY;
        return false;
    }
    if (rise < pen->lowest_slope * run || rise > pen->highest_slope * run) return false;
    pen->lowest_slope = fmax(pen->lowest_slope, (rise - TOLERANCE) / run);
    pen->highest_slope = fmin(pen->highest_slope, (rise + TOLERANCE) / run);
    return true;
}

void vk_pen_to(vk_pen *pen, double x, double y) {
    if (isnan(x) || isnan(y)) {
        vk_pen_lift(pen);
        return;
    }
    x = fmax(-FARTHEST, fmin(x, FARTHEST));
    y = fmax(-FARTHEST, fmin(y, FARTHEST));
    if (!pen->is_down) {
        step_to(pen, 'm', x, y);
        pen->is_down = true;
        return;
    }
    if (!extends(pen, x, y) && pen->holds) {
        step_to(pen, ' ', pen->held_x, pen->held_y);
        extends(pen, x, y);
    }
    pen->held_x = x;
    pen->held_y = y;
    pen->holds = true;
}

void vk_pen_lift(vk_pen *pen) {
    if (pen->holds) step_to(pen, ' ', pen->held_x, pen->held_y);
    if (pen->is_down && !pen->has_moved) fputs("h0", pen->file);
    pen->is_down = false;
}

void vk_pen_box(vk_pen *pen, double left, double top, double right, double bottom) {
    vk_pen_lift(pen);
    step_to(pen, 'm', left, top);
    const long width = lround(fmax(right - (double)pen->x, 1));
    fprintf(pen->file, "h%ldv%ldh%ldz", width, lround(bottom) - pen->y, -width);
}

void vk_pen_end(vk_pen *pen) {
    vk_pen_lift(pen);
    fputs("\"/>", pen->file);
}
