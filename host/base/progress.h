/* How far a long job is. A program has one job at a time, and at most one watcher. An activity of "" is no work. */
#ifndef VK_HOST_PROGRESS_H
#define VK_HOST_PROGRESS_H

/* Within one activity, the share only rises, from 0 to 1, in steps of a hundredth or more. */
typedef void vk_progress_watcher(const char *activity, double share);

void vk_watch_progress(vk_progress_watcher *watcher);

/* The work that follows takes an activity ("reading", a literal) from one share to another. */
void vk_progress_stage(const char *activity, double from, double to);

/* So much of that work is done. */
void vk_progress_reach(double done, double total);

#endif
