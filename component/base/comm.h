/* A private communicator and the collectives that Lamina needs. Unless marked local, each function
 * is collective and reports MPI's errors as a status. */
#ifndef LM_BASE_COMM_H
#define LM_BASE_COMM_H

#include "base/pool.h"
#include "base/sum.h"
#include "lamina.h"

typedef struct {
    MPI_Comm handle; /* MPI_COMM_NULL for MPI_COMM_SELF */
    int rank, size;  /* size 0: not open */
} lm_comm;

/* Local. */
bool lm_mpi_is_running(void);

/* MPI_COMM_SELF gives one that never calls MPI, and so serves any thread at any time. */
lamina_status lm_comm_open(MPI_Comm parent, lm_comm *comm);
lamina_status lm_comm_copy(const lm_comm *parent, lm_comm *comm);

/* Safe on a communicator that is not open, and after MPI_Finalize. */
void lm_comm_close(lm_comm *comm);

/* Local. Fails after MPI_Finalize, when MPI's own calls would abort. */
lamina_status lm_comm_usable(const lm_comm *comm);

/* Local. Turns an MPI return code into a status. */
lamina_status lm_mpi(int code);

lamina_status lm_comm_first_failure(const lm_comm *comm, lamina_status status);

/* Gives every rank the status and message of the first rank that failed. Local failures must pass
 * through here before the next collective, or the other ranks would wait for ever. */
static inline lamina_status lm_agree(const lm_comm *comm, lamina_status status) {
    const lamina_status first = lm_comm_first_failure(comm, status);
    return first != LAMINA_OK ? first : status;
}

/* For work space that is made on demand: all ranks keep their pool, or it is left empty on all. */
static inline lamina_status lm_keep_if_complete(const lm_comm *comm, lm_pool *pool) {
    const lamina_status status = lm_agree(comm, lm_pool_status(pool));
    if (status != LAMINA_OK)
        lm_pool_free(pool);
    return status;
}

/* In place. */
lamina_status lm_comm_max(const lm_comm *comm, double *values, int count);
lamina_status lm_comm_sum(const lm_comm *comm, lm_sum *sums, int count);
lamina_status lm_comm_any(const lm_comm *comm, bool *flag);

/* Whether all ranks hold the same value. */
lamina_status lm_comm_same(const lm_comm *comm, double value, bool *same);

/* The sum of `count` over the lower ranks, and over all. */
lamina_status lm_comm_offset(const lm_comm *comm, int64_t count, int64_t *offset, int64_t *total);

/* Records of one size. */
typedef struct {
    void *items;
    lm_index count;
    size_t size;
} lm_records;

typedef int (*lm_order)(const void *, const void *);

static inline int lm_compare_ids(const void *a, const void *b) {
    return LM_COMPARE(*(const int64_t *)a, *(const int64_t *)b);
}

/* Local. Sorts, and keeps one of each set of equal records. */
void lm_records_sort_unique(lm_records *records, lm_order compare);

/* Local. The place of `key` among sorted records, or -1. */
lm_index lm_records_find(const lm_records *records, const void *key, lm_order compare);

/* Sends each record to the rank in its first member, an int. Replaces `records` with those that
 * arrive: by sender, then in the order sent. */
lamina_status lm_comm_route(const lm_comm *comm, lm_pool *pool, lm_records *records);

/* Replaces `records` with those of all ranks, in rank order. */
lamina_status lm_comm_share(const lm_comm *comm, lm_pool *pool, lm_records *records);

#endif
