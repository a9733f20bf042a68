#include "host/base/path.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "host/base/memory.h"

const char *vk_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *vk_path_extension(const char *path) {
    const char *dot = strrchr(vk_path_name(path), '.');
    return dot ? dot : path + strlen(path);
}

bool vk_path_has_extension(const char *path, const char *extension) {
    return strcasecmp(vk_path_extension(path), extension) == 0;
}

char *vk_path_with_extension(const char *path, const char *extension) {
    return vk_format_text("%.*s%s", (int)(vk_path_extension(path) - path), path, extension);
}

char *vk_path_beside(const char *path, const char *name) {
    return vk_format_text("%.*s%s", (int)(vk_path_name(path) - path), path, name);
}

bool vk_path_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool vk_path_exists(const char *path) { return vk_path_same_file(path, path); }

bool vk_path_stays_inside(const char *name) {
    if (*name == '/') return false;
    for (const char *part = name; part; part = strchr(part, '/')) {
        part += *part == '/';
        if (strncmp(part, "..", 2) == 0 && (part[2] == '/' || part[2] == '\0')) return false;
    }
    return true;
}
