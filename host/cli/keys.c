#include "host/cli/keys.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/input.h"
#include "host/base/memory.h"
#include "host/base/output.h"
#include "host/base/path.h"
#include "host/client/signing.h"
#include "host/client/update.h"

static bool write_pair(const char *secret_path, const char *public_path, vk_error *error) {
    uint8_t secret[VK_SIGNING_KEY_BYTES], public_key[VK_SIGNING_KEY_BYTES];
    if (vk_path_exists(secret_path) || vk_path_exists(public_path))
        return vk_fail(error, "%s: exists, and a key is never replaced; choose another name",
                       vk_path_exists(secret_path) ? secret_path : public_path);
    if (!vk_signing_start(error)) return false;
    vk_make_secret_key(secret);
    vk_public_key_of(secret, public_key);
    return vk_key_write(secret_path, VK_SECRET_KEY, secret, error) &&
           vk_key_write(public_path, VK_PUBLIC_KEY, public_key, error);
}

static int make_keys(const vk_call *call) {
    if (call->flag_count > 0) return vk_call_misused(call, "--%s is not for new", call->flags[0].flag->name);
    char *secret_path = vk_format_text("%s.key", call->operands[1]);
    char *public_path = vk_format_text("%s.pub", call->operands[1]);
    vk_error error;
    const bool done = write_pair(secret_path, public_path, &error);
    if (done)
        printf("%s signs updates: keep it secret, and keep a copy\n%s goes into devices\n", secret_path, public_path);
    free(secret_path);
    free(public_path);
    return done ? VK_EXIT_DONE : vk_print_error(&error);
}

static bool write_update(const vk_update *update, const char *path, vk_error *error) {
    vk_output output;
    if (!vk_output_open(&output, path, error)) return false;
    fwrite(update->bytes, 1, VK_MANIFEST_BYTES + (size_t)update->manifest.size, output.file);
    return vk_output_commit(&output, error);
}

static bool sign_file(vk_manifest manifest, const char *path, const char *key_path, const char *out, vk_error *error) {
    uint8_t secret[VK_SIGNING_KEY_BYTES];
    size_t size = 0;
    if (vk_path_same_file(out, path) || vk_path_same_file(out, key_path))
        return vk_fail(error, "%s: is an input; name another file for --out", out);
    if (!vk_key_read(key_path, VK_SECRET_KEY, secret, error)) return false;
    char *image = vk_read_file(path, VK_UPDATE_MOST_BYTES, &size, error);
    if (!image) return false;
    manifest.size = (uint32_t)size;
    const vk_update update = vk_update_sign(manifest, (const uint8_t *)image, secret);
    const bool is_raw = size > 0 && strncmp(image, "\177ELF", 4) != 0;
    const bool done = is_raw ? write_update(&update, out, error)
                             : vk_fail(error, "%s: is not the bytes for flash; make them with objcopy -O binary", path);
    free(update.bytes);
    free(image);
    return done;
}

static int sign(const vk_call *call) {
    const char *profile = vk_call_flag(call, "profile");
    vk_manifest manifest = {0};
    vk_error error;
    double version = 0;
    for (const vk_flag *flag = call->command->flags; flag->name; flag++)
        if (!vk_call_flag(call, flag->name))
            return vk_call_misused(call, "sign needs --%s %s", flag->name, flag->value);
    if (!vk_call_whole_number(call, "version", 1, UINT32_MAX, &version)) return VK_EXIT_USAGE;
    if (snprintf(manifest.profile, sizeof manifest.profile, "%s", profile) >= VK_MANIFEST_PROFILE_BYTES)
        return vk_call_misused(call, "a profile's name has at most %d bytes", VK_MANIFEST_PROFILE_BYTES - 1);
    manifest.version = (uint32_t)version;
    const bool done =
        sign_file(manifest, call->operands[1], vk_call_flag(call, "key"), vk_call_flag(call, "out"), &error);
    return done ? VK_EXIT_DONE : vk_print_error(&error);
}

static int run(const vk_call *call) {
    if (strcmp(call->operands[0], "new") == 0) return make_keys(call);
    if (strcmp(call->operands[0], "sign") == 0) return sign(call);
    return vk_call_misused(call, "there is no action \"%s\"", call->operands[0]);
}

const vk_command vk_keys_command = {
    .name = "keys",
    .operands = "ACTION FILE",
    .fewest_operands = 2,
    .most_operands = 2,
    .summary = "Make keys, and sign firmware for device update",
    .details = "Actions:\n"
               "  new NAME    makes NAME.key, which signs, and NAME.pub, which a device trusts\n"
               "  sign IMAGE  makes an update of a firmware image; it needs all four options",
    .example = "vitalkit keys sign holter.bin --key lab.key --profile holter --version 2 --out holter-2.vku",
    .flags = (const vk_flag[]){{"key", "FILE", "the secret key", false},
                               {"profile", "NAME", "the kind of device that the image is for", false},
                               {"version", "N", "a whole number; a device takes only one above its own", false},
                               {"out", "FILE", "the update to write", false},
                               {0}},
    .run = run,
};
