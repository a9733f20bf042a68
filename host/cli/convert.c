#include "host/cli/convert.h"

#include <math.h>

#include "host/analysis/analysis.h"
#include "host/analysis/marks.h"
#include "host/base/path.h"
#include "host/cli/input.h"
#include "host/formats/wfdb/annotations.h"
#include "host/recording/crop.h"
#include "host/report/pdf.h"

static void add_findings(vk_recording *recording) {
    vk_results results;
    vk_analyse(&results, recording, &(vk_analysis_options){0});
    vk_results_to_marks(&results, recording);
    vk_results_free(&results);
}

static bool write_stretch(vk_recording *recording, double from_s, double to_s, const char *path, vk_error *error) {
    if (vk_path_has_extension(path, ".pdf")) return vk_write_pdf(recording, from_s, to_s, path, error);
    bool is_whole = from_s == 0 && to_s >= recording->duration_s;
    return (is_whole || vk_recording_crop(recording, from_s, to_s, error)) &&
           vk_recording_write(recording, path, error);
}

static int run(const vk_call *call) {
    const char *output = call->operands[1], *annotations = vk_call_flag(call, "annotations");
    double from_s = 0, to_s = INFINITY;
    if (!vk_call_stretch(call, &from_s, &to_s)) return VK_EXIT_USAGE;
    if (!vk_can_write(output) && !vk_path_has_extension(output, ".pdf"))
        return vk_call_misused(call, "%s must end in .vkr, .hea, .edf, .bdf, .csv or .pdf", output);
    vk_recording recording;
    int status = vk_call_open(call, &recording);
    if (status != VK_EXIT_DONE) return status;
    vk_error error;
    if (vk_call_flag(call, "findings")) add_findings(&recording);
    bool done = !annotations || vk_annotations_read(&recording, annotations, 0, &error);
    done = done && write_stretch(&recording, from_s, to_s, output, &error);
    return vk_call_finish(&recording, done, &error);
}

const vk_command vk_convert_command = {
    .name = "convert",
    .operands = "INPUT OUTPUT",
    .fewest_operands = 2,
    .most_operands = 2,
    .summary = "Write a recording in another format",
    .details = "OUTPUT's extension chooses it: .vkr, .hea (WFDB), .edf, .bdf, .csv, or .pdf (ECG paper).",
    .example = "vitalkit convert day.vkr day.hea --findings",
    .flags =
        (const vk_flag[]){
            {"from", "S", "begin at this second", false},
            {"to", "S", "end at this second", false},
            {"findings", NULL, "analyse it, and add the beats and episodes as annotations", false},
            {"annotations", "FILE", "add those of a WFDB annotation file, such as 100.atr", false},
            VK_DERIVE_FLAG,
            {0},
        },
    .reads_input = true,
    .run = run,
};
