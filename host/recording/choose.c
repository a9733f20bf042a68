#include "host/recording/choose.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"
#include "host/recording/meaning.h"

enum { LOWEST_ECG_RATE_HZ = 50 };

static vk_channel *find_channel(const vk_recording *recording, const char *word) {
    if (*word && word[strspn(word, "0123456789")] == '\0') {
        unsigned long position = strtoul(word, NULL, 10);
        return position < recording->channel_count ? &recording->channels[position] : NULL;
    }
    for (size_t i = 0; i < recording->channel_count; i++)
        if (strcmp(recording->channels[i].name, word) == 0) return &recording->channels[i];
    for (size_t i = 0; i < recording->channel_count; i++)
        if (vk_same_text(recording->channels[i].name, word)) return &recording->channels[i];
    return NULL;
}

static bool no_such_channel(const vk_recording *recording, const char *word, vk_error *error) {
    char names[400] = "";
    for (size_t i = 0, used = 0; i < recording->channel_count && used < sizeof names; i++)
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%zu %s", i ? ", " : "", i,
                                 recording->channels[i].name);
    return vk_fail(error, "%s: has no channel \"%.60s\"; give --channels some of: %s", recording->paths[0], word,
                   names);
}

static bool keep_listed(vk_recording *recording, const char *list, vk_error *error) {
    char *words = vk_copy_text(list);
    vk_channel *kept = vk_allocate(recording->channel_count, sizeof *kept);
    bool *taken = vk_allocate(recording->channel_count, sizeof *taken), found = true;
    size_t count = 0;
    for (char *rest = words; rest && found;) {
        const char *word = vk_trim(strsep(&rest, ","));
        const vk_channel *channel = find_channel(recording, word);
        found = channel || no_such_channel(recording, word, error);
        if (!channel || taken[channel - recording->channels]) continue;
        taken[channel - recording->channels] = true;
        kept[count++] = *channel;
    }
    if (found) {
        for (size_t i = 0; i < recording->channel_count; i++)
            if (!taken[i]) free(recording->channels[i].anchors);
        memcpy(recording->channels, kept, count * sizeof *kept);
        recording->channel_count = count;
    }
    free(words);
    free(kept);
    free(taken);
    return found;
}

static void guess_ecg(vk_recording *recording, bool was_chosen) {
    for (size_t i = 0; i < recording->channel_count; i++)
        if (recording->channels[i].kind != VK_KIND_UNKNOWN ||
            (!was_chosen && vk_names_other_signal(recording->channels[i].name)))
            return;
    const char *first = NULL;
    size_t guessed = 0;
    for (size_t i = 0; i < recording->channel_count; i++) {
        vk_channel *channel = &recording->channels[i];
        bool in_volts = vk_channel_count_in(channel, "V") != 0;
        if (channel->rate_hz < LOWEST_ECG_RATE_HZ || (*channel->unit && !in_volts)) continue;
        if (vk_names_other_signal(channel->name) && !in_volts) continue;
        channel->kind = VK_KIND_ECG;
        if (guessed++ == 0) first = channel->name;
    }
    if (guessed > 0)
        vk_warn(&recording->warnings, "%s: does not say what \"%s\"%s is; it is taken for an ECG", recording->paths[0],
                first, guessed > 1 ? " (and the like of it)" : "");
}

bool vk_recording_choose(vk_recording *recording, const char *list, vk_error *error) {
    if (list && !keep_listed(recording, list, error)) return false;
    guess_ecg(recording, list != NULL);
    return true;
}
