#include "tests/fuzz/targets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"

/* The readers of files share a function, and differ in their seeds. */
static const struct {
    const char *name;
    fuzz_target *run;
} targets[] = {
    {"vkr", fuzz_recording},
    {"edf", fuzz_recording},
    {"wfdb", fuzz_recording},
    {"table", fuzz_recording},
    {"exports", fuzz_recording},
    {"kardia", fuzz_recording},
    {"zip", fuzz_recording},
    {"movesense", fuzz_recording},
    {"patch_text", fuzz_recording},
    {"old_patch", fuzz_old_patch},
    {"analysis", fuzz_analysis},
    {"annotations", fuzz_annotations},
    {"blocks", fuzz_blocks},
    {"image", fuzz_image},
    {"mount", fuzz_mount},
    {"client", fuzz_client},
    {"holter_link", fuzz_holter},
    {"band_link", fuzz_band},
    {"patch_link", fuzz_patch},
    {"gatt", fuzz_gatt},
    {"strap", fuzz_strap},
    {"fat", fuzz_fat},
    {"update", fuzz_holter},
    {"printout", fuzz_printout},
    {"kept", fuzz_kept},
};

void broken(const char *condition, const char *file, int line) {
    fprintf(stderr, "%s:%d: does not hold: %s\n", file, line, condition);
    abort();
}

static fuzz_target *chosen_target(void) {
    const char *name = getenv("VITALKIT_FUZZ");
    for (size_t i = 0; name && i < VK_COUNT(targets); i++)
        if (strcmp(name, targets[i].name) == 0) return targets[i].run;
    fputs("Set VITALKIT_FUZZ to the name of a target in tests/fuzz/targets.c\n", stderr);
    exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static fuzz_target *run;
    if (!run) run = chosen_target();
    uint8_t *copy = memcpy(vk_allocate(size, 1), bytes, size);
    run(copy, size);
    free(copy);
    return 0;
}
