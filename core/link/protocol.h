/* The numbers of the link protocol, which docs/protocol.md explains. They are fixed; later releases may add to them. */
#ifndef VK_LINK_PROTOCOL_H
#define VK_LINK_PROTOCOL_H

enum {
    VK_PROTOCOL_VERSION = 1,
    VK_PACKET_FEWEST_BYTES = 20, /* What every line carries: a notification at an MTU of 23. */
    VK_PACKET_MOST_BYTES = 244,  /* A notification at an MTU of 247. No message is longer. */
    VK_REQUEST_MOST_BYTES = 152, /* Room for 128 bytes of data and their place. */
    VK_WINDOW_CELLS = 64,        /* Half the numbers that a cell can have, so that an old one is never taken for new. */
    VK_CHECK_BYTES = 32 /* These many before the place where a transfer resumes must be the same at both ends. */
};

/* A packet's first byte. */
typedef enum {
    VK_MESSAGE_REQUEST = 0x01,
    VK_MESSAGE_REPLY = 0x02,
    VK_MESSAGE_WANT = 0x03,
    VK_MESSAGE_EXTENT = 0x04,
    VK_MESSAGE_REST = 0x05,
    VK_MESSAGE_PING = 0x06,
    VK_MESSAGE_BYE = 0x07,
    VK_MESSAGE_STATUS = 0x08,
    VK_MESSAGE_PROGRESS = 0x09,
    VK_MESSAGE_VITALS = 0x0A,
    VK_MESSAGE_RESULTS = 0x0B,
    VK_MESSAGE_BEAT = 0x0C,
    VK_MESSAGE_TRACE = 0x0D,
    VK_PACKET_PIECE = 0x40, /* Plus the piece's number, and VK_PIECE_LAST. */
    VK_PIECE_LAST = 0x20,
    VK_PACKET_CELL = 0x80 /* Plus the cell's number, modulo 128. */
} vk_message_type;

/* Those from VK_ASK_SET on change something, and are done once however often they are repeated. */
typedef enum {
    VK_ASK_HELLO = 0x01,
    VK_ASK_ABOUT = 0x02,
    VK_ASK_STATUS = 0x03,
    VK_ASK_RECORDING = 0x04,
    VK_ASK_OPEN = 0x05,
    VK_ASK_SETTING = 0x06,
    VK_ASK_LOG = 0x07,
    VK_ASK_TEST_RESULT = 0x08,
    VK_ASK_CHANNEL = 0x09,
    VK_ASK_WATCH = 0x0A,
    VK_ASK_FIRMWARE = 0x20,
    VK_ASK_SET = 0x40,
    VK_ASK_SET_CLOCK = 0x41,
    VK_ASK_START = 0x42,
    VK_ASK_STOP = 0x43,
    VK_ASK_MARK = 0x44,
    VK_ASK_TEST = 0x45,
    VK_ASK_ERASE = 0x46,
    VK_ASK_FORMAT = 0x47,
    VK_ASK_UPDATE_BEGIN = 0x50,
    VK_ASK_UPDATE_DATA = 0x51,
    VK_ASK_UPDATE_INSTALL = 0x52
} vk_operation;

/* The fields of requests and replies. The first 31 take one byte. */
typedef enum {
    VK_KEY_INDEX = 1,
    VK_KEY_NAME = 2,
    VK_KEY_VALUE = 3,
    VK_KEY_RECORDING = 4,
    VK_KEY_OFFSET = 5,
    VK_KEY_CELL_BYTES = 6,
    VK_KEY_CHECK = 7,
    VK_KEY_SIZE_BYTES = 8,
    VK_KEY_STORED_BYTES = 9,
    VK_KEY_FINISHED = 10,
    VK_KEY_TIME_US = 11,
    VK_KEY_ZONE_MIN = 12,
    VK_KEY_DURATION_MS = 13,
    VK_KEY_ELAPSED_MS = 14,
    VK_KEY_STATE = 15,
    VK_KEY_ACTIVE = 16,
    VK_KEY_MODE = 17,
    VK_KEY_END = 18,
    VK_KEY_BATTERY_PCT = 19,
    VK_KEY_BATTERY_MV = 20,
    VK_KEY_CHARGING = 21,
    VK_KEY_RESULT = 22,
    VK_KEY_VOLUME = 23,
    VK_KEY_FIRST_RECORDING = 24,
    VK_KEY_RECORDINGS = 25,
    VK_KEY_MEMORY_BYTES = 26,
    VK_KEY_FREE_BYTES = 27,
    VK_KEY_PROTOCOL = 28,
    VK_KEY_SESSION = 29,
    VK_KEY_PACKET_BYTES = 30,
    VK_KEY_DATA = 31,
    VK_KEY_REQUEST_BYTES = 32,
    VK_KEY_LINE_BYTES_PER_S = 33,
    VK_KEY_DEVICE = 34,
    VK_KEY_SERIAL = 35,
    VK_KEY_FIRMWARE = 36,
    VK_KEY_HARDWARE = 37,
    VK_KEY_SPOT = 38,
    VK_KEY_PROGRESS = 39,
    VK_KEY_ERASING = 40,
    VK_KEY_UNCERTAIN = 41,
    VK_KEY_CHOICES = 42,
    VK_KEY_DETAIL = 43,
    VK_KEY_KIND = 44,
    VK_KEY_UNIT = 45,
    VK_KEY_GAIN = 46,
    VK_KEY_ZERO = 47,
    VK_KEY_FRAMES = 48,
    VK_KEY_SECONDS = 49,
    VK_KEY_VITALS = 50,
    VK_KEY_BEATS = 51,
    VK_KEY_TRACE_HZ = 52,
    VK_KEY_TEXT = 53,
    VK_KEY_SYSTOLIC_MMHG = 54,
    VK_KEY_DIASTOLIC_MMHG = 55,
    VK_KEY_VERSION = 56,
    VK_KEY_PENDING = 57
} vk_key;

/* Of the recording in a transfer. */
typedef enum { VK_EXTENT_GROWING = 0, VK_EXTENT_FINISHED = 1, VK_EXTENT_CLOSED = 2 } vk_extent_state;

#endif
