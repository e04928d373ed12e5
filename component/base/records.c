/* Sorting records and moving them between ranks. */
#include "base/comm.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* How many records go to or come from each rank, and where they start. */
typedef struct {
    int *counts, *starts;
} plan;

static plan new_plan(const lm_comm *comm, lm_pool *pool) {
    return (plan){LM_NEW(pool, int, comm->size), LM_NEW(pool, int, comm->size)};
}

static lamina_status check_count(lm_index count) {
    if (count > INT_MAX)
        return LM_FAIL(LAMINA_BAD_MESH, "too large a part of the mesh is on one rank");
    return LAMINA_OK;
}

/* Completes the plan from its counts, and makes room for as many records. */
static lamina_status make_room(const lm_comm *comm, lm_pool *pool, plan ranks, lm_records *room) {
    room->count = 0;
    for (int rank = 0; rank < comm->size; rank++) {
        ranks.starts[rank] = (int)room->count;
        room->count += ranks.counts[rank];
        LM_TRY(check_count(room->count));
    }
    room->items = lm_pool_take(pool, room->count, room->size);
    return lm_pool_status(pool);
}

static char *record_at(const lm_records *records, lm_index index) {
    return (char *)records->items + (size_t)index * records->size;
}

void lm_records_sort_unique(lm_records *records, lm_order compare) {
    if (records->count < 2)
        return;
    qsort(records->items, (size_t)records->count, records->size, compare);
    lm_index kept = 1;
    for (lm_index i = 1; i < records->count; i++)
        if (compare(record_at(records, kept - 1), record_at(records, i)) != 0)
            memmove(record_at(records, kept++), record_at(records, i), records->size);
    records->count = kept;
}

lm_index lm_records_find(const lm_records *records, const void *key, lm_order compare) {
    if (records->count == 0)
        return -1;
    const char *found =
        bsearch(key, records->items, (size_t)records->count, records->size, compare);
    return found ? (found - record_at(records, 0)) / (lm_index)records->size : -1;
}

static int destination(const lm_records *records, lm_index index) {
    int rank = 0;
    memcpy(&rank, record_at(records, index), sizeof rank);
    return rank;
}

static lamina_status sort_by_destination(const lm_comm *comm, lm_pool *pool, plan send,
                                         lm_records *records) {
    LM_TRY(lm_pool_status(pool));
    LM_TRY(check_count(records->count));
    for (lm_index i = 0; i < records->count; i++)
        send.counts[destination(records, i)]++;
    lm_records sorted = *records;
    LM_TRY(make_room(comm, pool, send, &sorted));
    memset(send.counts, 0, (size_t)comm->size * sizeof *send.counts);
    for (lm_index i = 0; i < records->count; i++) {
        const int rank = destination(records, i);
        const lm_index place = send.starts[rank] + send.counts[rank]++;
        memcpy(record_at(&sorted, place), record_at(records, i), records->size);
    }
    *records = sorted;
    return LAMINA_OK;
}

static lamina_status make_type(const lm_records *records, MPI_Datatype *type) {
    LM_TRY(lm_mpi(MPI_Type_contiguous((int)records->size, MPI_BYTE, type)));
    return lm_mpi(MPI_Type_commit(type));
}

lamina_status lm_comm_route(const lm_comm *comm, lm_pool *pool, lm_records *records) {
    if (comm->size == 1)
        return LAMINA_OK;
    const plan send = new_plan(comm, pool);
    const plan receive = new_plan(comm, pool);
    lm_records outgoing = *records;
    LM_TRY(lm_agree(comm, sort_by_destination(comm, pool, send, &outgoing)));
    LM_TRY(lm_mpi(MPI_Alltoall(send.counts, 1, MPI_INT, receive.counts, 1, MPI_INT, comm->handle)));
    LM_TRY(lm_agree(comm, make_room(comm, pool, receive, records)));
    MPI_Datatype type = MPI_DATATYPE_NULL;
    LM_TRY(make_type(records, &type));
    const int code = MPI_Alltoallv(outgoing.items, send.counts, send.starts, type, records->items,
                                   receive.counts, receive.starts, type, comm->handle);
    MPI_Type_free(&type);
    return lm_mpi(code);
}

lamina_status lm_comm_share(const lm_comm *comm, lm_pool *pool, lm_records *records) {
    if (comm->size == 1)
        return LAMINA_OK;
    const plan receive = new_plan(comm, pool);
    const lm_records own = *records;
    const int count = (int)own.count;
    LM_TRY(lm_agree(comm, pool->failed ? lm_pool_status(pool) : check_count(own.count)));
    LM_TRY(lm_mpi(MPI_Allgather(&count, 1, MPI_INT, receive.counts, 1, MPI_INT, comm->handle)));
    LM_TRY(lm_agree(comm, make_room(comm, pool, receive, records)));
    MPI_Datatype type = MPI_DATATYPE_NULL;
    LM_TRY(make_type(records, &type));
    const int code = MPI_Allgatherv(own.items, count, type, records->items, receive.counts,
                                    receive.starts, type, comm->handle);
    MPI_Type_free(&type);
    return lm_mpi(code);
}
