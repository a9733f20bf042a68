/* A device is made of parts: sensors, a memory, a gauge, analysers, the link, the LEDs. The device steps each of them,
 * and tells all of them what happens; none knows another. A profile links only the parts that it names. */
#ifndef VK_DEVICE_PART_H
#define VK_DEVICE_PART_H

#include <vitalkit/device.h>

#include "firmware/device/settings.h"
#include "firmware/device/vitals.h"

#define VK_US_PER_MS INT64_C(1000)
#define VK_US_PER_S INT64_C(1000000)
#define VK_NO_PIN VK_PINS

/* What is on the board. The numbers are fixed: the error log stores them. */
typedef enum {
    VK_HARDWARE_NONE, /* The part is only software. In the error log: the processor was reset. */
    VK_HARDWARE_ADS129X,
    VK_HARDWARE_MCP356X,
    VK_HARDWARE_ADC,
    VK_HARDWARE_MAX30102,
    VK_HARDWARE_MAXM86161,
    VK_HARDWARE_MPU9250,
    VK_HARDWARE_HDC2010,
    VK_HARDWARE_TMP117,
    VK_HARDWARE_MAX17048,
    VK_HARDWARE_BQ25120,
    VK_HARDWARE_BATTERY,
    VK_HARDWARE_CARD,
    VK_HARDWARE_EEPROM,
    VK_HARDWARE_FLASH,
    VK_HARDWARE_COUNT
} vk_hardware;

/* "processor", "ads129x", ... */
const char *vk_hardware_name(vk_hardware hardware);

typedef struct vk_part vk_part;
typedef struct vk_feed vk_feed;

typedef enum {
    VK_NOTICE_STATE,      /* The device's state has changed. */
    VK_NOTICE_SETTINGS,   /* They were loaded or changed. */
    VK_NOTICE_DESCRIBE,   /* A recording is about to begin: now add streams and facts. */
    VK_NOTICE_FEED_OPENS, /* feed */
    VK_NOTICE_FRAMES,     /* feed, frames, count, and time_us of the first. For a gap, frames is NULL. */
    VK_NOTICE_FEED_CLOSES,
    VK_NOTICE_BLOCK,    /* bytes, count: the recording has grown by them, at session.size. */
    VK_NOTICE_BEAT,     /* feed, time_us; value: microseconds since the beat before, or VK_MISSING. */
    VK_NOTICE_VITAL,    /* vital, value: a new reading, which may be as the last. */
    VK_NOTICE_RESULT,   /* vital, value: the outcome of a whole spot measurement. */
    VK_NOTICE_PROGRESS, /* value: a vk_progress. */
    VK_NOTICE_PRESS,    /* The button was pressed. */
    VK_NOTICE_REPORT    /* It is time for the status that a peer gets unasked. */
} vk_notice_kind;

/* Times are by the bus's clock. What it points at lasts only for the call. */
typedef struct {
    vk_notice_kind kind;
    vk_vital vital;
    int32_t value;
    size_t count;
    const vk_feed *feed;
    const int32_t *frames;
    const uint8_t *bytes;
    int64_t time_us;
    int64_t nominal_us; /* Of a beat: by its feed's nominal rate. */
} vk_notice;

/* Any function may be NULL. A part's memory begins zeroed. */
typedef struct {
    vk_hardware hardware;
    vk_progress failure; /* What to announce when the hardware fails. */
    uint32_t settings;   /* Those that it reads. */
    void (*init)(vk_part *part);
    int64_t (*step)(vk_part *part); /* Called at every step of the device. Returns when it next needs one. */
    /* May come inside another part's step, or another notice: so it must not start, stop or read a recording, and
     * after VK_NOTICE_BLOCK it must not add to one. */
    void (*notice)(vk_part *part, const vk_notice *notice);
    bool (*interrupt)(vk_part *part); /* Of a sensor: as vk_device_interrupt, */
    vk_interrupt line;                /* for this line. */
    const void *methods;              /* Of its family: see sensor.h, probe.h and storage.h. */
} vk_part_type;

/* A part as one profile has it. */
typedef struct {
    const vk_part_type *type;
    const void *details;             /* As the part's header says. */
    uint16_t at, room_at, room_size; /* In the device's memory: the part, and the buffers that it was given. */
    uint16_t every_s;                /* How often it measures, if not all the time. */
    uint8_t address;                 /* On I2C; 0 for the chip's usual one. */
    bool optional : 1;               /* Its absence is no fault. */
    bool always : 1;                 /* It also runs between recordings, while the device is worn. */
    bool on_demand : 1;              /* Of a sensor: it runs only when another part asks. */
    bool waits_for_finger : 1;       /* Of an optical sensor: nothing is measured until it sees one. */
} vk_fitting;

/* The first member of every part. */
struct vk_part {
    vk_device *device;
    const vk_fitting *fitting;
    uint8_t health;   /* A vk_status. The device waits, to start or to end a test, while any part's is VK_BUSY. */
    uint8_t failures; /* In a row. */
    bool has_worked;
    uint32_t quiet_until_s;
};

/* The fitting's room_size bytes, aligned as an int64_t is. */
static inline void *vk_part_room(const vk_part *part) { return (uint8_t *)part->device + part->fitting->room_at; }

static inline uint8_t vk_part_address(const vk_part *part, uint8_t usual) {
    return part->fitting->address ? part->fitting->address : usual;
}

/* Its health is VK_BUSY until it fails or succeeds: for a test, or before a recording. */
void vk_part_try(vk_part *part);

/* Logs and announces a fault, unless it is the last one going on. Returns when to try again. */
int64_t vk_part_fail(vk_part *part, vk_status status);

/* The hardware has done its job. */
void vk_part_succeed(vk_part *part);

static inline bool vk_part_has_failed(const vk_part *part) { return part->health != VK_OK && part->health != VK_BUSY; }

static inline int64_t vk_sooner(int64_t a_us, int64_t b_us) { return a_us < b_us ? a_us : b_us; }
static inline int64_t vk_later(int64_t a_us, int64_t b_us) { return a_us > b_us ? a_us : b_us; }

#endif
