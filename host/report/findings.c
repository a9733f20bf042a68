#include "host/report/findings.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/text.h"
#include "host/report/sentences.h"

enum { TOPIC_COLUMNS = 20, TEXT_COLUMNS = 78, MOST_NAMED_SYMPTOMS = 4 };

static void find_symptoms(vk_author *author) {
    const vk_recording *recording = author->results->recording;
    size_t count = 0;
    for (size_t i = 0; i < recording->mark_count; i++) {
        if (recording->marks[i].kind != VK_MARK_SYMPTOM) continue;
        if (count++ == 0) vk_begin_finding(author, "Symptoms", true);
        if (count <= MOST_NAMED_SYMPTOMS)
            vk_add(author, "%s %s", count == 1 ? "Marked by the wearer at" : ",",
                   vk_say_time(recording, recording->marks[i].start_s).text);
    }
    if (count > MOST_NAMED_SYMPTOMS)
        vk_add(author, " and %s", vk_say_count((double)(count - MOST_NAMED_SYMPTOMS), "later time").text);
    if (count) vk_add(author, ".");
}

vk_findings vk_list_findings(const vk_results *results) {
    vk_author author = {.results = results};
    if (vk_has_heart(results)) vk_find_in_heart(&author);
    vk_find_in_vitals(&author);
    find_symptoms(&author);
    if (author.findings.count == 0) {
        vk_begin_finding(&author, "Signal", false);
        vk_add(&author, "The recording has no channel that can be analysed.");
    }
    return author.findings;
}

void vk_findings_free(vk_findings *findings) {
    for (size_t i = 0; i < findings->count; i++) free(findings->items[i].text);
    free(findings->items);
    *findings = (vk_findings){0};
}

/* Lines break between words, but not after a number, which its unit follows. */
static size_t line_length(const char *text) {
    if (strlen(text) <= TEXT_COLUMNS) return strlen(text);
    for (size_t length = TEXT_COLUMNS; length > 0; length--)
        if (text[length] == ' ' && !strchr("0123456789", text[length - 1])) return length;
    return strcspn(text, " ");
}

void vk_write_findings(const vk_results *results, FILE *file) {
    const vk_recording *recording = results->recording;
    char *name = vk_clean_text(vk_name_of(recording));
    fprintf(file, "%s: %s%s%s\n\n", name, vk_say_duration(recording->duration_s).text,
            recording->has_start ? " from " : "", vk_say_start(recording).text);
    free(name);
    vk_findings findings = vk_list_findings(results);
    for (size_t i = 0; i < findings.count; i++) {
        const vk_finding *finding = &findings.items[i];
        fprintf(file, "%c %-*s", finding->notable ? '*' : ' ', TOPIC_COLUMNS, finding->topic);
        for (const char *text = finding->text; *text;) {
            const size_t length = line_length(text);
            fprintf(file, "%*s%.*s\n", text == finding->text ? 0 : TOPIC_COLUMNS + 2, "", (int)length, text);
            text += length + (text[length] == ' ');
        }
    }
    vk_findings_free(&findings);
}
