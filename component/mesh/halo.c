#include "mesh/halo.h"

#include <limits.h>
#include <string.h>

typedef struct {
    int owner, asker;
    lm_index index;
} request;

int lm_address_compare(const void *a, const void *b) {
    const lm_address *first = a;
    const lm_address *second = b;
    return first->rank != second->rank ? LM_COMPARE(first->rank, second->rank)
                                       : LM_COMPARE(first->index, second->index);
}

/* Adds position `index` to the last peer, or starts a new one. */
static void extend(lm_peer *peers, int *count, int rank, lm_index index) {
    if (*count == 0 || peers[*count - 1].rank != rank)
        peers[(*count)++] = (lm_peer){.rank = rank, .start = index};
    peers[*count - 1].count++;
}

static lm_peer *new_peers(const lm_comm *comm, lm_pool *pool, lm_index columns) {
    return LM_NEW(pool, lm_peer, columns < comm->size ? columns : comm->size);
}

static lamina_status build(const lm_comm *comm, lm_pool *pool, lm_pool *scratch, lm_index owned,
                           const lm_address *ghosts, lm_index ghost_count, lm_halo *halo) {
    request *asked = LM_NEW(scratch, request, ghost_count);
    halo->sources = new_peers(comm, pool, ghost_count);
    LM_TRY(lm_agree(comm, lm_pool_status(scratch->failed ? scratch : pool)));
    for (lm_index i = 0; i < ghost_count; i++) {
        asked[i] = (request){ghosts[i].rank, comm->rank, ghosts[i].index};
        extend(halo->sources, &halo->source_count, ghosts[i].rank, owned + i);
    }

    lm_records records = {asked, ghost_count, sizeof *asked};
    LM_TRY(lm_comm_route(comm, scratch, &records));
    halo->sent_count = records.count;
    halo->sent = LM_NEW(pool, lm_index, records.count);
    halo->targets = new_peers(comm, pool, records.count);
    LM_TRY(lm_agree(comm, lm_pool_status(pool)));
    const request *received = records.items;
    for (lm_index i = 0; i < records.count; i++) {
        halo->sent[i] = received[i].index;
        extend(halo->targets, &halo->target_count, received[i].asker, i);
    }
    return LAMINA_OK;
}

lamina_status lm_halo_build(const lm_comm *comm, lm_pool *pool, lm_index owned,
                            const lm_address *ghosts, lm_index ghost_count, lm_halo *halo) {
    *halo = (lm_halo){0};
    lm_pool scratch = {0};
    const lamina_status status = build(comm, pool, &scratch, owned, ghosts, ghost_count, halo);
    lm_pool_free(&scratch);
    return status;
}

lm_exchange lm_exchange_new(const lm_halo *halo, const lm_comm *comm, lm_pool *pool,
                            size_t column_size) {
    /* MPI counts are ints. */
    const int peer_count = halo->source_count + halo->target_count;
    for (int i = 0; i < halo->target_count; i++)
        if ((size_t)halo->targets[i].count > INT_MAX / column_size)
            pool->failed = true;
    return (lm_exchange){halo, comm, lm_pool_take(pool, halo->sent_count, column_size),
                         LM_NEW(pool, MPI_Request, peer_count)};
}

lamina_status lm_exchange_run(const lm_exchange *exchange, void *array, size_t column_size) {
    const lm_halo *halo = exchange->halo;
    const lm_index size = (lm_index)column_size;
    char *columns = array;
    int pending = 0;
    for (const lm_peer *from = halo->sources; pending < halo->source_count; from++)
        LM_TRY(lm_mpi(MPI_Irecv(columns + from->start * size, (int)(from->count * size), MPI_BYTE,
                                from->rank, 0, exchange->comm->handle,
                                &exchange->requests[pending++])));
    for (lm_index i = 0; i < halo->sent_count; i++)
        memcpy(exchange->buffer + i * size, columns + halo->sent[i] * size, column_size);
    for (int i = 0; i < halo->target_count; i++) {
        const lm_peer *to = &halo->targets[i];
        LM_TRY(
            lm_mpi(MPI_Isend(exchange->buffer + to->start * size, (int)(to->count * size), MPI_BYTE,
                             to->rank, 0, exchange->comm->handle, &exchange->requests[pending++])));
    }
    if (pending == 0)
        return LAMINA_OK;
    return lm_mpi(MPI_Waitall(pending, exchange->requests, MPI_STATUSES_IGNORE));
}
