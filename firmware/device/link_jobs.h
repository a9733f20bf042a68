/* What the files of the link part ask of one another. Those that compose pack one message, or nothing. */
#ifndef VK_DEVICE_LINK_JOBS_H
#define VK_DEVICE_LINK_JOBS_H

#include "firmware/device/control.h"
#include "firmware/device/link.h"

/* ---- link_requests.c ---- */

void vk_link_compose_reply(vk_link_part *link, vk_packer *message);
void vk_link_put_status(const vk_device *device, vk_packer *message);

/* ---- link_transfer.c ---- */

vk_status vk_link_open(vk_link_part *link, vk_fields request, vk_packer *reply);
void vk_link_take_want(vk_link_part *link, vk_unpacker *want);
void vk_link_compose_transfer(vk_link_part *link, vk_packer *message);
void vk_link_follow_recording(vk_link_part *link, const vk_notice *notice);

/* Whether the session has, or had, blocks. */
static inline bool vk_link_has_session(const vk_device *device) {
    return device->session.mode != 0 && device->session.from_us != VK_NEVER_US;
}

/* ---- link_news.c ---- */

vk_status vk_link_watch(vk_link_part *link, vk_fields request, vk_packer *reply);
void vk_link_gather_news(vk_link_part *link, const vk_notice *notice);
void vk_link_compose_news(vk_link_part *link, vk_packer *message);

/* Ends the transfer and all that was watched. */
void vk_link_start_afresh(vk_link_part *link);

#endif
