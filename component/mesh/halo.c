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

lamina_status lm_halo_build(const lm_comm *comm, lm_pool *pool, lm_index owned,
                            const lm_address *ghosts, lm_index ghost_count, lm_halo *halo) {
    *halo = (lm_halo){0};
    LM_SCOPED_POOL(scratch);
    request *asked = LM_NEW(&scratch, request, ghost_count);
    halo->sources = new_peers(comm, pool, ghost_count);
    LM_TRY(lm_agree(comm, lm_pools_status(&scratch, pool)));
    for (lm_index i = 0; i < ghost_count; i++) {
        asked[i] = (request){ghosts[i].rank, comm->rank, ghosts[i].index};
        extend(halo->sources, &halo->source_count, ghosts[i].rank, owned + i);
    }

    lm_records records = {asked, ghost_count, sizeof *asked};
    LM_TRY(lm_comm_route(comm, &scratch, &records));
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

/* Between the ghosts in `columns` and the buffer, in either direction. */
static lamina_status transfer(const lm_exchange *exchange, char *columns, lm_index size,
                              bool to_ghosts) {
    const lm_halo *halo = exchange->halo;
    const int count = halo->source_count + halo->target_count;
    for (int i = 0; i < count; i++) {
        const bool of_ghosts = i < halo->source_count;
        const lm_peer *peer =
            of_ghosts ? &halo->sources[i] : &halo->targets[i - halo->source_count];
        char *data = (of_ghosts ? columns : exchange->buffer) + peer->start * size;
        const int bytes = (int)(peer->count * size);
        MPI_Request *pending = &exchange->requests[i];
        LM_TRY(lm_mpi(of_ghosts == to_ghosts ? MPI_Irecv(data, bytes, MPI_BYTE, peer->rank, 0,
                                                         exchange->comm->handle, pending)
                                             : MPI_Isend(data, bytes, MPI_BYTE, peer->rank, 0,
                                                         exchange->comm->handle, pending)));
    }
    return count ? lm_mpi(MPI_Waitall(count, exchange->requests, MPI_STATUSES_IGNORE)) : LAMINA_OK;
}

lamina_status lm_exchange_run(const lm_exchange *exchange, void *array, size_t column_size) {
    const lm_index size = (lm_index)column_size;
    for (lm_index i = 0; i < exchange->halo->sent_count; i++)
        memcpy(exchange->buffer + i * size, (char *)array + exchange->halo->sent[i] * size,
               column_size);
    return transfer(exchange, array, size, true);
}

lamina_status lm_exchange_add(const lm_exchange *exchange, double *array, lm_index count) {
    LM_TRY(transfer(exchange, (char *)array, count * (lm_index)sizeof *array, false));
    for (lm_index i = 0; i < exchange->halo->sent_count; i++)
        lm_add_scaled(count, 1, (const double *)exchange->buffer + i * count,
                      array + exchange->halo->sent[i] * count);
    return LAMINA_OK;
}
