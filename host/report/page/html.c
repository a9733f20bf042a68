#include "host/report/page/html.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "host/base/escape.h"

void vk_put(const vk_page *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(page->file, format, arguments);
    va_end(arguments);
}

void vk_put_text(const vk_page *page, const char *text) { vk_put_html_text(page->file, text); }

void vk_put_element(const vk_page *page, const char *tag, const char *text) {
    vk_put(page, "<%s>", tag);
    vk_put_text(page, text);
    vk_put(page, "</%.*s>", (int)strcspn(tag, " "), tag);
}

void vk_begin_section(const vk_page *page, const char *id, const char *title) {
    vk_put(page, "<section id=\"%s\">", id);
    if (title) vk_put_element(page, "h2", title);
}

void vk_end_section(const vk_page *page) { vk_put(page, "</section>\n"); }

void vk_put_note(const vk_page *page, const char *text) { vk_put_element(page, "p class=note", text); }

void vk_begin_figure_with_caption(const vk_page *page, const char *attributes, const char *title, const char *detail) {
    vk_put(page, "<figure %s><figcaption>", attributes);
    vk_put_element(page, "b", title);
    vk_put_element(page, "span", detail);
    vk_put(page, "</figcaption>");
}

void vk_begin_table(const vk_page *page, const char *head) {
    vk_put(page, "<div class=scroll tabindex=0><table><thead>%s<tbody>", head);
}

void vk_put_cell(const vk_page *page, double number, int decimals) {
    if (isnan(number) || number == 0)
        vk_put(page, "<td class=nil>%s", number == 0 ? "0" : "–");
    else
        vk_put(page, "<td>%s", vk_say_number(number, decimals).text);
}

void vk_end_table(const vk_page *page) { vk_put(page, "</table></div>"); }

/* Three digits are all that a reader wants; summary.json has the rest. */
static int decimals_to_show(const vk_figure *figure) {
    const double size = fabs(figure->number);
    const int most = size >= 100 || size == 0 ? 0 : size >= 10 ? 1 : 2;
    return figure->decimals < most ? figure->decimals : most;
}

bool vk_knows(const vk_page *page, const char *key) { return !isnan(vk_results_number(page->results, key)); }

void vk_put_value(const vk_page *page, const char *label, const char *value, const char *unit) {
    vk_put(page, "<div>");
    vk_put_element(page, "dt", label);
    vk_put(page, "<dd>");
    vk_put_text(page, value);
    if (*unit) vk_put(page, " <small>%s</small>", unit);
    vk_put(page, "</dd></div>");
}

static bool lacks_for(const vk_page *page, const vk_listed *item, const char *reason) {
    const vk_figure *figure = vk_results_figure(page->results, item->key);
    return figure && figure->reason && strcmp(figure->reason, reason) == 0;
}

/* Unless an earlier item has the same reason. */
static void put_reason(const vk_page *page, const vk_listed *list, const vk_listed *item, const char *reason) {
    for (; list < item; list++)
        if (lacks_for(page, list, reason)) return;
    vk_put(page, "<p class=note>No value for %s", item->label);
    while ((++item)->key)
        if (lacks_for(page, item, reason)) vk_put(page, ", %s", item->label);
    vk_put(page, ": ");
    vk_put_text(page, reason);
    vk_put(page, ".</p>");
}

void vk_put_figures(const vk_page *page, const vk_listed *list) {
    vk_put(page, "<dl class=figures>");
    for (const vk_listed *item = list; item->key; item++) {
        const vk_figure *figure = vk_results_figure(page->results, item->key);
        if (!figure || figure->reason) continue;
        const vk_words number = vk_say_number(figure->number, decimals_to_show(figure));
        vk_put_value(page, item->label, figure->text ? figure->text : number.text, item->unit);
    }
    vk_put(page, "</dl>");
    for (const vk_listed *item = list; item->key; item++) {
        const vk_figure *figure = vk_results_figure(page->results, item->key);
        if (figure && figure->reason && !vk_lacks_signal(figure)) put_reason(page, list, item, figure->reason);
    }
}
