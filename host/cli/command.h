/* A command of the tool, described as data: the parser and --help both work from it. */
#ifndef VK_CLI_COMMAND_H
#define VK_CLI_COMMAND_H

#include "host/formats/formats.h"

enum { VK_EXIT_DONE = 0, VK_EXIT_FAILED = 1, VK_EXIT_USAGE = 2 };

typedef struct {
    const char *name;  /* Without its dashes. */
    const char *value; /* What the help calls its value; NULL for a switch. */
    const char *help;
    bool required;
} vk_flag;

typedef struct vk_call vk_call;

typedef struct {
    const char *name;
    const char *operands; /* For the help: "INPUT OUTPUT". */
    int fewest_operands, most_operands;
    const char *summary; /* One line. */
    const char *details; /* Paragraphs, or NULL. */
    const char *example;
    const vk_flag *flags; /* Ends with {0}; may be NULL. */
    bool reads_input;     /* It also takes the flags that describe an input. */
    int (*run)(const vk_call *call);
} vk_command;

typedef struct {
    const vk_flag *flag;
    const char *value;
} vk_given_flag;

/* A command line that has the right operands and only known flags. */
struct vk_call {
    const vk_command *command;
    const char **operands;
    size_t operand_count;
    vk_given_flag *flags;
    size_t flag_count;
    vk_open_options input;
};

/* Parses the words after the command's name and runs it. Returns the exit status. */
int vk_command_run(const vk_command *command, int word_count, char **words);

/* Its flags in turn, those that describe an input last; NULL after them. */
const vk_flag *vk_command_flag(const vk_command *command, size_t index);

/* A flag's last value ("" for a switch), or NULL where it was not given. */
const char *vk_call_flag(const vk_call *call, const char *name);

/* Leaves *number alone where the flag was not given. False, after a usage message, where it is not in range. */
bool vk_call_number(const vk_call *call, const char *name, double lowest, double highest, double *number);
bool vk_call_whole_number(const vk_call *call, const char *name, double lowest, double highest, double *number);

/* Likewise for --from and --to. */
bool vk_call_stretch(const vk_call *call, double *from_s, double *to_s);

/* These print to standard error; the first two return the exit status. */
int vk_call_misused(const vk_call *call, const char *format, ...) VK_PRINTF(2);
int vk_print_error(const vk_error *error);
void vk_print_warning(const char *format, ...) VK_PRINTF(1);
void vk_print_warnings(const vk_warnings *warnings);

#endif
