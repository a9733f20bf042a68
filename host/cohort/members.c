#include "host/cohort/members.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "core/record/crc.h"
#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/base/text.h"
#include "host/formats/wfdb/header.h"

static uint32_t add_state(uint32_t state, const char *path) {
    struct stat status = {0};
    stat(path, &status);
    int64_t facts[] = {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
    return vk_crc32(state, (const uint8_t *)facts, sizeof facts);
}

static bool walk(vk_members *members, const char *folder, size_t root_length, const char *skipped,
                 vk_warnings *warnings) {
    DIR *listing = opendir(folder);
    if (!listing) return false;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (*entry->d_name == '.') continue;
        char *path = vk_format_text("%s/%s", folder, entry->d_name);
        struct stat link, target;
        if (stat(path, &target) != 0 || !S_ISDIR(target.st_mode)) {
            *VK_APPEND(members->items, members->count) = (vk_member){path, path + root_length, add_state(0, path)};
            continue;
        }
        const bool is_wanted = !vk_path_same_file(path, skipped);
        if (is_wanted && lstat(path, &link) == 0 && S_ISLNK(link.st_mode))
            vk_warn(warnings, "%s: is a link to a folder, and is left out; link its files instead", path);
        else if (is_wanted && !walk(members, path, root_length, skipped, warnings))
            vk_warn(warnings, "%s: cannot be listed (%s), and is left out", path, strerror(errno));
        free(path);
    }
    closedir(listing);
    return true;
}

static int compare_members(const void *a, const void *b) {
    return strcmp(((const vk_member *)a)->path, ((const vk_member *)b)->path);
}

static void claim(vk_members *members, bool *claimed, vk_member *owner, char *path) {
    const vk_member *found =
        bsearch(&(vk_member){.path = path}, members->items, members->count, sizeof *found, compare_members);
    if (found && found != owner) claimed[found - members->items] = true;
    owner->state = add_state(owner->state, path);
}

static void claim_files(vk_members *members, bool *claimed, vk_member *owner, const char *header_path) {
    vk_wfdb_header header;
    vk_wfdb_header_read(&header, header_path, &(vk_error){{0}});
    for (size_t i = 0; i < header.signal_count; i++)
        if (header.signals[i].path) claim(members, claimed, owner, header.signals[i].path);
    for (size_t i = 0; i < header.part_count && header_path == owner->path; i++) {
        if (!header.parts[i].path) continue;
        claim(members, claimed, owner, header.parts[i].path);
        claim_files(members, claimed, owner, header.parts[i].path);
    }
    vk_wfdb_header_free(&header);
}

/* What has a header's name and no recording's extension is that record's annotations or notes. */
static bool accompanies_header(const char *path) {
    char *header = vk_path_with_extension(path, ".hea");
    bool accompanies =
        !vk_is_one_of(vk_path_extension(path), ".hea|.vkr|.edf|.bdf|.csv|.atc|.zip") && vk_path_exists(header);
    free(header);
    return accompanies;
}

static void drop_parts_of_records(vk_members *members) {
    bool *claimed = vk_allocate(members->count, sizeof *claimed);
    for (vk_member *member = members->items; member < members->items + members->count; member++)
        if (vk_path_has_extension(member->path, ".hea")) claim_files(members, claimed, member, member->path);
    size_t kept = 0;
    for (size_t i = 0; i < members->count; i++) {
        if (claimed[i] || accompanies_header(members->items[i].path))
            free(members->items[i].path);
        else
            members->items[kept++] = members->items[i];
    }
    members->count = kept;
    free(claimed);
}

bool vk_find_members(vk_members *members, const char *folder, const char *skipped, vk_warnings *warnings,
                     vk_error *error) {
    *members = (vk_members){0};
    char *root = vk_copy_text(folder);
    for (size_t length = strlen(root); length > 1 && root[length - 1] == '/';) root[--length] = '\0';
    bool listed = walk(members, root, strlen(root) + 1, skipped, warnings) ||
                  vk_fail(error, "%s: cannot be listed (%s); name a folder of recordings", folder, strerror(errno));
    free(root);
    if (!listed || members->count == 0)
        return listed && vk_fail(error, "%s: holds no files; name a folder of recordings", folder);
    qsort(members->items, members->count, sizeof *members->items, compare_members);
    drop_parts_of_records(members);
    return true;
}

void vk_members_free(vk_members *members) {
    for (size_t i = 0; i < members->count; i++) free(members->items[i].path);
    free(members->items);
    *members = (vk_members){0};
}
