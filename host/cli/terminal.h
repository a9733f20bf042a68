/* A line of progress on standard error, where that is a terminal and the work takes a while. */
#ifndef VK_CLI_TERMINAL_H
#define VK_CLI_TERMINAL_H

void vk_show_progress(void);

/* Before anything else is printed. */
void vk_clear_progress(void);

#endif
