#include <string.h>

#include "core/link/fields.h"
#include "core/link/frame.h"
#include "core/link/gatt.h"
#include "core/link/pieces.h"
#include "sim/random.h"
#include "tests/support/testing.h"

enum { FRAME_BYTES = VK_PACKET_MOST_BYTES + VK_FRAME_EXTRA_BYTES };

static void fill(vk_random *random, uint8_t *bytes, size_t size, uint32_t values) {
    for (size_t i = 0; i < size; i++) bytes[i] = (uint8_t)vk_random_below(random, values);
}

/* Returns how many packets came, which must all be `packet`. */
static int take_all(const uint8_t *line, size_t size, const uint8_t *packet, size_t packet_size) {
    uint8_t buffer[FRAME_BYTES];
    size_t filled = 0;
    int count = 0;
    for (size_t i = 0; i < size; i++) {
        const size_t found = vk_frame_take(buffer, sizeof buffer, &filled, line[i]);
        if (found == 0) continue;
        assert_int_equal(found, packet_size);
        assert_memory_equal(buffer, packet, found);
        count++;
    }
    return count;
}

static void a_damaged_byte_costs_only_its_own_frame(void **state) {
    vk_random random = {1};
    (void)state;
    for (size_t size = 1; size <= VK_PACKET_MOST_BYTES; size += size < 8 ? 1 : 59) {
        uint8_t packet[VK_PACKET_MOST_BYTES], line[2 * FRAME_BYTES];
        fill(&random, packet, size, size % 2 ? 256 : 2);
        memcpy(line + VK_FRAME_HEAD_BYTES, packet, size);
        const size_t length = vk_frame_wrap(line, size);
        memcpy(line + length, line, length);
        assert_int_equal(take_all(line, 2 * length, packet, size), 2);
        for (size_t at = 1; at < length - 1; at++) {
            const uint8_t change = (uint8_t)(1 + vk_random_below(&random, 255));
            line[at] ^= change;
            assert_int_equal(take_all(line, 2 * length, packet, size), 1);
            line[at] ^= change;
        }
    }
}

static void a_frame_follows_any_length_of_noise(void **state) {
    uint8_t line[1000 + FRAME_BYTES] = {0};
    (void)state;
    memset(line, 'x', 1000);
    line[1000 + VK_FRAME_HEAD_BYTES] = VK_MESSAGE_PING;
    assert_int_equal(take_all(line, 1000 + vk_frame_wrap(line + 1000, 1), &(uint8_t){VK_MESSAGE_PING}, 1), 1);
}

static void pieces_join_only_into_the_message_that_was_cut(void **state) {
    uint8_t messages[2][VK_PACKET_MOST_BYTES + VK_CRC_BYTES], joined[sizeof messages[0]], packet[20];
    vk_random random = {2};
    (void)state;
    fill(&random, messages[0], sizeof messages[0], 256);
    fill(&random, messages[1], sizeof messages[1], 256);
    for (size_t size = 21; size <= VK_PACKET_MOST_BYTES; size++)
        for (size_t mixed = 0; mixed < 2; mixed++) {
            vk_pieces pieces = {0};
            size_t found = 0;
            vk_pieces_cut(messages[1], size, 0, packet, sizeof packet);
            for (size_t i = 0, count; (count = vk_pieces_cut(messages[i > 0 && mixed], size, i, packet, sizeof packet));
                 i++) {
                assert_true(vk_is_piece(packet[0]) && found == 0);
                found = vk_pieces_join(&pieces, joined, sizeof joined, packet, count);
            }
            assert_int_equal(found, mixed ? 0 : size);
            assert_memory_equal(joined, messages[0], found);
        }
}

