/* Turns the messages that a device sends unasked into events. */
#ifndef VK_CLIENT_NEWS_H
#define VK_CLIENT_NEWS_H

#include "host/client/client.h"

/* Messages of other types, and what is malformed, give none. */
void vk_tell_news(const vk_client_config *config, uint8_t type, vk_unpacker *body);

#endif
