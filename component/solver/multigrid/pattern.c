/* Which entries the Galerkin product has, who owns them, and the program that computes them. */
#include "solver/multigrid/multigrid.h"

/* A coarse entry. Its first member routes it to the row's owner. */
typedef struct {
    lm_address row, column;
} entry;

typedef struct {
    lm_level *fine, *coarse;
    const lm_weight_row *rows;
    const lm_comm *comm;
    lm_pool *pool, *scratch;
    lm_records known;    /* the addresses in `rows`, sorted */
    int32_t *numbers;    /* of each weight's address among them */
    lm_records pairs;    /* this rank's products, as row x known.count + column, sorted */
    int32_t *slots;      /* of each pair */
    lm_records foreign;  /* the pairs in others' rows, as entries */
    lm_records received; /* others' entries in this rank's rows */
    lm_records ghosts;
    int32_t *place, *reached; /* for one fine row: see list_reached */
} planner;

/* By row, and there the diagonal first. */
static int compare_entries(const void *a, const void *b) {
    const entry *first = a;
    const entry *second = b;
    const int rows = lm_address_compare(&first->row, &second->row);
    const int diagonals = (lm_address_compare(&second->row, &second->column) == 0) -
                          (lm_address_compare(&first->row, &first->column) == 0);
    return rows        ? rows
           : diagonals ? diagonals
                       : lm_address_compare(&first->column, &second->column);
}

static lamina_status number_weights(planner *p) {
    lm_transfer *down = &p->fine->down;
    down->starts = LM_NEW(p->pool, lm_index, p->fine->local + 1);
    LM_TRY(lm_pool_status(p->pool));
    for (lm_index i = 0; i < p->fine->local; i++)
        down->starts[i + 1] = down->starts[i] + p->rows[i].count;
    const lm_index count = down->starts[p->fine->local];
    down->weights = LM_NEW(p->pool, lm_weight, count);
    lm_address *known = LM_NEW(p->scratch, lm_address, count);
    p->numbers = LM_NEW(p->scratch, int32_t, count);
    p->place = LM_NEW(p->scratch, int32_t, count);
    p->reached = LM_NEW(p->scratch, int32_t, count);
    LM_TRY(lm_pools_status(p->pool, p->scratch));
    p->known = (lm_records){known, 0, sizeof *known};
    for (lm_index i = 0; i < p->fine->local; i++)
        for (lm_index w = 0; w < p->rows[i].count; w++)
            known[p->known.count++] = p->rows[i].at[w];
    lm_records_sort_unique(&p->known, lm_address_compare);
    for (lm_index i = 0; i < p->fine->local; i++) {
        for (lm_index w = 0, at = down->starts[i]; w < p->rows[i].count; w++, at++) {
            down->weights[at].weight = p->rows[i].weight[w];
            p->numbers[at] =
                (int32_t)lm_records_find(&p->known, &p->rows[i].at[w], lm_address_compare);
        }
    }
    return LAMINA_OK;
}

/* Lists in p->reached the coarse columns that fine row i reaches, and returns their count. Writes
 * the place there of each neighbour's weight to `places`, if given, and counts them in `length`. */
static int32_t list_reached(const planner *p, lm_index i, int32_t *places, lm_index *length) {
    const lm_graph graph = p->fine->graph;
    const lm_index *starts = p->fine->down.starts;
    int32_t count = 0;
    *length = 0;
    for (lm_index slot = graph.starts[i]; starts[i + 1] > starts[i] && slot < graph.starts[i + 1];
         slot++) {
        for (lm_index w = starts[graph.columns[slot]]; w < starts[graph.columns[slot] + 1];
             w++, ++*length) {
            int32_t *place = &p->place[p->numbers[w]];
            if (*place >= count || p->reached[*place] != p->numbers[w])
                p->reached[ *place = count++] = p->numbers[w];
            if (places)
                places[*length] = *place;
        }
    }
    return count;
}

static lamina_status list_pairs(planner *p) {
    lm_transfer *down = &p->fine->down;
    lm_index products = 0;
    lm_index instructions = 0;
    for (lm_index i = 0, length = 0; i < p->fine->owned; i++) {
        const lm_index count = list_reached(p, i, NULL, &length);
        down->widest = count > down->widest ? count : down->widest;
        products += count * p->rows[i].count;
        instructions += 1 + length;
    }
    down->program = LM_NEW(p->pool, int32_t, instructions + products);
    int64_t *pairs = LM_NEW(p->scratch, int64_t, products);
    LM_TRY(lm_pools_status(p->pool, p->scratch));
    p->pairs = (lm_records){pairs, 0, sizeof *pairs};
    for (lm_index i = 0, length = 0; i < p->fine->owned; i++) {
        const int32_t count = list_reached(p, i, NULL, &length);
        for (lm_index w = down->starts[i]; w < down->starts[i + 1]; w++)
            for (int32_t c = 0; c < count; c++)
                pairs[p->pairs.count++] = p->numbers[w] * p->known.count + p->reached[c];
    }
    lm_records_sort_unique(&p->pairs, lm_compare_ids);
    return LAMINA_OK;
}

static entry entry_of(const planner *p, lm_index pair) {
    const lm_address *known = p->known.items;
    const int64_t code = ((const int64_t *)p->pairs.items)[pair];
    return (entry){known[code / p->known.count], known[code % p->known.count]};
}

