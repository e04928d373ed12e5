#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = LM_LINE_DOUBLES * sizeof(double) };

struct lm_block {
    struct lm_block *next;
    max_align_t data[];
};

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
