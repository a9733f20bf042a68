#include "host/base/progress.h"

#include <string.h>

static struct {
    vk_progress_watcher *watcher;
    const char *activity;
    double from, to, told;
} job = {.activity = ""};

void vk_watch_progress(vk_progress_watcher *watcher) { job.watcher = watcher; }

void vk_progress_stage(const char *activity, double from, double to) {
    if (from == 0 || strcmp(activity, job.activity) != 0) job.told = -1;
    job.activity = activity;
    job.from = from;
    job.to = to;
    vk_progress_reach(0, 1);
}

void vk_progress_reach(double done, double total) {
    if (!job.watcher || done > total || total <= 0) return;
    double share = job.from + (job.to - job.from) * done / total;
    if (share >= job.told + 0.01) job.watcher(job.activity, job.told = share);
}
