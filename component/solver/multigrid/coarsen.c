/* Aggregates, their owners on the next level, and the prolongator's weights. */
#include "solver/multigrid/multigrid.h"

#include <string.h>

/* A link counts in aggregation if it is this fraction of its ends' diagonals. */
#define STRONG 0.06

/* When ranks would keep fewer columns than this, each group of them passes its own to the first. */
enum { FEWEST_COLUMNS = 100, GROUP = 8 };

static bool is_link(const lm_level *level, lm_index slot) {
    return level->free[level->graph.columns[slot]] && level->laplacian[slot] != 0;
}

static bool has_links(const lm_level *level, lm_index i) {
    bool any = false;
    for (lm_index slot = level->graph.starts[i] + 1; slot < level->graph.starts[i + 1]; slot++)
        any |= is_link(level, slot);
    return any && level->free[i];
}

/* A column with no links gets -1: the smoother solves it. */
static lamina_status aggregate(const lm_level *level, lm_pool *scratch, double strength,
                               int *of_column, lm_index *count) {
    const lm_graph graph = level->graph;
    int *starts = LM_NEW(scratch, int, level->owned + 1);
    int *neighbours = LM_NEW(scratch, int, graph.starts[level->owned]);
    int *zeros = LM_NEW(scratch, int, level->owned);
    LM_TRY(lm_pool_status(scratch));
    for (lm_index i = 0; i < level->owned; i++) {
        starts[i + 1] = starts[i];
        for (lm_index slot = graph.starts[i]; slot < graph.starts[i + 1]; slot++) {
            const lm_index j = graph.columns[slot];
            if (j == i || (j < level->owned && level->free[i] && is_link(level, slot) &&
                           fabs(level->laplacian[slot]) >=
                               strength * sqrt(level->laplacian[graph.starts[i]] *
                                               level->laplacian[graph.starts[j]])))
                neighbours[starts[i + 1]++] = (int)j;
        }
    }
    lm_aggregate((int)level->owned, starts, neighbours, zeros, of_column);
    int *numbers = memset(starts, 0, (size_t)level->owned * sizeof *starts);
    for (lm_index i = 0; i < level->owned; i++) {
        const bool alone = of_column[i] < 0;
        if (!has_links(level, i)) {
            of_column[i] = -1;
            continue;
        }
        if (alone || numbers[of_column[i]] == 0)
            ++*count;
        if (!alone && numbers[of_column[i]] == 0)
            numbers[of_column[i]] = (int)*count;
        of_column[i] = (alone ? (int)*count : numbers[of_column[i]]) - 1;
    }
    return LAMINA_OK;
}

/* Where this rank's first aggregate will live, and how many this rank will own. */
static lamina_status find_home(const lm_comm *comm, lm_pool *scratch, lm_index count,
                               lm_address *home, lm_index *owned) {
    lm_records all = {&count, 1, sizeof count};
    LM_TRY(lm_comm_share(comm, scratch, &all));
    const lm_index *counts = all.items;
    lm_index total = 0;
    lm_index busy = 0;
    for (int rank = 0; rank < comm->size; rank++) {
        total += counts[rank];
        busy += counts[rank] > 0;
    }
    const lm_index group = total < FEWEST_COLUMNS * busy ? GROUP : 1;
    lm_address next = {0};
    *owned = 0;
    for (lm_index rank = 0, seen = 0; rank < comm->size; rank++) {
        if (counts[rank] > 0 && seen++ % group == 0)
            next = (lm_address){(int)rank, 0};
        if (rank == comm->rank)
            *home = next;
        next.index += counts[rank];
        *owned += next.rank == comm->rank ? counts[rank] : 0;
    }
    return LAMINA_OK;
}

/* A full row adds to its first entry, the column's own aggregate. */
static void add_weight(lm_weight_row *row, lm_address at, double weight) {
    lm_index entry = 0;
    while (entry < row->count && lm_address_compare(&row->at[entry], &at) != 0)
        entry++;
    if (entry == LM_MAX_WEIGHTS)
        entry = 0;
    else if (entry == row->count)
        row->at[row->count++] = at;
    row->weight[entry] += (float)weight;
}

/* One damped Jacobi step on the aggregates' indicator functions. The row's absolute sum bounds the
 * eigenvalues, so none need be estimated. The weights are floats, but their sum must be right to
 * the last digit, or a nearly singular system would lose its constant mode. */
static void smooth(const lm_level *level, lm_index i, const lm_address *aggregates,
                   lm_weight_row *row) {
    const lm_graph graph = level->graph;
    double absolute = 0;
    double sum = 0;
    for (lm_index slot = graph.starts[i]; slot < graph.starts[i + 1]; slot++) {
        absolute += fabs(level->laplacian[slot]);
        sum += aggregates[graph.columns[slot]].rank < 0 ? 0 : level->laplacian[slot];
    }
    const double damping = 4 / (3 * absolute);
    add_weight(row, aggregates[i], 0);
    for (lm_index slot = graph.starts[i] + 1; slot < graph.starts[i + 1]; slot++)
        if (is_link(level, slot) && aggregates[graph.columns[slot]].rank >= 0)
            add_weight(row, aggregates[graph.columns[slot]], -damping * level->laplacian[slot]);
    double rest = 1 - damping * sum;
    for (lm_index entry = 1; entry < row->count; entry++) {
        row->weight[entry] = ldexpf(rintf(ldexpf(row->weight[entry], 20)), -20);
        rest -= row->weight[entry];
    }
    row->weight[0] = (float)rest;
}

lamina_status lm_coarsen(const lm_level *fine, lm_pool *scratch, lm_weight_row **rows,
                         lm_index *owned) {
    const lm_comm *comm = fine->exchange.comm;
    const lm_exchange exchange = lm_exchange_new(fine->exchange.halo, comm, scratch, sizeof **rows);
    int *of_column = LM_NEW(scratch, int, fine->owned);
    lm_address *aggregates = LM_NEW(scratch, lm_address, fine->local);
    *rows = LM_NEW(scratch, lm_weight_row, fine->local);
    LM_TRY(lm_agree(comm, lm_pool_status(scratch)));
    lm_index count = 0;
    lamina_status status = aggregate(fine, scratch, STRONG, of_column, &count);
    if (status == LAMINA_OK && 2 * count > fine->owned) { /* too few links were strong */
        count = 0;
        status = aggregate(fine, scratch, 0, of_column, &count);
    }
    LM_TRY(lm_agree(comm, status));
    bool any = count > 0;
    LM_TRY(lm_comm_any(comm, &any));
    if (!any) {
        *rows = NULL;
        return LAMINA_OK;
    }
    lm_address home = {0};
    LM_TRY(find_home(comm, scratch, count, &home, owned));
    for (lm_index i = 0; i < fine->owned; i++)
        aggregates[i] = (lm_address){of_column[i] < 0 ? -1 : home.rank, home.index + of_column[i]};
    LM_TRY(lm_exchange_run(&exchange, aggregates, sizeof *aggregates));
    for (lm_index i = 0; i < fine->owned; i++)
        if (of_column[i] >= 0)
            smooth(fine, i, aggregates, &(*rows)[i]);
    return lm_exchange_run(&exchange, *rows, sizeof **rows);
}
