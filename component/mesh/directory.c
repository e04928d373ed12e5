/* Who owns which id. Each rank keeps a hashed share of the answers, so none holds them all. */
#include "mesh/build.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
    int destination;
    int64_t id;
    lm_address owner;
    lm_address asker; /* in a question: who asks, and the question's place there */
} listing;

static int keeper_of(const lm_comm *comm, int64_t id) {
    /* Fibonacci hashing spreads ids that have a pattern. */
    return (int)((((uint64_t)id * 0x9e3779b97f4a7c15U) >> 32U) % (uint64_t)comm->size);
}

static int compare_ids(const void *a, const void *b) {
    return LM_COMPARE(((const listing *)a)->id, ((const listing *)b)->id);
}

static lamina_status check_unique(const listing *sorted, lm_index count) {
    for (lm_index i = 1; i < count; i++)
        if (sorted[i].id == sorted[i - 1].id)
            return LM_FAIL(LAMINA_BAD_MESH, "column %" PRId64 " is owned twice: by ranks %d and %d",
                           sorted[i].id, sorted[i - 1].owner.rank, sorted[i].owner.rank);
    return LAMINA_OK;
}

/* Sends each id to its keeper, with its place on this rank as both owner and asker. */
static lamina_status send_to_keepers(const lm_comm *comm, lm_pool *pool, const int64_t *ids,
                                     lm_index count, lm_records *received) {
    listing *listings = LM_NEW(pool, listing, count);
    LM_TRY(lm_agree(comm, lm_pool_status(pool)));
    *received = (lm_records){listings, 0, sizeof *listings};
    for (lm_index i = 0; i < count; i++) {
        const lm_address here = {comm->rank, i};
        if (ids[i] >= 0)
            listings[received->count++] = (listing){keeper_of(comm, ids[i]), ids[i], here, here};
    }
    return lm_comm_route(comm, pool, received);
}

static void answer(const lm_records *listings, listing *questions, lm_index count) {
    for (listing *question = questions; question < questions + count; question++) {
        const lm_index found = lm_records_find(listings, question, compare_ids);
        question->owner =
            found < 0 ? (lm_address){-1, 0} : ((const listing *)listings->items)[found].owner;
        question->destination = question->asker.rank;
    }
}

lamina_status lm_find_owners(const lamina_mesh *mesh, lm_pool *pool, const int64_t *ids,
                             lm_index count, lm_address **owners) {
    const lm_comm *comm = &mesh->comm;
    lm_records listings, records;
    LM_TRY(send_to_keepers(comm, pool, mesh->ids, mesh->owned, &listings));
    qsort(listings.items, (size_t)listings.count, listings.size, compare_ids);
    LM_TRY(lm_agree(comm, check_unique(listings.items, listings.count)));
    *owners = LM_NEW(pool, lm_address, count);
    LM_TRY(send_to_keepers(comm, pool, ids, count, &records));
    answer(&listings, records.items, records.count);
    LM_TRY(lm_comm_route(comm, pool, &records));
    const listing *answers = records.items;
    for (lm_index i = 0; i < records.count; i++)
        (*owners)[answers[i].asker.index] = answers[i].owner;
    return LAMINA_OK;
}
