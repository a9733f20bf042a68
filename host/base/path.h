/* Parts of file names. */
#ifndef VK_HOST_PATH_H
#define VK_HOST_PATH_H

#include <stdbool.h>

/* What follows the last slash. */
const char *vk_path_name(const char *path);

/* The name's last dot and what follows it, or the empty end of path. */
const char *vk_path_extension(const char *path);

/* Compares in any letter case; extension includes its dot. */
bool vk_path_has_extension(const char *path, const char *extension);

/* These two return text that the caller frees. */
char *vk_path_with_extension(const char *path, const char *extension);
char *vk_path_beside(const char *path, const char *name);

bool vk_path_exists(const char *path);

/* Whether a name from a file, taken from some folder, names nothing above or outside that folder. */
bool vk_path_stays_inside(const char *name);

/* Whether both exist and are one file, under whatever names. */
bool vk_path_same_file(const char *a, const char *b);

#endif
