#include "host/report/sentences.h"

#include <stdarg.h>
#include <stdlib.h>

#include "host/base/memory.h"

void vk_begin_finding(vk_author *author, const char *topic, bool notable) {
    *VK_APPEND(author->findings.items, author->findings.count) = (vk_finding){topic, vk_copy_text(""), notable};
}

void vk_add(vk_author *author, const char *format, ...) {
    char more[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(more, sizeof more, format, arguments);
    va_end(arguments);
    vk_finding *finding = &author->findings.items[author->findings.count - 1];
    char *text = vk_format_text("%s%s", finding->text, more);
    free(finding->text);
    finding->text = text;
}

bool vk_begin_figure(vk_author *author, const char *topic, const char *key) {
    const vk_figure *figure = vk_results_figure(author->results, key);
    if (!figure || vk_lacks_signal(figure)) return false;
    vk_begin_finding(author, topic, false);
    if (figure->reason) vk_add(author, "Not known: %s.", figure->reason);
    return !figure->reason;
}

void vk_find_episodes(vk_author *author, const char *topic, const char *kind, const char *opening, const char *noun) {
    const vk_tally tally = vk_tally_episodes(author->results, kind);
    if (tally.count == 0) return;
    vk_begin_finding(author, topic, true);
    vk_add(author, "%s: ", opening);
    const vk_words longest = vk_say_duration(tally.longest_s);
    const vk_words at = vk_say_time(author->results->recording, tally.longest_at_s);
    if (tally.count == 1)
        vk_add(author, "1 %s of %s, at %s.", noun, longest.text, at.text);
    else
        vk_add(author, "%s, %s in all; the longest, at %s, lasted %s.", vk_say_count((double)tally.count, noun).text,
               vk_say_duration(tally.total_s).text, at.text, longest.text);
    vk_add_motion(author, kind, noun);
}

void vk_add_motion(vk_author *author, const char *kind, const char *noun) {
    const size_t count = vk_tally_episodes(author->results, kind).in_motion;
    if (count) vk_add(author, " %s fell in strong motion, which can mislead.", vk_say_count((double)count, noun).text);
}