static lamina_status list_foreign(planner *p) {
    LM_TRY(number_weights(p));
    LM_TRY(list_pairs(p));
    entry *foreign = LM_NEW(p->scratch, entry, p->pairs.count);
    p->slots = LM_NEW(p->scratch, int32_t, p->pairs.count);
    LM_TRY(lm_pool_status(p->scratch));
    p->foreign = (lm_records){foreign, 0, sizeof *foreign};
    for (lm_index pair = 0; pair < p->pairs.count; pair++)
        if (entry_of(p, pair).row.rank != p->comm->rank)
            foreign[p->foreign.count++] = entry_of(p, pair);
    return LAMINA_OK;
}

static lm_index local_column(const planner *p, lm_address at) {
    return lm_local_index(p->comm->rank, p->coarse->owned, &p->ghosts, at);
}

/* This rank's entries in the order of their slots, and the ghosts that they or the weights name. */
static lamina_status collect_entries(planner *p, lm_records *own) {
    entry *entries = LM_NEW(p->scratch, entry, p->pairs.count + p->received.count);
    lm_address *ghosts = LM_NEW(p->scratch, lm_address, p->known.count + p->received.count);
    LM_TRY(lm_pool_status(p->scratch));
    *own = (lm_records){entries, 0, sizeof *entries};
    p->ghosts = (lm_records){ghosts, 0, sizeof *ghosts};
    for (lm_index pair = 0; pair < p->pairs.count; pair++)
        if (entry_of(p, pair).row.rank == p->comm->rank)
            entries[own->count++] = entry_of(p, pair);
    for (lm_index r = 0; r < p->received.count + p->known.count; r++) {
        const lm_address at =
            r < p->received.count
                ? (entries[own->count++] = ((const entry *)p->received.items)[r]).column
                : ((const lm_address *)p->known.items)[r - p->received.count];
        if (at.rank != p->comm->rank)
            ghosts[p->ghosts.count++] = at;
    }
    lm_records_sort_unique(own, compare_entries);
    lm_records_sort_unique(&p->ghosts, lm_address_compare);
    return LAMINA_OK;
}

static void write_program(const planner *p) {
    lm_transfer *down = &p->fine->down;
    int32_t *next = down->program;
    for (lm_index i = 0, length = 0; i < p->fine->owned; i++) {
        const int32_t count = next[0] = list_reached(p, i, next + 1, &length);
        next += 1 + length;
        for (lm_index w = down->starts[i]; w < down->starts[i + 1]; w++) {
            for (int32_t c = 0; c < count; c++) {
                const int64_t pair = p->numbers[w] * p->known.count + p->reached[c];
                *next++ = p->slots[lm_records_find(&p->pairs, &pair, lm_compare_ids)];
            }
        }
    }
    for (lm_index w = 0; w < down->starts[p->fine->local]; w++)
        down->weights[w].column =
            (int32_t)local_column(p, ((const lm_address *)p->known.items)[p->numbers[w]]);
}

/* `homes` gets the row of each foreign entry, of which only the rank matters. */
static lamina_status build_graph(planner *p, lm_records *own, lm_address **homes) {
    LM_TRY(collect_entries(p, own));
    lm_level *coarse = p->coarse;
    coarse->local = coarse->owned + p->ghosts.count;
    coarse->graph = (lm_graph){LM_NEW(p->pool, lm_index, coarse->owned + 1),
                               LM_NEW(p->pool, lm_index, own->count)};
    *homes = LM_NEW(p->scratch, lm_address, p->foreign.count);
    LM_TRY(lm_pools_status(p->pool, p->scratch));
    const entry *entries = own->items;
    for (lm_index slot = 0; slot < own->count; slot++) {
        coarse->graph.starts[entries[slot].row.index + 1] = slot + 1;
        coarse->graph.columns[slot] = local_column(p, entries[slot].column);
    }
    lm_index foreign = 0;
    for (lm_index pair = 0; pair < p->pairs.count; pair++) {
        const entry at = entry_of(p, pair);
        const bool here = at.row.rank == p->comm->rank;
        p->slots[pair] =
            (int32_t)(here ? lm_records_find(own, &at, compare_entries) : own->count + foreign);
        if (!here)
            (*homes)[foreign++] = at.row;
    }
    p->fine->down.slot_count = own->count + foreign;
    write_program(p);
    return LAMINA_OK;
}

lamina_status lm_plan_product(lm_level *fine, const lm_weight_row *rows, lm_pool *pool,
                              size_t block_size) {
    LM_SCOPED_POOL(scratch);
    planner p = {fine, fine + 1, rows, fine->exchange.comm, pool, .scratch = &scratch};
    lm_transfer *down = &fine->down;
    LM_TRY(lm_agree(p.comm, list_foreign(&p)));
    p.received = p.foreign;
    LM_TRY(lm_comm_route(p.comm, &scratch, &p.received));
    lm_records own = {0};
    lm_address *homes = NULL;
    LM_TRY(lm_agree(p.comm, build_graph(&p, &own, &homes)));
    LM_TRY(lm_halo_build(p.comm, pool, p.coarse->owned, p.ghosts.items, p.ghosts.count,
                         &p.coarse->halo));
    /* Foreign entries are ghosts among the slots. They arrive in the order that they just did. */
    LM_TRY(lm_halo_build(p.comm, pool, own.count, homes, p.foreign.count, &down->slot_halo));
    for (lm_index r = 0; r < p.received.count; r++)
        down->slot_halo.sent[r] =
            lm_records_find(&own, (const entry *)p.received.items + r, compare_entries);
    down->slot_exchange = lm_exchange_new(&down->slot_halo, p.comm, pool, block_size);
    return lm_agree(p.comm, lm_pool_status(pool));
}
