/* The protocol's fields and operations, by the names that docs/protocol.md gives them. */
#ifndef VK_APP_FIELDS_H
#define VK_APP_FIELDS_H

#include "core/link/fields.h"

/* Both give 0 for a name that there is not. */
vk_key vk_app_key(const char *name);
vk_operation vk_app_operation(const char *name);

/* Puts the numbers and texts into the next message. */
void vk_message_fields(vk_fields fields);

#endif
