#include <vitalkit/status.h>

const char *vk_status_text(vk_status status) {
    switch (status) {
    case VK_OK: return "done";
    case VK_BUSY: return "busy";
    case VK_ERR_ARGUMENT: return "a value is out of range";
    case VK_ERR_RATE: return "the sampling rate is not supported";
    case VK_ERR_IO: return "no answer, or an error";
    case VK_ERR_TIMEOUT: return "timed out";
    case VK_ERR_IDENTITY: return "another chip answers";
    case VK_ERR_DAMAGED: return "damaged";
    case VK_ERR_FULL: return "full";
    case VK_ERR_NOT_FOUND: return "not found";
    case VK_ERR_FOREIGN: return "the memory holds something else";
    case VK_ERR_VERSION: return "written by a later release";
    case VK_ERR_STATE: return "not possible now";
    case VK_ERR_DENIED: return "not allowed";
    case VK_ERR_UNSUPPORTED: return "not supported";
    }
    return "unknown error";
}