static void fields_of_later_releases_are_passed_over(void **state) {
    uint8_t bytes[64];
    vk_packer packer = {.bytes = bytes, .capacity = sizeof bytes};
    size_t size = 0;
    (void)state;
    vk_put_bytes_field(&packer, (vk_key)900, (const uint8_t[]){0, 1, 2}, 3);
    vk_put_text_field(&packer, (vk_key)901, "new");
    vk_put_number_field(&packer, (vk_key)902, INT64_MAX);
    vk_put_number_field(&packer, VK_KEY_ZONE_MIN, -300);
    vk_put_text_field(&packer, VK_KEY_NAME, "II");
    const vk_fields fields = {bytes, packer.size};
    assert_true(vk_fields_are_valid(fields));
    assert_int_equal(vk_field_number(fields, VK_KEY_ZONE_MIN, 0), -300);
    assert_string_equal(vk_field_text(fields, VK_KEY_NAME, ""), "II");
    assert_int_equal(vk_field_number(fields, VK_KEY_NAME, 7), 7);
    assert_memory_equal(vk_field_bytes(fields, (vk_key)900, &size), "\0\1\2", 3);
    assert_int_equal(size, 3);
    assert_false(vk_fields_are_valid((vk_fields){bytes, packer.size - 1}));
}

static void readings_keep_the_extremes_and_what_is_missing(void **state) {
    static const int32_t values[] = {0, -1, INT32_MAX, INT32_MIN + 1, VK_MISSING};
    (void)state;
    for (size_t i = 0; i < 5 * 4; i++) {
        uint8_t bytes[8];
        vk_packer packer = {.bytes = bytes, .capacity = sizeof bytes};
        vk_pack_reading(&packer, values[i % 5], values[i / 5]);
        assert_int_equal(vk_unpack_reading(&(vk_unpacker){bytes, packer.size, false}, values[i / 5]), values[i % 5]);
    }
}

#define assert_packs(expected, function, ...)                                                                          \
    do {                                                                                                               \
        uint8_t bytes[VK_PACKET_FEWEST_BYTES];                                                                         \
        vk_packer value = {.bytes = bytes, .capacity = sizeof bytes};                                                  \
        function(&value, __VA_ARGS__);                                                                                 \
        assert_int_equal(value.size, sizeof(expected) - 1);                                                            \
        assert_memory_equal(bytes, expected, value.size);                                                              \
    } while (0)

static void gatt_values_are_those_of_the_standard(void **state) {
    (void)state;
    assert_packs("\x16\x4B\x33\x03", vk_pack_heart_rate, 75, true, (uint16_t[]){819}, 1);
    assert_packs("\x07\x2C\x01", vk_pack_heart_rate, 300, true, NULL, 0);
    assert_packs("\x04\x00", vk_pack_heart_rate, 0, false, NULL, 0);
    assert_packs("\x04\x65\x0E\x00\xFE\x02", vk_pack_temperature, 36850);
    assert_packs("\x04\x6A\xFF\xFF\xFE\x02", vk_pack_temperature, -1500);
    assert_packs("\x04\xFF\xFF\x7F\x00\x02", vk_pack_temperature, VK_MISSING);
    assert_packs("\x10\xCF\xF3\x48\x00\xEB\xE0", vk_pack_oximetry, 97500, 72000, 2350);
    assert_packs("\x10\xCF\xF3\x48\x00\xCD\xF0", vk_pack_oximetry, 97500, 72000, 20460); /* 2046 would be infinity. */
    assert_packs("\x00\xFF\x07\xFF\x07", vk_pack_oximetry, VK_MISSING, VK_MISSING, VK_MISSING);
    assert_packs("\x01\x62\x00\x48\x00\xE9\x07\x03\x0E\x09\x1E\x00", vk_pack_spot_check, 98000, 72000, 1741944600);
    assert_packs("\x01\x62\x00\x48\x00\x34\x08\x03\x01\x00\x00\x00", vk_pack_spot_check, 98000, 72000, 4107542400);
    assert_packs("\x10\xFF\x07\x48\x00", vk_pack_spot_check, VK_MISSING, 72000, -1);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_damaged_byte_costs_only_its_own_frame),
                                       cmocka_unit_test(a_frame_follows_any_length_of_noise),
                                       cmocka_unit_test(pieces_join_only_into_the_message_that_was_cut),
                                       cmocka_unit_test(fields_of_later_releases_are_passed_over),
                                       cmocka_unit_test(readings_keep_the_extremes_and_what_is_missing),
                                       cmocka_unit_test(gatt_values_are_those_of_the_standard)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
