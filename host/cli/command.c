#include "host/cli/command.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/cli/terminal.h"

static const vk_flag input_flags[] = {
    {"channels", "LIST", "use only these, by position from 0 or by name: 0 or II,PLETH", false},
    {"rate", "HZ", "samples a second, for a table that does not say", false},
    {"columns", "LIST",
     "what a table's columns are: time_s, time_ms, ecg, ppg, ir, red, resp,\n"
     "ax_g, ay_g, az_g, rr_ms, spo2, temperature_c, or - to skip one",
     false},
    {"dates", "ORDER", "dmy or mdy, for a table whose dates could be either", false},
    {"record", "N", "which recording to read, from 1, in a file that holds several", false},
    {"identify", NULL, "keep the name and birth date that the input has in the output", false},
    {0},
};

int vk_call_misused(const vk_call *call, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const vk_error line = vk_message(format, arguments);
    va_end(arguments);
    fprintf(stderr, "vitalkit %s: %s; see vitalkit %s --help\n", call->command->name, line.text, call->command->name);
    return VK_EXIT_USAGE;
}

int vk_print_error(const vk_error *error) {
    vk_clear_progress();
    fprintf(stderr, "vitalkit: %s\n", error->text);
    return VK_EXIT_FAILED;
}

void vk_print_warning(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vk_clear_progress();
    fprintf(stderr, "vitalkit: warning: %s\n", vk_message(format, arguments).text);
    va_end(arguments);
}

void vk_print_warnings(const vk_warnings *warnings) {
    for (size_t i = 0; i < warnings->count; i++) vk_print_warning("%s", warnings->lines[i]);
}

const vk_flag *vk_command_flag(const vk_command *command, size_t index) {
    for (const vk_flag *flag = command->flags; flag && flag->name; flag++)
        if (index-- == 0) return flag;
    return command->reads_input && index < VK_COUNT(input_flags) - 1 ? &input_flags[index] : NULL;
}

static void print_help(const vk_command *command) {
    enum { HELP_COLUMN = 22 };
    const vk_flag *flag;
    printf("%s\n\nUsage: vitalkit %s%s%s", command->summary, command->name, *command->operands ? " " : "",
           command->operands);
    for (size_t i = 0; (flag = vk_command_flag(command, i)); i++)
        if (flag->required) printf(" --%s %s", flag->name, flag->value);
    puts(vk_command_flag(command, 0) ? " [FLAGS]" : "");
    if (command->details) printf("\n%s\n", command->details);
    for (size_t i = 0; (flag = vk_command_flag(command, i)); i++) {
        if (i == 0) putchar('\n');
        int used = printf("  --%s %s ", flag->name, flag->value ? flag->value : "");
        for (const char *line = flag->help; *line; used = 0) {
            int length = (int)strcspn(line, "\n");
            printf("%*s%.*s\n", used < HELP_COLUMN ? HELP_COLUMN - used : 0, "", length, line);
            line += length + (line[length] != '\0');
        }
    }
    printf("\nExample:\n  %s\n", command->example);
}

const char *vk_call_flag(const vk_call *call, const char *name) {
    for (size_t i = call->flag_count; i-- > 0;)
        if (strcmp(call->flags[i].flag->name, name) == 0) return call->flags[i].value;
    return NULL;
}

bool vk_call_number(const vk_call *call, const char *name, double lowest, double highest, double *number) {
    const char *text = vk_call_flag(call, name);
    if (!text) return true;
    char *end;
    double given = strtod(text, &end);
    if (end == text || *end || !(given >= lowest && given <= highest)) {
        vk_call_misused(call, "--%s takes a number from %.10g to %.10g, not \"%s\"", name, lowest, highest, text);
        return false;
    }
    *number = given;
    return true;
}

bool vk_call_whole_number(const vk_call *call, const char *name, double lowest, double highest, double *number) {
    return vk_call_number(call, name, lowest, highest, number) &&
           (*number == floor(*number) || !vk_call_misused(call, "--%s takes a whole number", name));
}

