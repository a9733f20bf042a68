#include "host/cli/terminal.h"

#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include "host/base/clock.h"
#include "host/base/progress.h"

enum { PATIENCE_MS = 300 };

static int64_t started_ms;
static bool is_shown;

static void draw(const char *activity, double share) {
    if (!*activity) vk_clear_progress();
    if (!*activity || vk_steady_ms() - started_ms < PATIENCE_MS) return;
    fprintf(stderr, "\r%s %3.0f %%\033[K", activity, 100 * share);
    is_shown = true;
}

void vk_show_progress(void) {
    started_ms = vk_steady_ms();
    if (isatty(STDERR_FILENO)) vk_watch_progress(draw);
}

void vk_clear_progress(void) {
    if (is_shown) fputs("\r\033[K", stderr);
    is_shown = false;
}
