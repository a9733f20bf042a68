/* What a table does not say, told from its numbers where they leave no doubt. Each guess is a warning. */
#ifndef VK_TABLE_GUESS_H
#define VK_TABLE_GUESS_H

#include "host/formats/table/layout.h"
#include "host/formats/table/timing.h"

/* The kinds and units of the columns of values. */
bool vk_guess_meanings(vk_layout *layout, vk_numbers **columns, vk_error *error);

/* The column that tells the time, and its unit; stamps->numbers is NULL where none does. Turns over a table whose
 * newest row comes first. */
bool vk_choose_stamps(vk_layout *layout, vk_numbers **columns, vk_stamps *stamps, vk_error *error);

#endif
