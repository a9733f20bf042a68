/* The command-line tool. */
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include <vitalkit/status.h>

#include "host/base/memory.h"
#include "host/cli/analyze.h"
#include "host/cli/batch.h"
#include "host/cli/compare.h"
#include "host/cli/convert.h"
#include "host/cli/device.h"
#include "host/cli/download.h"
#include "host/cli/info.h"
#include "host/cli/keys.h"
#include "host/cli/record.h"
#include "host/cli/scan.h"
#include "host/cli/simulate.h"

static const vk_command *const commands[] = {
    &vk_analyze_command, &vk_info_command,     &vk_convert_command,  &vk_compare_command,
    &vk_batch_command,   &vk_simulate_command, &vk_download_command, &vk_record_command,
    &vk_device_command,  &vk_scan_command,     &vk_keys_command,
};

static void print_overview(FILE *file) {
    fputs("vitalkit records and reads ECG, pulse, breathing, motion and sleep.\n\nUsage: vitalkit COMMAND ...\n\n",
          file);
    for (size_t i = 0; i < VK_COUNT(commands); i++)
        fprintf(file, "  %-10s%s\n", commands[i]->name, commands[i]->summary);
    fputs("\nEach command has --help; vitalkit --version names the release.\n"
          "\nExample:\n  vitalkit analyze night.edf --out result\n",
          file);
}

static int run(int word_count, char **words) {
    if (word_count == 0) {
        print_overview(stderr);
        return VK_EXIT_USAGE;
    }
    bool asks_help = strcmp(words[0], "help") == 0 || strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0;
    if (asks_help && word_count == 1) {
        print_overview(stdout);
        return VK_EXIT_DONE;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("vitalkit " VK_VERSION);
        return VK_EXIT_DONE;
    }
    char *name = words[asks_help];
    for (size_t i = 0; i < VK_COUNT(commands); i++) {
        if (strcmp(name, commands[i]->name) != 0) continue;
        return asks_help ? vk_command_run(commands[i], 1, (char *[]){"--help"})
                         : vk_command_run(commands[i], word_count - 1, words + 1);
    }
    vk_make_printable(name);
    fprintf(stderr, "vitalkit: there is no command \"%s\"; see vitalkit --help\n", name);
    return VK_EXIT_USAGE;
}

int main(int argc, char **argv) {
    signal(SIGXFSZ, SIG_IGN); /* A file that may grow no more is an error like a full disk. */
    int status = run(argc - 1, argv + 1);
    if (fflush(stdout) == 0 && !ferror(stdout)) return status;
    fputs("vitalkit: standard output cannot be written; make room, or send it elsewhere\n", stderr);
    return VK_EXIT_FAILED;
}
