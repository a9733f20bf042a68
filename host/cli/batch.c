#define _GNU_SOURCE /* For the cores that this process may use. */
#include "host/cli/batch.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/cli/terminal.h"
#include "host/cohort/gather.h"
#include "host/cohort/workers.h"

enum { MOST_JOBS = 1024, MOST_SHARDS = 1000000 };

/* The members whose place leaves `index` when divided by `count`. */
typedef struct {
    size_t index, count;
} shard;

static bool parse_shard(const char *text, shard *part) {
    char *slash, *end;
    long index = strtol(text, &slash, 10), count = *slash == '/' ? strtol(slash + 1, &end, 10) : 0;
    *part = (shard){(size_t)index - 1, (size_t)count};
    return count >= 1 && count <= MOST_SHARDS && !*end && index >= 1 && index <= count;
}

static int tell_outcome(const vk_cohort *cohort, shard part, size_t tried, bool is_gathered) {
    size_t count = 0, failed = 0;
    for (size_t i = part.index; i < cohort->members.count; i += part.count, count++) {
        vk_row row = vk_entry_row(cohort, &cohort->members.items[i]);
        const vk_cell *failure = vk_row_cell(&row, "error");
        if (failure) vk_print_warning("%s", failure->value), failed++;
        vk_row_free(&row);
    }
    printf("%zu analysed, %zu already done, %zu not read\n", tried - failed, count - tried, failed);
    if (is_gathered) printf("Table: %s/cohort.csv\nIndex: %s/index.html\n", cohort->out, cohort->out);
    return is_gathered && failed == count ? VK_EXIT_FAILED : VK_EXIT_DONE;
}

static int work(const vk_cohort *cohort, shard part, size_t jobs, bool gathers) {
    size_t *wanted = NULL, count = 0;
    for (size_t i = part.index; i < cohort->members.count; i += part.count)
        if (!vk_entry_is_done(cohort, &cohort->members.items[i])) *VK_APPEND(wanted, count) = i;
    vk_error error;
    vk_show_progress();
    bool done = vk_make_folder(cohort->out, &error) && vk_work_through(cohort, wanted, count, jobs, &error) &&
                (!gathers || vk_gather_cohort(cohort, &error));
    vk_clear_progress();
    free(wanted);
    return done ? tell_outcome(cohort, part, count, gathers) : vk_print_error(&error);
}

/* A cluster's scheduler may grant one core of hundreds. */
static long usable_cores(void) {
#ifdef CPU_COUNT
    cpu_set_t granted;
    if (sched_getaffinity(0, sizeof granted, &granted) == 0) return CPU_COUNT(&granted);
#endif
    return sysconf(_SC_NPROCESSORS_ONLN);
}

static bool would_write_into(const char *folder, const char *out) {
    char *results = vk_format_text("%s/" VK_COHORT_RESULTS, out);
    const bool would = vk_path_same_file(folder, out) || vk_path_same_file(folder, results);
    free(results);
    return would;
}

static int run(const vk_call *call) {
    vk_cohort cohort = {vk_call_flag(call, "out"), call->input, .members.count = 0};
    const char *folder = call->operands[0], *shard_text = vk_call_flag(call, "shard");
    double jobs = (double)usable_cores();
    shard part = {0, 1};
    if (!vk_call_whole_number(call, "jobs", 1, MOST_JOBS, &jobs) ||
        !vk_call_number(call, "step", 0.1, VK_DAY_S, &cohort.analysis.step_s))
        return VK_EXIT_USAGE;
    if (shard_text && !parse_shard(shard_text, &part))
        return vk_call_misused(call, "--shard takes I/N with I from 1 to N, not \"%s\"", shard_text);
    if (would_write_into(folder, cohort.out))
        return vk_call_misused(call, "the results would go among the recordings in %s; name a new folder for --out",
                               folder);
    vk_warnings warnings = {0};
    vk_error error;
    bool found = vk_find_members(&cohort.members, folder, cohort.out, &warnings, &error);
    vk_print_warnings(&warnings);
    vk_warnings_free(&warnings);
    int status = found ? work(&cohort, part, jobs >= 1 ? (size_t)jobs : 1, !shard_text) : vk_print_error(&error);
    vk_members_free(&cohort.members);
    return status;
}

const vk_command vk_batch_command = {
    .name = "batch",
    .operands = "FOLDER",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Analyse every recording in a folder, and make one table",
    .details = "It goes on past a file that it cannot read, and a second run does only what is left or has changed.",
    .example = "vitalkit batch study --out cohort",
    .flags =
        (const vk_flag[]){
            {"out", "DIR", "write cohort.csv, index.html and each recording's results there", true},
            {"jobs", "N", "recordings at a time (one for each core)", false},
            {"shard", "I/N", "do only part I of N, from 1, and no table; a last run without it gathers", false},
            {"step", "S", "seconds between the rows of each trends.csv", false},
            {0},
        },
    .reads_input = true,
    .run = run,
};
