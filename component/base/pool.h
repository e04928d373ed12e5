/* Allocations that are freed together. A failure sticks, so a run of them needs one check. */
#ifndef LM_BASE_POOL_H
#define LM_BASE_POOL_H

#include "base/error.h"
#include "base/numbers.h"

typedef struct {
    struct lm_block *blocks;
    bool failed;
} lm_pool;

/* Zeroed memory, or NULL. A count of zero is fine. Arrays start on a cache line. */
void *lm_pool_take(lm_pool *pool, lm_index count, size_t size);

#define LM_NEW(pool, type, count) ((type *)lm_pool_take((pool), (count), sizeof(type)))

/* Doubles that are not zeroed, so that pages which are never used cost nothing. */
double *lm_pool_reserve(lm_pool *pool, lm_index count);

/* Zeroed doubles that vector loops may overrun: by a cache line before them, and two after. */
static inline double *lm_pool_padded(lm_pool *pool, lm_index count) {
    double *memory = LM_NEW(pool, double, count + 3L * LM_LINE_DOUBLES);
    return memory ? memory + LM_LINE_DOUBLES : NULL;
}

/* A terminated copy of `length` characters, or NULL. */
char *lm_pool_text(lm_pool *pool, const char *text, size_t length);

/* Leaves the pool empty and usable. */
void lm_pool_free(lm_pool *pool);

/* Declares a pool that is freed however its scope is left. */
#define LM_SCOPED_POOL(name) __attribute__((cleanup(lm_pool_free))) lm_pool name = {0}

static inline lamina_status lm_pool_status(const lm_pool *pool) {
    return pool->failed ? LM_OUT_OF_MEMORY() : LAMINA_OK;
}

static inline lamina_status lm_pools_status(const lm_pool *a, const lm_pool *b) {
    return lm_pool_status(a->failed ? a : b);
}

#endif
