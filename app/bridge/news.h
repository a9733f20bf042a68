/* Tells the page what a device says: bytes of a recording, vital signs, and the live trace in units, ready to draw. */
#ifndef VK_APP_NEWS_H
#define VK_APP_NEWS_H

#include "host/client/client.h"

/* Describes the next channel of the trace; number 0 forgets those before. */
void vk_app_describe_channel(size_t number, const char *name, const char *unit, vk_kind kind, double gain);

/* Any event but a reply. */
void vk_app_tell(void *user, const vk_client_event *event);

#endif
