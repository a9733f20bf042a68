/* The fuzz targets. Each takes any bytes at all, and must neither crash, leak, hang nor break what it requires.
 * seeds.py makes their first inputs. VITALKIT_FUZZ names the one to run. */
#ifndef VK_FUZZ_TARGETS_H
#define VK_FUZZ_TARGETS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define require(condition) ((condition) ? (void)0 : broken(#condition, __FILE__, __LINE__))
_Noreturn void broken(const char *condition, const char *file, int line);

/* The bytes are the target's own copy. */
typedef void fuzz_target(uint8_t *bytes, size_t size);

/* A folder: a name, a newline and that file's bytes, and likewise more after each "\n==> ". The first is opened. */
fuzz_target fuzz_recording, fuzz_analysis, fuzz_annotations;

/* Such a folder too, of what the command reads back: keys, updates, a download's beginning and a cohort. */
fuzz_target fuzz_kept;

/* The text that the patch's prototype answers. */
fuzz_target fuzz_old_patch;

fuzz_target fuzz_blocks, fuzz_image, fuzz_mount, fuzz_fat;

/* Steps: an action, a size, and so many bytes. */
fuzz_target fuzz_client, fuzz_holter, fuzz_band, fuzz_patch, fuzz_gatt, fuzz_strap, fuzz_printout;

/* Gives every block, or every page and state, the right checksum, so that a change reaches the code behind it.
 * One that begins with a zero stays wrong. */
void reseal_blocks(uint8_t *bytes, size_t size);
void reseal_pages(uint8_t *bytes, size_t size);

/* Writes a scratch file. The path lasts until the next call. */
const char *put_file(const char *name, const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#endif
