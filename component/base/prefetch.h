/* Asking for memory before it is needed. No address here is dereferenced. */
#ifndef LM_BASE_PREFETCH_H
#define LM_BASE_PREFETCH_H

#include "base/numbers.h"

/* How far ahead, in bytes, long streams are asked for. */
enum { LM_BYTES_AHEAD = 4096 };

LM_INLINE void lm_prefetch_stream(const void *array, lm_index at, size_t size) {
    __builtin_prefetch((const char *)array + (size_t)at * size + LM_BYTES_AHEAD, 0, 2);
}

/* A stream stalls at each new page until its address has been translated, in a virtual machine for
 * as long as memory takes. Asked for together, many pages cost one such stall. */
LM_INLINE void lm_ask_for_pages(const void *from, ptrdiff_t bytes) {
    enum { PAGE = 4096 };
    for (ptrdiff_t at = 0; at < bytes + PAGE; at += PAGE)
        __builtin_prefetch((const char *)from + at, 0, 1);
}

#endif
