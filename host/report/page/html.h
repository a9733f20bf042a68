/* The plain parts of the page: text, sections and lists of figures. */
#ifndef VK_HOST_PAGE_HTML_H
#define VK_HOST_PAGE_HTML_H

#include <stdio.h>

#include "host/report/kinds.h"
#include "host/report/words.h"

typedef struct {
    const vk_results *results;
    vk_recording *recording;
    FILE *file;
} vk_page;

/* Markup. Whatever may have come from a file goes through vk_put_text or vk_put_element instead. */
void vk_put(const vk_page *page, const char *format, ...) VK_PRINTF(2);

/* Safe between tags and in a quoted attribute. */
void vk_put_text(const vk_page *page, const char *text);

/* `tag` may carry attributes: "p class=note". */
void vk_put_element(const vk_page *page, const char *tag, const char *text);

/* The title may be NULL. */
void vk_begin_section(const vk_page *page, const char *id, const char *title);
void vk_end_section(const vk_page *page);
void vk_put_note(const vk_page *page, const char *text);

/* The caller closes the <figure>. The title and the detail are escaped. */
void vk_begin_figure_with_caption(const vk_page *page, const char *attributes, const char *title, const char *detail);

/* `head` is the markup of its first rows. A cell that is NAN shows a dash. */
void vk_begin_table(const vk_page *page, const char *head);
void vk_put_cell(const vk_page *page, double number, int decimals);
void vk_end_table(const vk_page *page);

typedef struct {
    const char *key, *label, *unit;
} vk_listed;

/* Those that are known; then, once for each reason, those that are not. The list ends with a NULL key. */
void vk_put_figures(const vk_page *page, const vk_listed *list);
void vk_put_value(const vk_page *page, const char *label, const char *value, const char *unit);

/* Whether the figure is a number. */
bool vk_knows(const vk_page *page, const char *key);

#endif
