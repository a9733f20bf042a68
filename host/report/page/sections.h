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
void vk_put_ectopy(const vk_page *page);
void vk_put_symptoms(const vk_page *page);

/* hours.c */
void vk_put_hours(const vk_page *page);

/* shapes.c */
void vk_put_waves(const vk_page *page, bool is_strip);
void vk_put_families(const vk_page *page);

/* leads.c */
bool vk_has_limb_leads(const vk_page *page);
void vk_put_leads(const vk_page *page, bool is_strip);

/* variability.c */
void vk_put_variability(const vk_page *page);

/* strips.c */
void vk_put_strips(const vk_page *page);
void vk_put_whole_strip(const vk_page *page);

/* A clean moment near the mean rate, and where a strip around a moment begins. */
double vk_typical_moment_s(const vk_results *results);
double vk_strip_start_s(const vk_page *page, double middle_s);

/* vitals.c */
void vk_put_pulse(const vk_page *page);
void vk_put_pressure(const vk_page *page);
void vk_put_breathing(const vk_page *page);
void vk_put_motion(const vk_page *page);

/* night.c. A night's report leads with that section. */
bool vk_is_night(const vk_page *page);
void vk_put_night(const vk_page *page);
void vk_put_saturation(const vk_page *page, const char *trend);

/* temperature.c */
void vk_put_temperature(const vk_page *page);

#endif
