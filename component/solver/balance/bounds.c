/* Frozen parabolas, negative weights and GMRES's tolerance can each take a value a little beyond
 * the range of its data. */
#include "solver/balance/balance.h"

#include "solver/preconditioners/kernels.h"

/* Of a basin: what its columns could not keep, and the two ways in which its layers can take that.
 * The first leaves alone what stands at either bound, such as water that a dye has not reached. */
enum { EXCESS, ROOM_BETWEEN, ROOM_BELOW, ROOM_ABOVE, SUMS };

typedef struct {
    const lm_balance *balance;
    lm_bounds *bounds; /* per basin */
    lm_sum (*sums)[SUMS];
    double *room, *before; /* a line each */
} repair;

typedef struct {
    lm_range active;
    lm_bounds bounds;
    const double *base;
    double *change;
} column;

static column column_of(const repair *r, lm_index i) {
    const lm_balance *balance = r->balance;
    const lm_index first = i * balance->layers->count;
    return (column){balance->layers->active[i], r->bounds[balance->basins->of_column[i]],
                    balance->base + first, balance->change + first};
}

/* The bounds of the change. */
LM_INLINE lm_bounds limits_at(const column *c, lm_index k) {
    return (lm_bounds){c->bounds.low - c->base[k], c->bounds.high - c->base[k]};
}

LM_INLINE bool is_within(column c) {
    lm_chunk_bits outside = {0};
    lm_index k = c.active.low;
    for (; k + LM_CHUNK <= c.active.high; k += LM_CHUNK) {
        const lm_chunk base = LM_CHUNK_AT(c.base + k);
        const lm_chunk change = LM_CHUNK_AT(c.change + k);
        outside |= (change < c.bounds.low - base) | (change > c.bounds.high - base);
    }
    bool any = (outside[0] | outside[1]) | (outside[2] | outside[3]);
    for (; k < c.active.high; k++)
        any |= c.change[k] < limits_at(&c, k).low || c.change[k] > limits_at(&c, k).high;
    return !any;
}

/* The first column from i on that is not within its bounds, or else the end. */
LM_WIDE static lm_index find_stray(const repair *r, lm_index i) {
    const lm_balance *balance = r->balance;
    for (const lm_index end = balance->layers->mesh->owned; i < end; i++) {
        lm_prefetch_column(balance->change, balance->layers->count, i + LM_COLUMNS_AHEAD);
        lm_prefetch_column(balance->base, balance->layers->count, i + LM_COLUMNS_AHEAD);
        if (!is_within(column_of(r, i)))
            break;
    }
    return i;
}

/* Passes each layer's excess on to the next, and returns what is left. */
static double pass_on(const column *c, const double *storage, lm_index direction, double excess) {
    for (lm_index k = direction > 0 ? c->active.low : c->active.high - 1;
         k >= c->active.low && k < c->active.high; k += direction) {
        const lm_bounds limits = limits_at(c, k);
        const double given = c->change[k];
        const double wanted = storage[k] > 0 ? given + excess / storage[k] : given;
        c->change[k] = lm_clamp(wanted, limits.low, limits.high);
        if (storage[k] > 0)
            excess = c->change[k] == wanted ? 0 : excess + storage[k] * (given - c->change[k]);
    }
    return excess;
}

/* Returns the largest move. */
static double repair_column(const repair *r, lm_index i) {
    const column c = column_of(r, i);
    const double *storage = r->balance->storage_of(r->balance->context, i, r->room);
    for (lm_index k = c.active.low; k < c.active.high; k++)
        r->before[k] = c.change[k];
    lm_sum_add(&r->sums[r->balance->basins->of_column[i]][EXCESS],
               pass_on(&c, storage, -1, pass_on(&c, storage, 1, 0)));
    double largest = 0;
    for (lm_index k = c.active.low; k < c.active.high; k++)
        largest = lm_max(largest, fabs(c.change[k] - r->before[k]));
    return largest;
}

/* Where a bound is open, the other's distance stands in for the room toward it. */
static void find_room(const column *c, lm_index k, double room[SUMS]) {
    const lm_bounds limits = limits_at(c, k);
    const double below = c->change[k] - limits.low;
    const double above = limits.high - c->change[k];
    room[ROOM_BETWEEN] = lm_min(below, above);
    room[ROOM_BELOW] = (isinf(below) ? 1 : below) - (isinf(below) ? 0 : room[ROOM_BETWEEN]);
    room[ROOM_ABOVE] = (isinf(above) ? 1 : above) - (isinf(above) ? 0 : room[ROOM_BETWEEN]);
}

static bool takes_excess(const repair *r, lm_index i) {
    const lm_balance *balance = r->balance;
    return lm_sum_value(r->sums[balance->basins->of_column[i]][EXCESS]) != 0 && !balance->open[i];
}

