/* An SD card in SPI mode. */
#ifndef VK_SIM_SD_MODEL_H
#define VK_SIM_SD_MODEL_H

#include "sim/chips/cells.h"
#include "sim/chips/model.h"

typedef enum {
    VK_SD_HIGH_CAPACITY,
    VK_SD_VERSION_2,
    VK_SD_VERSION_1 /* The last two: up to 1 GiB. */
} vk_sd_generation;

typedef struct {
    vk_model model;

    /* For the board to change. */
    vk_sd_generation generation;
    uint32_t write_us;    /* 1500. */
    uint32_t stall_us;    /* 500000: what a write takes when the card tidies up, */
    uint32_t stall_every; /* which it does once in 256 writes; 0 for never. */
    double idle_ua, working_ua;
    bool worn_out; /* Accepts writes, then fails to program them. */

    uint64_t writes; /* For the board to read. */

    vk_cells cells;
    uint64_t size;
    struct vk_sd_session { /* What a loss of power forgets. */
        enum { VK_SD_ASLEEP, VK_SD_IDLE, VK_SD_READY } state;
        enum { VK_SD_LISTENING, VK_SD_FETCHING, VK_SD_SENDING, VK_SD_AWAITING, VK_SD_RECEIVING } phase;
        enum { VK_SD_RESTING, VK_SD_WRITING, VK_SD_ERASING } work;
        int64_t started_ns, due_ns;
        uint64_t offset, erase_from, erase_to;
        size_t data_size, data_at;
        unsigned waking_clocks, fillers, command_size, reply_size, reply_at;
        uint8_t command[6], reply[5], errors;
        bool checks_crc, application;
    } session;
    uint8_t data[512 + 2];
} vk_sd_model;

/* The size is a multiple of 512 KiB. The select line is 1. */
void vk_sd_model_init(vk_sd_model *card, const vk_cells *cells, uint64_t size, uint64_t seed);

#endif
