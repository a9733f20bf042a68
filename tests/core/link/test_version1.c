/* Today's client and device against a conversation that was held in version 1. */
#include <string.h>

#include "core/link/pieces.h"
#include "tests/support/phone.h"

typedef struct {
    long time_ms;
    bool from_client;
    size_t size;
    uint8_t bytes[VK_PACKET_MOST_BYTES + VK_CRC_BYTES];
} line;

static line lines[600];
static size_t line_count;

/* With `joined`, the device's pieces become whole messages, as the client's always do. */
static void read_transcript(bool joined) {
    FILE *file = fopen(TESTS_DIR "/core/link/version1/transcript.txt", "r");
    char text[256], direction = 0, digits[64];
    vk_pieces pieces = {0};
    assert_non_null(file);
    for (line_count = 0; fgets(text, sizeof text, file);) {
        line *next = &lines[line_count];
        uint8_t packet[VK_PACKET_FEWEST_BYTES] = {0};
        if (sscanf(text, "%ld %c %40s", &next->time_ms, &direction, digits) != 3) continue;
        next->from_client = direction == '>';
        next->size = strlen(digits) / 2;
        for (size_t i = 0; i < next->size; i++) sscanf(digits + 2 * i, "%2hhx", &packet[i]);
        if (vk_is_piece(packet[0]) && (joined || next->from_client))
            next->size = vk_pieces_join(&pieces, next->bytes, sizeof next->bytes, packet, next->size);
        else
            memcpy(next->bytes, packet, next->size);
        line_count += next->size > 0;
    }
    fclose(file);
}

static bool is_request(const line *said) { return said->from_client && said->bytes[0] == VK_MESSAGE_REQUEST; }
static vk_fields fields_of(const line *said) { return (vk_fields){said->bytes + 3, said->size - 3}; }

typedef struct {
    int events[VK_CLIENT_TRACE + 1];
    uint32_t crc;
    size_t size;
} tally;

static void count(void *user, const vk_client_event *event) {
    tally *so_far = user;
    so_far->events[event->kind]++;
    if (event->kind != VK_CLIENT_BYTES) return;
    so_far->crc = vk_crc32(so_far->crc, event->bytes, event->size);
    so_far->size += event->size;
}

static void drop(void *user, const uint8_t *packet, size_t size) { (void)user, (void)packet, (void)size; }

static void the_client_understands_that_device(void **state) {
    static vk_client client;
    tally so_far = {0};
    (void)state;
    read_transcript(false);
    const uint32_t session = (uint32_t)vk_field_number(fields_of(&lines[0]), VK_KEY_SESSION, 0);
    vk_client_init(&client, &(vk_client_config){drop, count, &so_far, session});
    vk_client_connect(&client, VK_PACKET_FEWEST_BYTES);
    for (const line *said = lines; said < lines + line_count; said++) {
        const uint8_t operation = is_request(said) ? said->bytes[2] : VK_ASK_HELLO;
        if (!said->from_client) vk_client_receive(&client, said->bytes, said->size, said->time_ms);
        if (operation == VK_ASK_WATCH)
            vk_client_watch(&client, (vk_client_interests){true, true, 25});
        else if (operation == VK_ASK_OPEN)
            vk_client_fetch(&client, &(vk_fetch){.id = 1, .until = VK_TO_THE_END});
        else if (operation != VK_ASK_HELLO)
            vk_client_ask(&client, operation, fields_of(said));
        vk_client_tick(&client, said->time_ms);
    }
    assert_int_equal(so_far.size, 3802);
    assert_int_equal(so_far.crc, 0x465C79B8);
    assert_int_equal(so_far.events[VK_CLIENT_FETCHED], 1);
    assert_int_equal(so_far.events[VK_CLIENT_REPLY], 16);
    assert_memory_equal(so_far.events + VK_CLIENT_STATUS, ((int[]){7, 5, 39, 4, 7, 117}), 6 * sizeof(int));
}

/* What a later device measures may differ, and it may say more; but nothing may be missing, or of another type. */
static void assert_answers_alike(const line *then, const vk_reply *now) {
    assert_int_equal(now->status, then->bytes[2]);
    for (vk_key key = VK_KEY_INDEX; key <= VK_KEY_DIASTOLIC_MMHG; key++) {
        const char *text = vk_field_text(fields_of(then), key, NULL);
        const bool may_differ = key == VK_KEY_FIRMWARE || key == VK_KEY_CHOICES || key == VK_KEY_PROGRESS;
        size_t size = 0;
        if (text) assert_non_null(vk_reply_text(now, key, NULL));
        if (text && !may_differ) assert_string_equal(vk_reply_text(now, key, ""), text);
        if (vk_field_number(fields_of(then), key, VK_NO_NUMBER) != VK_NO_NUMBER)
            assert_true(vk_reply_number(now, key, VK_NO_NUMBER) != VK_NO_NUMBER);
        if (vk_field_bytes(fields_of(then), key, &size))
            assert_non_null(vk_field_bytes(vk_reply_fields(now), key, &size));
    }
}

static void the_device_answers_that_client(void **state) {
    vk_reply reply = {0};
    int replies = 0;
    (void)state;
    read_transcript(true);
    phone *p = phone_new(rig_new("band", NULL), (phone_options){.mtu = 23});
    phone_open(p);
    const double late_s = rig_now_s(p->rig) - (double)lines[0].time_ms / 1000;
    for (line *said = lines; said < lines + line_count; said++) {
        if (is_request(said)) {
            phone_listen(p, (double)said->time_ms / 1000 + late_s - rig_now_s(p->rig));
            reply = phone_ask(p, said->bytes[2], &(vk_packer){said->bytes + 3, said->size - 3, said->size - 3});
        } else if (!said->from_client && said->bytes[0] == VK_MESSAGE_REPLY) {
            assert_answers_alike(said, &reply);
            replies++;
        }
    }
    assert_int_equal(replies, 19);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_client_understands_that_device),
                                       cmocka_unit_test(the_device_answers_that_client)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
