#include "host/formats/inflate.h"

#ifdef VK_HAS_ZLIB

#define ZLIB_CONST
#include <zlib.h>

bool vk_inflate(const void *packed, size_t packed_size, void *bytes, size_t size, const char *path, vk_error *error) {
    z_stream stream = {.next_in = packed, .avail_in = (uInt)packed_size, .next_out = bytes, .avail_out = (uInt)size};
    bool whole = inflateInit2(&stream, -MAX_WBITS) == Z_OK && inflate(&stream, Z_FINISH) == Z_STREAM_END &&
                 stream.avail_out == 0;
    inflateEnd(&stream);
    return whole || vk_fail(error, "%s: is damaged; export it again", path);
}

#else

bool vk_inflate(const void *packed, size_t packed_size, void *bytes, size_t size, const char *path, vk_error *error) {
    (void)packed, (void)packed_size, (void)bytes, (void)size;
    return vk_fail(error, "%s: is a ZIP archive, and this build lacks zlib; unpack it, and name a file in it", path);
}

#endif
