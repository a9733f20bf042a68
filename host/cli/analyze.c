#include "host/cli/analyze.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "host/analysis/analysis.h"
#include "host/base/memory.h"
#include "host/cli/input.h"
#include "host/report/findings.h"
#include "host/report/folder.h"
#include "host/report/summary.h"

static bool parse_cuff(const char *text, vk_cuff *cuff) {
    double *parts[] = {&cuff->time_s, &cuff->systolic_mmhg, &cuff->diastolic_mmhg};
    for (size_t i = 0; i < VK_COUNT(parts); i++) {
        char *end;
        *parts[i] = strtod(text, &end);
        if (end == text || *end != ":/"[i]) return false;
        text = end + 1;
    }
    return cuff->time_s >= 0 && cuff->time_s <= VK_LONGEST_DAYS * VK_DAY_S && cuff->diastolic_mmhg > 0 &&
           cuff->systolic_mmhg > cuff->diastolic_mmhg && cuff->systolic_mmhg <= 400;
}

static int analyse(const vk_call *call, const vk_analysis_options *options) {
    vk_recording recording;
    vk_call opening = *call;
    opening.input.cache_mib = VK_USUAL_CACHE_MIB;
    int status = vk_call_open(&opening, &recording);
    if (status != VK_EXIT_DONE) return status;
    vk_results results;
    vk_analyse(&results, &recording, options);
    const char *folder = vk_call_flag(call, "out");
    vk_error error;
    bool done = !folder || vk_write_results(&results, folder, &error);
    if (done && vk_call_flag(call, "json")) {
        vk_write_summary(&results, stdout);
    } else if (done) {
        vk_write_findings(&results, stdout);
        if (folder) printf("\nReport: %s%sreport.html\n", folder, folder[strlen(folder) - 1] == '/' ? "" : "/");
    }
    vk_results_free(&results);
    return vk_call_finish(&recording, done, &error);
}

static int run(const vk_call *call) {
    if (call->operand_count > 1)
        return vk_call_misused(call,
                               "it reads one recording, and got %zu; name one, or give their folder to vitalkit batch",
                               call->operand_count);
    vk_cuff *cuffs = vk_allocate(call->flag_count, sizeof *cuffs);
    vk_analysis_options options = {.cuffs = cuffs};
    int status = vk_call_number(call, "step", 0.1, VK_DAY_S, &options.step_s) ? VK_EXIT_DONE : VK_EXIT_USAGE;
    for (size_t i = 0; i < call->flag_count && status == VK_EXIT_DONE; i++) {
        const vk_given_flag *given = &call->flags[i];
        if (strcmp(given->flag->name, "cuff") == 0 && !parse_cuff(given->value, &cuffs[options.cuff_count++]))
            status = vk_call_misused(call, "--cuff takes a second and two pressures, as in 30:120/80, not \"%s\"",
                                     given->value);
    }
    if (status == VK_EXIT_DONE) status = analyse(call, &options);
    free(cuffs);
    return status;
}

const vk_command vk_analyze_command = {
    .name = "analyze",
    .operands = "INPUT",
    .fewest_operands = 1,
    .most_operands = INT_MAX,
    .summary = "Read a recording and say what it shows",
    .example = "vitalkit analyze night.edf --out result",
    .flags =
        (const vk_flag[]){
            {"out", "DIR", "write report.html, summary.json and the CSV tables there", false},
            {"json", NULL, "print summary.json in place of the findings", false},
            {"step", "S", "seconds between the rows of trends.csv (1, 10 or 60, by the length)", false},
            {"cuff", "T:SYS/DIA", "a cuff reading in mmHg, taken around second T; may repeat", false},
            VK_DERIVE_FLAG,
            {0},
        },
    .reads_input = true,
    .run = run,
};
