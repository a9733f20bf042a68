/* All that a device holds, and what it offers its parts. What a peer may ask of it is in control.h. */
#ifndef VK_DEVICE_STATE_H
#define VK_DEVICE_STATE_H

#include "firmware/device/feed.h"
#include "firmware/device/profile.h"

/* The numbers are fixed: they travel in messages. */
typedef enum {
    VK_DEVICE_BOOTING,
    VK_DEVICE_ASLEEP, /* The radio is off. The button, the cable or the serial line wakes it. */
    VK_DEVICE_IDLE,
    VK_DEVICE_TESTING,
    VK_DEVICE_WAITING,  /* For a finger. */
    VK_DEVICE_STARTING, /* The sensors and the memory. */
    VK_DEVICE_MEASURING,
    VK_DEVICE_ENDING /* The last blocks are on their way to the memory. */
} vk_device_state;

/* Why a recording ended, or was refused. The numbers are fixed: they travel in messages. */
typedef enum {
    VK_END_NONE,
    VK_END_DONE, /* Its time was over. */
    VK_END_PEER,
    VK_END_BUTTON,
    VK_END_BATTERY,
    VK_END_CABLE,
    VK_END_FULL,
    VK_END_FAULT, /* Of the memory, or of every sensor. */
    VK_END_LINK,  /* It was only streamed, and the peer is gone. */
    VK_END_NO_FINGER,
    VK_END_NO_CHANNELS,
    VK_END_POWER /* The power failed, and it could not go on afterwards. */
} vk_end;

/* "booting", "asleep", ...; and "done", "peer", ..., as the recording has it. */
const char *vk_device_state_name(vk_device_state state);
const char *vk_end_name(vk_end end);

enum { VK_MOST_STREAMS = 4, VK_MOST_FACTS = 5, VK_EVENT_BUFFER_BYTES = 224, VK_UNLOGGED_ERRORS = 3 };

/* What a recording needs, besides the settings and itself, to go on after a loss of power. */
typedef struct {
    uint32_t duration_ms;   /* 0: until it is stopped. */
    int64_t clock_shift_us; /* By how much the clock was put forward since it began. */
} vk_plan;

/* The recording under way, or the last one. Here and in the parts the small fields come first and the arrays last,
 * which makes the code for a Cortex-M shorter. */
typedef struct {
    vk_mode mode;
    vk_end end;
    vk_status refusal; /* The last of the store's. */
    bool open;         /* The recorder takes samples and events. */
    bool sealed;       /* Its end is written, or on its way. */
    bool resumed;      /* After a loss of power. */
    bool has_working_sensor, has_lost_blocks;
    uint8_t stream_count, channel_count, fact_count;
    uint32_t id;       /* In the store; 0 if it is only streamed. */
    uint32_t reserve;  /* The bytes that ending it may take. */
    uint64_t size;     /* Of its blocks so far. */
    int64_t origin_us; /* Its time 0, by the bus's clock. */
    int64_t from_us;   /* Of the first sample: later than origin_us after a loss of power. */
    int64_t end_us;    /* VK_NEVER_US until it is known. */
    int64_t sync_us;
    vk_record_progress progress;
    vk_recorder recorder;
    vk_stream streams[VK_MOST_STREAMS];
    vk_record_fact facts[VK_MOST_FACTS];
    uint8_t events[VK_EVENT_BUFFER_BYTES];
} vk_session;

typedef struct vk_storage vk_storage;

struct vk_device {
    vk_device_state state;
    vk_progress progress; /* The latest. */
    bool step_again;      /* Something has changed that a part stepped earlier may care about. */
    bool charging, full;  /* The cable is in; the battery is full. */
    bool has_peer;
    bool settings_known; /* They were loaded, or set: another card does not change them. */
    bool settings_unsaved;
    uint8_t unlogged_count;
    const vk_profile *profile;
    const vk_port *port;
    vk_storage *storage; /* NULL in a profile without a memory. */
    vk_part *interrupted[VK_INTERRUPTS];
    int32_t vitals[VK_VITALS];
    int64_t now_us;           /* When this step began. */
    int64_t state_us;         /* When the state last changed. */
    int64_t attended_us;      /* The last sign of a person: a press, a peer, the end of a recording. */
    int64_t peer_lost_us;     /* Or the start of the recording, if that is later. */
    int64_t bonding_until_us; /* New bonds are accepted before this time. */
    int64_t report_us, self_start_us;
    vk_plan plan;
    vk_settings settings;
    vk_store_error unlogged[VK_UNLOGGED_ERRORS]; /* Oldest first: they wait for the memory. */
    vk_session session;
};

/* A firmware image has one profile, so the compiler can leave out what its habits never need. */
static inline const vk_profile *vk_profile_of(const vk_device *device) {
#ifdef VK_IMAGE
    (void)device;
    return vk_image_profile;
#else
    return device->profile;
#endif
}

static inline vk_part *vk_device_part(const vk_device *device, size_t index) {
    return (vk_part *)((uintptr_t)device + vk_profile_of(device)->parts[index].at);
}

/* NULL if the profile has none. */
vk_part *vk_device_find(const vk_device *device, const vk_part_type *type);

static inline int32_t vk_device_setting(const vk_device *device, vk_setting setting) {
    return device->settings.number[setting];
}

/* From the request for a recording until it is safe. */
static inline bool vk_device_is_recording(const vk_device *device) { return device->state >= VK_DEVICE_WAITING; }

/* The bus's clock at this moment, which is past now_us once a step has used the bus. */
int64_t vk_device_time(const vk_device *device);

/* False where the clock is not set. */
bool vk_device_clock(const vk_device *device, int64_t *time_us);

bool vk_device_pin(const vk_device *device, vk_pin pin);
void vk_device_set_pin(const vk_device *device, vk_pin pin, bool active);

void vk_device_enter(vk_device *device, vk_device_state state);

/* A person is there: it wakes, and advertises. */
void vk_device_attend(vk_device *device);

/* No part's health is VK_BUSY. */
bool vk_device_parts_settled(const vk_device *device);

/* Makes a set of vital signs unknown. */
void vk_device_forget(vk_device *device, uint32_t vitals);

/* These tell every part. A result is also kept in the recording. */
void vk_device_tell(vk_device *device, const vk_notice *notice);
void vk_device_announce(vk_device *device, vk_progress progress);
void vk_device_report(vk_device *device, vk_vital vital, int32_t value);
void vk_device_conclude(vk_device *device, vk_vital vital, int32_t value);

/* Into the error log. The detail of a fault is its vk_status; that of a reset, its vk_reset. */
void vk_device_log(vk_device *device, vk_hardware hardware, uint32_t detail);

#endif