bool vk_call_stretch(const vk_call *call, double *from_s, double *to_s) {
    const double longest_s = VK_LONGEST_DAYS * VK_DAY_S;
    return vk_call_number(call, "from", 0, longest_s, from_s) && vk_call_number(call, "to", 0, longest_s, to_s) &&
           (*to_s > fmax(*from_s, 0) || !vk_call_misused(call, "--to must come after --from"));
}

/* Reads "--name", "--name value" or "--name=value" at words[*at], and leaves *at on its last word. */
static int parse_flag(vk_call *call, int word_count, char **words, int *at) {
    const char *word = words[*at];
    size_t length = strcspn(word, "=");
    const vk_flag *flag;
    for (size_t i = 0; (flag = vk_command_flag(call->command, i)); i++)
        if (word[1] == '-' && strlen(flag->name) == length - 2 && strncmp(word + 2, flag->name, length - 2) == 0) break;
    if (!flag) return vk_call_misused(call, "there is no flag %.*s", (int)length, word);
    const char *value = word[length] ? word + length + 1 : NULL;
    if (!flag->value && value) return vk_call_misused(call, "--%s takes no value", flag->name);
    if (flag->value && !value && *at + 1 < word_count && strncmp(words[*at + 1], "--", 2) != 0) value = words[++*at];
    if (flag->value && (!value || !*value)) return vk_call_misused(call, "--%s needs its %s", flag->name, flag->value);
    *VK_APPEND(call->flags, call->flag_count) = (vk_given_flag){flag, value ? value : ""};
    return VK_EXIT_DONE;
}

static int parse_input_flags(vk_call *call) {
    const char *dates = vk_call_flag(call, "dates");
    call->input = (vk_open_options){vk_call_flag(call, "channels"), vk_call_flag(call, "columns"), .dates = dates};
    if (dates && strcmp(dates, "dmy") != 0 && strcmp(dates, "mdy") != 0)
        return vk_call_misused(call, "--dates takes dmy or mdy, not \"%s\"", dates);
    vk_error error;
    if (!vk_open_options_check(&call->input, &error)) return vk_call_misused(call, "%s", error.text);
    double record = 0;
    if (!vk_call_number(call, "rate", 1e-5, VK_HIGHEST_RATE_HZ, &call->input.rate_hz) ||
        !vk_call_whole_number(call, "record", 1, 1e6, &record))
        return VK_EXIT_USAGE;
    call->input.record = (size_t)record;
    call->input.identify = vk_call_flag(call, "identify") != NULL;
    return VK_EXIT_DONE;
}

static int parse(vk_call *call, int word_count, char **words) {
    const vk_command *command = call->command;
    bool only_operands = false;
    for (int at = 0; at < word_count; at++) {
        if (only_operands || words[at][0] != '-' || !words[at][1])
            *VK_APPEND(call->operands, call->operand_count) = words[at];
        else if (strcmp(words[at], "--") == 0)
            only_operands = true;
        else if (parse_flag(call, word_count, words, &at) != VK_EXIT_DONE)
            return VK_EXIT_USAGE;
    }
    if (call->operand_count < (size_t)command->fewest_operands)
        return vk_call_misused(call, "it needs %s", command->operands);
    if (call->operands && call->operand_count > (size_t)command->most_operands)
        return vk_call_misused(call, "\"%s\" is one word too many", call->operands[command->most_operands]);
    const vk_flag *flag;
    for (size_t i = 0; (flag = vk_command_flag(command, i)); i++)
        if (flag->required && !vk_call_flag(call, flag->name))
            return vk_call_misused(call, "it needs --%s %s", flag->name, flag->value);
    return command->reads_input ? parse_input_flags(call) : VK_EXIT_DONE;
}

int vk_command_run(const vk_command *command, int word_count, char **words) {
    for (int at = 0; at < word_count && strcmp(words[at], "--") != 0; at++) {
        if (strcmp(words[at], "--help") != 0 && strcmp(words[at], "-h") != 0) continue;
        print_help(command);
        return VK_EXIT_DONE;
    }
    vk_call call = {.command = command};
    int status = parse(&call, word_count, words);
    if (status == VK_EXIT_DONE) status = command->run(&call);
    free(call.operands);
    free(call.flags);
    return status;
}
