/* A hand that moves on an electrode draws waves that pass for ventricular beats. A real one comes early and makes the
 * next beat wait; these leave the rhythm as it was. */
#ifndef VK_HOST_STRIP_STRAYS_H
#define VK_HOST_STRIP_STRAYS_H

#include "host/analysis/results.h"

/* For a strip that as a whole is sinus rhythm: ventricular beats that do not act like one become Q, and those that
 * are out of step too neither end nor begin an interval. */
void vk_doubt_strays(vk_results *results);

#endif
