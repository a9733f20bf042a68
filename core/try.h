/* Passing errors on. */
#ifndef VK_TRY_H
#define VK_TRY_H

#include <vitalkit/status.h>

/* Returns from the caller unless the call answers VK_OK. */
#define VK_TRY(call)                                                                                                   \
    do {                                                                                                               \
        vk_status tried = (call);                                                                                      \
        if (tried != VK_OK) return tried;                                                                              \
    } while (0)

#endif
