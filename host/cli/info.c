#include "host/cli/info.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "host/base/escape.h"
#include "host/cli/input.h"
#include "host/recording/meaning.h"
#include "host/report/summary.h"

static void print_member(const char *before, const char *key, const char *text) {
    fputs(before, stdout);
    vk_put_json_text(stdout, key);
    fputs(": ", stdout);
    vk_put_json_text(stdout, text);
}

static void print_json(const vk_recording *recording, const char *start) {
    print_member("{\n  ", "format", recording->format);
    fputs(",\n  \"duration_s\": ", stdout);
    vk_put_json_number(stdout, recording->duration_s, 3);
    print_member(",\n  ", "start", start);
    fputs(",\n  \"channels\": [", stdout);
    for (size_t i = 0; i < recording->channel_count; i++) {
        const vk_channel *channel = &recording->channels[i];
        print_member(i ? ",\n    {" : "\n    {", "name", channel->name);
        print_member(", ", "kind", vk_kind_name(channel->kind));
        print_member(", ", "unit", *channel->unit ? channel->unit : NULL);
        fputs(", \"rate_hz\": ", stdout);
        vk_put_json_number(stdout, channel->rate_hz > 0 ? vk_channel_true_rate(channel) : NAN,
                           channel->rate_hz < 1 ? 9 : 4);
        printf(", \"samples\": %" PRId64 "}", channel->count);
    }
    printf("\n  ],\n  \"marks\": %zu,\n  \"facts\": {", recording->mark_count);
    for (size_t i = 0; i < recording->fact_count; i++)
        print_member(i ? ", " : "", recording->facts[i].key, recording->facts[i].value);
    putchar('}');
    vk_write_json_warnings(&recording->warnings, stdout);
    puts("\n}");
}

static void print_text(const vk_recording *recording, const char *start) {
    printf("%-15s %s\n%-15s %.3f s\n", "format", recording->format, "duration", recording->duration_s);
    if (start) printf("%-15s %s\n", "start", start);
    if (recording->mark_count) printf("%-15s %zu\n", "marks", recording->mark_count);
    for (size_t i = 0; i < recording->fact_count; i++)
        printf("%-15s %s\n", recording->facts[i].key, recording->facts[i].value);
    printf("\n%3s  %-20s %-13s %-7s %10s %12s\n", "", "channel", "kind", "unit", "rate (Hz)", "samples");
    for (size_t i = 0; i < recording->channel_count; i++) {
        const vk_channel *channel = &recording->channels[i];
        char rate[32] = "-";
        if (channel->rate_hz > 0) snprintf(rate, sizeof rate, "%.6g", vk_channel_true_rate(channel));
        printf("%3zu  %-20s %-13s %-7s %10s %12" PRId64 "\n", i, channel->name, vk_kind_name(channel->kind),
               *channel->unit ? channel->unit : "-", rate, channel->count);
    }
}

static int run(const vk_call *call) {
    vk_recording recording;
    int status = vk_call_open(call, &recording);
    if (status != VK_EXIT_DONE) return status;
    char *start = vk_recording_start_text(&recording);
    (vk_call_flag(call, "json") ? print_json : print_text)(&recording, start);
    free(start);
    return vk_call_finish(&recording, true, NULL);
}

const vk_command vk_info_command = {
    .name = "info",
    .operands = "INPUT",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Show a recording's format, length and channels",
    .example = "vitalkit info 100.hea --json",
    .flags = (const vk_flag[]){{"json", NULL, "print it as JSON", false}, {0}},
    .reads_input = true,
    .run = run,
};
