#include "host/cli/terminal.h"

#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "host/base/progress.h"

#define PATIENCE_S 0.3

static double started_s;
static bool is_shown;

static double now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void draw(const char *activity, double share) {
    if (!*activity) vk_clear_progress();
    if (!*activity || now_s() - started_s < PATIENCE_S) return;
    fprintf(stderr, "\r%s %3.0f %%\033[K", activity, 100 * share);
    is_shown = true;
}

void vk_show_progress(void) {
    started_s = now_s();
    if (isatty(STDERR_FILENO)) vk_watch_progress(draw);
}

void vk_clear_progress(void) {
    if (is_shown) fputs("\r\033[K", stderr);
    is_shown = false;
}
