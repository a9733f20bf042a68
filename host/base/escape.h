/* Writes text from a file so that it stays text in the document that receives it. */
#ifndef VK_HOST_ESCAPE_H
#define VK_HOST_ESCAPE_H

#include <stdio.h>

/* With its quotes; NULL becomes null. */
void vk_put_json_text(FILE *file, const char *text);

/* NAN becomes null. */
void vk_put_json_number(FILE *file, double number, int decimals);

/* Also inside a quoted attribute. */
void vk_put_html_text(FILE *file, const char *text);

/* One cell. What a spreadsheet would take for a formula gets an apostrophe in front. */
void vk_put_csv_text(FILE *file, const char *text);

#endif