static void measure_room(const repair *r, lm_index i) {
    const column c = column_of(r, i);
    const double *storage = r->balance->storage_of(r->balance->context, i, r->room);
    lm_sum *basin = r->sums[r->balance->basins->of_column[i]];
    for (lm_index k = c.active.low; k < c.active.high; k++) {
        double room[SUMS];
        find_room(&c, k, room);
        for (int s = ROOM_BETWEEN; s < SUMS; s++)
            basin[s].high += storage[k] * room[s];
    }
}

static double take_excess(const repair *r, lm_index i, double excess) {
    const column c = column_of(r, i);
    const lm_sum *basin = r->sums[r->balance->basins->of_column[i]];
    const int side = excess < 0 ? ROOM_BELOW : ROOM_ABOVE;
    const double between = lm_sum_value(basin[ROOM_BETWEEN]);
    const double first = between > 0 ? lm_min(fabs(excess) / between, 1) : 0;
    const double rest = fabs(excess) > between && basin[side].high > 0
                            ? (fabs(excess) - between) / lm_sum_value(basin[side])
                            : 0;
    double largest = 0;
    for (lm_index k = c.active.low; k < c.active.high; k++) {
        double room[SUMS];
        find_room(&c, k, room);
        const double move = first * room[ROOM_BETWEEN] + rest * room[side];
        c.change[k] = lm_clamp(c.change[k] + copysign(move, excess), limits_at(&c, k).low,
                               limits_at(&c, k).high);
        largest = lm_max(largest, move);
    }
    return largest;
}

static lamina_status spread_excess(const repair *r, double *moved) {
    const lm_layers *layers = r->balance->layers;
    const lm_basins *basins = r->balance->basins;
    const lm_comm *comm = layers->exchange.comm;
    LM_TRY(lm_comm_sum(comm, r->sums[0], (int)(basins->shared * SUMS)));
    bool any = false;
    for (lm_index b = 0; b < basins->count; b++)
        any |= lm_sum_value(r->sums[b][EXCESS]) != 0;
    for (lm_index i = 0; any && i < layers->mesh->owned; i++)
        if (takes_excess(r, i))
            measure_room(r, i);
    for (lm_index b = 0; comm->rank > 0 && b < basins->shared; b++)
        r->sums[b][EXCESS] = (lm_sum){0}; /* the next sum must count it once */
    LM_TRY(lm_comm_sum(comm, r->sums[0], (int)(basins->shared * SUMS)));
    double largest = 0;
    for (lm_index i = 0; any && i < layers->mesh->owned; i++)
        if (takes_excess(r, i))
            largest = lm_max(
                largest, take_excess(r, i, lm_sum_value(r->sums[basins->of_column[i]][EXCESS])));
    *moved += largest;
    return LAMINA_OK;
}

static lamina_status find_basin_bounds(const repair *r, const lm_bounds *columns, bool drifts) {
    const lm_layers *layers = r->balance->layers;
    const lm_basins *basins = r->balance->basins;
    for (lm_index b = 0; b < basins->count; b++) /* -low, so that one maximum reduces both */
        r->bounds[b] = (lm_bounds){-INFINITY, -INFINITY};
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        lm_bounds *own = &r->bounds[basins->of_column[i]];
        if (layers->wet[i])
            *own =
                (lm_bounds){lm_max(-columns[i].low, own->low), lm_max(columns[i].high, own->high)};
    }
    LM_TRY(lm_comm_max(layers->exchange.comm, &r->bounds->low, (int)(2 * basins->shared)));
    for (lm_bounds *own = r->bounds; own < r->bounds + basins->count; own++) {
        own->low = -own->low;
        if (drifts)
            *own = (lm_bounds){own->low >= 0 ? 0 : -INFINITY, own->high <= 0 ? 0 : INFINITY};
    }
    return LAMINA_OK;
}

lamina_status lm_restore_bounds(const lm_balance *balance, const lm_bounds *bounds, bool drifts,
                                double *moved) {
    const lm_layers *layers = balance->layers;
    LM_SCOPED_POOL(scratch);
    const repair r = {balance, LM_NEW(&scratch, lm_bounds, balance->basins->count),
                      lm_pool_take(&scratch, balance->basins->count, sizeof *r.sums),
                      LM_NEW(&scratch, double, layers->count),
                      LM_NEW(&scratch, double, layers->count)};
    LM_TRY(lm_agree(layers->exchange.comm, lm_pool_status(&scratch)));
    LM_TRY(find_basin_bounds(&r, bounds, drifts));
    double largest = 0;
    for (lm_index i = find_stray(&r, 0); i < layers->mesh->owned; i = find_stray(&r, i + 1))
        largest = lm_max(largest, repair_column(&r, i));
    *moved += largest;
    return spread_excess(&r, moved);
}
