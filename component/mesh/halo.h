/* Copies of the neighbouring ranks' columns, and their exchange. */
#ifndef LM_MESH_HALO_H
#define LM_MESH_HALO_H

#include "base/comm.h"

/* Where a column lives: its owner, and its index there. */
typedef struct {
    int rank;
    lm_index index;
} lm_address;

int lm_address_compare(const void *a, const void *b);

/* The index on this rank of a column that is owned, or among the sorted `ghosts`. */
static inline lm_index lm_local_index(int rank, lm_index owned, const lm_records *ghosts,
                                      lm_address at) {
    return at.rank == rank ? at.index : owned + lm_records_find(ghosts, &at, lm_address_compare);
}

typedef struct {
    int rank;
    lm_index start, count;
} lm_peer;

/* Ghosts follow the owned columns, in the order of their addresses. */
typedef struct {
    lm_peer *sources; /* ranges of local columns */
    lm_peer *targets; /* ranges of `sent` */
    int source_count, target_count;
    lm_index *sent; /* owned columns that are ghosts elsewhere */
    lm_index sent_count;
} lm_halo;

/* Collective. `ghosts` must be sorted. */
lamina_status lm_halo_build(const lm_comm *comm, lm_pool *pool, lm_index owned,
                            const lm_address *ghosts, lm_index ghost_count, lm_halo *halo);

/* What one user of a halo needs to exchange over it. */
typedef struct {
    const lm_halo *halo;
    const lm_comm *comm;
    char *buffer;
    MPI_Request *requests;
} lm_exchange;

/* For up to `column_size` bytes a column. Check the pool afterwards. */
lm_exchange lm_exchange_new(const lm_halo *halo, const lm_comm *comm, lm_pool *pool,
                            size_t column_size);

/* Collective. Fills the ghosts' part of an array with `column_size` bytes a column. */
lamina_status lm_exchange_run(const lm_exchange *exchange, void *array, size_t column_size);

/* Collective. The reverse: adds the ghosts' `count` doubles each to their owners'. */
lamina_status lm_exchange_add(const lm_exchange *exchange, double *array, lm_index count);

#endif
