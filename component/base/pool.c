#define _DEFAULT_SOURCE /* NOLINT: for madvise */

#include "base/pool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = LM_LINE_DOUBLES * sizeof(double) };

struct lm_block {
    struct lm_block *next;
    max_align_t data[];
};

/* Large pages make the first touch of a large array, and streams through it, much cheaper. Only
 * whole ones are asked for, so that a block takes no more memory than it has. */
static void advise_large_pages(char *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20U;
    const size_t skipped = (page - (uintptr_t)start % page) % page;
    if (bytes >= 2 * page)
        (void)madvise(start + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)start;
    (void)bytes;
#endif
}

static void *take(lm_pool *pool, lm_index count, size_t size, bool zeroed) {
    struct lm_block *block = NULL;
    const size_t slack = count > 1 && size > 1 ? CACHE_LINE : 0;
    if (count >= 0 && (size_t)count <= PTRDIFF_MAX / 2 / size) {
        const size_t bytes = sizeof *block + slack + (size_t)count * size;
        block = zeroed ? calloc(1, bytes) : malloc(bytes);
    }
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->next = pool->blocks;
    pool->blocks = block;
    char *start = (char *)block->data;
    advise_large_pages(start, (size_t)count * size);
    return slack ? start + (slack - (uintptr_t)start % slack) : start;
}

void *lm_pool_take(lm_pool *pool, lm_index count, size_t size) {
    return take(pool, count, size, true);
}

double *lm_pool_reserve(lm_pool *pool, lm_index count) {
    return take(pool, count, sizeof(double), false);
}

char *lm_pool_text(lm_pool *pool, const char *text, size_t length) {
    char *copy = LM_NEW(pool, char, (lm_index)length + 1);
    if (copy)
        memcpy(copy, text, length);
    return copy;
}

void lm_pool_free(lm_pool *pool) {
    struct lm_block *block = pool->blocks;
    *pool = (lm_pool){0};
    while (block) {
        struct lm_block *next = block->next;
        free(block);
        block = next;
    }
}
