/* Leads that are weighted sums of others. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/analysis/leads.h"
#include "host/base/memory.h"

enum { CHEST_LEADS = VK_ALL_LEADS - VK_LIMB_LEADS, MOST_INPUTS = 3, PIECE = 4096 };

const char *const vk_lead_names[VK_ALL_LEADS] = {"I",  "II", "III", "aVR", "aVL", "aVF",
                                                 "V1", "V2", "V3",  "V4",  "V5",  "V6"};

/* From I and II, by Einthoven's and Goldberger's definitions. */
static const double LIMB[VK_LIMB_LEADS][2] = {{1, 0}, {0, 1}, {-1, 1}, {-0.5, -0.5}, {1, -0.5}, {-0.5, 1}};

/* Dower's coefficients for I, II and V1 to V6. */
static const char *const EASI_INPUTS[MOST_INPUTS] = {"ES", "AS", "AI"};
static const double EASI_I[] = {0.026, -0.174, 0.701}, EASI_II[] = {-0.002, 1.098, -0.763};
static const double EASI_CHEST[CHEST_LEADS][MOST_INPUTS] = {{0.641, -0.391, 0.080}, {1.229, -1.050, 1.021},
                                                            {0.947, -0.539, 0.987}, {0.525, 0.004, 0.841},
                                                            {0.179, 0.278, 0.630},  {-0.043, 0.431, 0.213}};

/* "ECG II", "Lead_II", "ecg-lead II" and "MLII" are all II, and "E-S" is ES. */
static bool names_lead(const char *name, const char *lead) {
    static const char *const PREFIXES[] = {"ecg", "ekg", "lead", "ml"};
    char letters[sizeof((vk_channel *)NULL)->name] = "";
    for (size_t count = 0; *name; name++)
        if (isalnum((unsigned char)*name)) letters[count++] = *name;
    const char *rest = letters;
    for (size_t p = 0; p < VK_COUNT(PREFIXES); p++)
        if (strncasecmp(rest, PREFIXES[p], strlen(PREFIXES[p])) == 0) rest += strlen(PREFIXES[p]);
    return strcasecmp(rest, lead) == 0;
}

const vk_channel *vk_find_lead(const vk_recording *recording, const char *lead) {
    const vk_channel *channel = NULL;
    while ((channel = vk_recording_find(recording, VK_KIND_ECG, channel)))
        if (names_lead(channel->name, lead)) break;
    return channel;
}

static bool can_be_added(const vk_channel *a, const vk_channel *b) {
    return a && b && a->rate_hz == b->rate_hz && vk_channel_count_in(a, "uV") != 0 && vk_channel_count_in(b, "uV") != 0;
}

bool vk_limb_lead_recipe(const vk_recording *recording, const char *lead, const vk_channel *from[2],
                         double weights[2]) {
    const double *wanted = NULL;
    for (int n = 0; n < VK_LIMB_LEADS; n++)
        if (strcmp(vk_lead_names[n], lead) == 0) wanted = LIMB[n];
    for (int first = 0; wanted && first < VK_LIMB_LEADS; first++)
        for (int second = first + 1; second < VK_LIMB_LEADS; second++) {
            from[0] = vk_find_lead(recording, vk_lead_names[first]);
            from[1] = vk_find_lead(recording, vk_lead_names[second]);
            if (!can_be_added(from[0], from[1])) continue;
            const double *a = LIMB[first], *b = LIMB[second], determinant = a[0] * b[1] - a[1] * b[0];
            weights[0] = (wanted[0] * b[1] - wanted[1] * b[0]) / determinant;
            weights[1] = (a[0] * wanted[1] - a[1] * wanted[0]) / determinant;
            return true;
        }
    return false;
}

/* Wraps the recording's reader. */
typedef struct {
    vk_reader inner;
    vk_channel inputs[MOST_INPUTS];
    size_t input_count;
    struct {
        int source;
        double weights[MOST_INPUTS]; /* From counts to counts. */
    } leads[VK_ALL_LEADS];
    size_t lead_count;
} deriver;

static void read_sum(vk_recording *recording, const deriver *self, const double *weights, int64_t first, size_t count,
                     int32_t *samples) {
    double sums[PIECE] = {0};
    for (size_t input = 0; input < self->input_count; input++) {
        const vk_channel *channel = &self->inputs[input];
        vk_recording_read(recording, channel, first, count, samples);
        for (size_t n = 0; n < count; n++)
            sums[n] += samples[n] == VK_MISSING ? NAN : weights[input] * (samples[n] - channel->zero);
    }
    for (size_t n = 0; n < count; n++)
        samples[n] = fabs(sums[n]) < INT32_MAX ? (int32_t)(sums[n] + copysign(0.5, sums[n])) : VK_MISSING;
}

/* A reader finds its state in the recording, so the inner one is put back while it works. */
static void read_derived(vk_recording *recording, int source, int64_t first, size_t count, int32_t *samples) {
    const vk_reader outer = recording->reader;
    const deriver *self = outer.state;
    recording->reader = self->inner;
    size_t lead = 0;
    while (lead < self->lead_count && self->leads[lead].source != source) lead++;
    if (lead == self->lead_count) self->inner.read(recording, source, first, count, samples);
    for (size_t done = 0; lead < self->lead_count && done < count; done += PIECE)
        read_sum(recording, self, self->leads[lead].weights, first + (int64_t)done,
                 count - done < PIECE ? count - done : PIECE, samples + done);
    recording->reader = outer;
}

static void close_derived(void *state) {
    deriver *self = state;
    if (self->inner.close) self->inner.close(self->inner.state);
    free(self);
}

