#include "host/cohort/workers.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "host/base/progress.h"

enum { POLL_NS = 5000000 };

/* In memory that all the processes share. */
typedef struct {
    atomic_size_t next, finished;
    atomic_bool has_failed;
    vk_error error;
    struct {
        pid_t id;
        const vk_member *member; /* The one in hand. */
    } workers[];
} board;

typedef struct {
    const vk_cohort *cohort;
    const size_t *wanted;
    size_t count, jobs;
    board *shared;
} team;

static void give_up(board *shared, const vk_error *error) {
    if (!atomic_exchange(&shared->has_failed, true)) shared->error = *error;
}

static void work(const team *all, size_t slot, pid_t parent) {
    board *shared = all->shared;
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* A worker that outlived its run would meet the next one in the same files. */
#endif
    vk_watch_progress(NULL);
    for (size_t i; !shared->has_failed && getppid() == parent && (i = shared->next++) < all->count;
         shared->finished++) {
        vk_error error;
        shared->workers[slot].member = &all->cohort->members.items[all->wanted[i]];
        if (!vk_entry_make(all->cohort, shared->workers[slot].member, &error)) give_up(shared, &error);
        shared->workers[slot].member = NULL;
    }
    _exit(0);
}

static bool start(const team *all, size_t slot) {
    fflush(NULL);
    pid_t parent = getpid(), id = fork();
    if (id == 0) work(all, slot, parent);
    all->shared->workers[slot].id = id;
    if (id > 0) return true;
    vk_error error;
    vk_error_set(&error, "no further process can be started (%s); give fewer --jobs", strerror(errno));
    give_up(all->shared, &error);
    return false;
}

/* Whether another worker took the place of the one that ended. */
static bool replace(const team *all, pid_t id) {
    size_t slot = 0;
    while (slot < all->jobs && all->shared->workers[slot].id != id) slot++;
    const vk_member *member = slot < all->jobs ? all->shared->workers[slot].member : NULL;
    if (!member) return false;
    vk_error why, error;
    vk_error_set(&why, "%s: its analysis ended abruptly; try it alone with vitalkit analyze", member->path);
    if (!vk_entry_make_failed(all->cohort, member, why.text, &error)) give_up(all->shared, &error);
    all->shared->workers[slot].member = NULL;
    all->shared->finished++;
    return start(all, slot);
}

bool vk_work_through(const vk_cohort *cohort, const size_t *wanted, size_t count, size_t jobs, vk_error *error) {
    team all = {cohort, wanted, count, jobs < count ? jobs : count, NULL};
    size_t size = sizeof(board) + all.jobs * sizeof all.shared->workers[0], running = 0;
    all.shared = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (all.shared == MAP_FAILED) return vk_fail(error, "out of memory; close other programs");
    while (running < all.jobs && start(&all, running)) running++;
    vk_progress_stage("analysing", 0, 1);
    while (running > 0) {
        pid_t id = waitpid(-1, NULL, WNOHANG);
        if (id == 0) nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
        if (id != 0 && !replace(&all, id)) running--;
        vk_progress_reach((double)all.shared->finished, (double)count);
    }
    bool worked = !all.shared->has_failed;
    if (!worked) *error = all.shared->error;
    munmap(all.shared, size);
    return worked;
}
