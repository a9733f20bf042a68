/* The parts of the report. Each writes nothing where the results hold nothing for it. */
#ifndef VK_HOST_PAGE_SECTIONS_H
#define VK_HOST_PAGE_SECTIONS_H

#include "host/report/page/html.h"

/* frame.c: the head, the findings and the warnings; and the notes at the end. */
void vk_put_opening(const vk_page *page, bool is_strip);
void vk_put_closing(const vk_page *page);

/* style.c */
void vk_put_style(FILE *file);

/* rhythm.c */
void vk_put_heart_rate(const vk_page *page);

/* strips.c */
void vk_put_strips(const vk_page *page);
void vk_put_whole_strip(const vk_page *page);

#endif