static deriver *wrap_reader(vk_recording *recording, const vk_channel *const *inputs, size_t count) {
    deriver *self = vk_allocate(1, sizeof *self);
    self->inner = recording->reader;
    self->input_count = count;
    for (size_t input = 0; input < count; input++) self->inputs[input] = *inputs[input];
    recording->reader = (vk_reader){read_derived, close_derived, self};
    return self;
}

/* While an input's electrode is off, so is the derived lead. */
static void copy_lead_off(vk_recording *recording, const deriver *self, int source) {
    for (size_t m = 0, count = recording->mark_count; m < count; m++)
        for (size_t input = 0; input < self->input_count; input++) {
            const vk_mark mark = recording->marks[m];
            if (mark.kind == VK_MARK_LEAD_OFF && mark.source == self->inputs[input].source)
                vk_recording_add_mark(recording, mark.kind, source, mark.start_s, mark.end_s, mark.text);
        }
    vk_recording_sort_marks(recording);
}

/* It takes the unit, step and clock of the first input. */
static void add_lead(vk_recording *recording, deriver *self, const char *name, const double *weights) {
    if (vk_find_lead(recording, name)) return;
    const vk_channel *like = &self->inputs[0];
    vk_channel *lead = vk_recording_add_channel(recording, name, like->unit, VK_KIND_ECG);
    for (size_t m = 0; m < recording->mark_count; m++) /* Those of channels that were left out stay behind. */
        if (recording->marks[m].source >= lead->source) lead->source = recording->marks[m].source + 1;
    lead->rate_hz = like->rate_hz;
    lead->gain = like->gain;
    lead->count = like->count;
    lead->anchor_count = like->anchor_count;
    if (like->anchor_count)
        lead->anchors = memcpy(vk_allocate(like->anchor_count, sizeof(vk_anchor)), like->anchors,
                               like->anchor_count * sizeof(vk_anchor));
    for (size_t input = 0; input < MOST_INPUTS && input < self->input_count; input++)
        self->leads[self->lead_count].weights[input] =
            weights[input] * vk_channel_count_in(&self->inputs[input], "uV") / vk_channel_count_in(like, "uV");
    self->leads[self->lead_count++].source = lead->source;
    copy_lead_off(recording, self, lead->source);
}

static const char *name_of(const vk_recording *recording) {
    return recording->path_count ? recording->paths[0] : "the recording";
}

static bool derive_six(vk_recording *recording, vk_error *error) {
    const vk_channel *inputs[2];
    double weights[VK_LIMB_LEADS][MOST_INPUTS] = {{0}};
    for (int n = 0; n < VK_LIMB_LEADS; n++)
        if (!vk_limb_lead_recipe(recording, vk_lead_names[n], inputs, weights[n]))
            return vk_fail(error,
                           "%s: six leads need two channels named as limb leads, such as I and II, of one rate and "
                           "in volts; `vitalkit info` lists the channels",
                           name_of(recording));
    deriver *self = wrap_reader(recording, inputs, 2);
    for (int n = 0; n < VK_LIMB_LEADS; n++) add_lead(recording, self, vk_lead_names[n], weights[n]);
    return true;
}

/* By name; or in their order, with a warning, where there are just three and none is named as any lead. */
static bool find_easi_inputs(vk_recording *recording, const vk_channel **inputs) {
    bool named = false;
    for (size_t n = 0; n < VK_ALL_LEADS; n++) named |= vk_find_lead(recording, vk_lead_names[n]) != NULL;
    for (int n = 0; n < MOST_INPUTS; n++) named |= (inputs[n] = vk_find_lead(recording, EASI_INPUTS[n])) != NULL;
    if (!named) {
        const vk_channel *channel = NULL;
        for (int n = 0; n < MOST_INPUTS; n++)
            if (!(inputs[n] = channel = vk_recording_find(recording, VK_KIND_ECG, channel))) return false;
        if (vk_recording_find(recording, VK_KIND_ECG, channel)) return false;
        vk_warn(&recording->warnings, "took %s, %s and %s to be the EASI leads ES, AS and AI", inputs[0]->name,
                inputs[1]->name, inputs[2]->name);
    }
    return can_be_added(inputs[0], inputs[1]) && can_be_added(inputs[0], inputs[2]);
}

static bool derive_easi(vk_recording *recording, vk_error *error) {
    const vk_channel *inputs[MOST_INPUTS];
    if (!find_easi_inputs(recording, inputs))
        return vk_fail(error,
                       "%s: twelve leads need the EASI channels ES, AS and AI, of one rate and in volts; "
                       "`vitalkit info` lists the channels",
                       name_of(recording));
    deriver *self = wrap_reader(recording, inputs, MOST_INPUTS);
    for (int n = 0; n < VK_LIMB_LEADS; n++) {
        double weights[MOST_INPUTS];
        for (int k = 0; k < MOST_INPUTS; k++) weights[k] = LIMB[n][0] * EASI_I[k] + LIMB[n][1] * EASI_II[k];
        add_lead(recording, self, vk_lead_names[n], weights);
    }
    for (int n = 0; n < CHEST_LEADS; n++) add_lead(recording, self, vk_lead_names[VK_LIMB_LEADS + n], EASI_CHEST[n]);
    return true;
}

bool vk_derive_leads(vk_recording *recording, const char *which, vk_error *error) {
    if (strcmp(which, "six") == 0) return derive_six(recording, error);
    if (strcmp(which, "easi") == 0) return derive_easi(recording, error);
    return vk_fail(error, "leads are derived as six or easi, not \"%s\"", which);
}
