/* The sweep over one field. Compiled once per instruction set, with LM_KERNEL naming the entry.
 *
 * It solves for the change u - q. A constant then stays exactly constant, and round-off scales with
 * the change, so that totals do not drift. Where a value collapses, its change would hide the new
 * value's digits; such a column is solved again, for u itself.
 *
 * A `plain` tile has no sink, no source and no layer thin enough for the floors of column.h to act.
 * Its code is the general one with those operations left out, and gives the same bits. */
#define LM_VECTORIZED

#include "scheme/vanished.h"
#include "solver/prefetch.h"
#include "solver/sweep.h"

#ifndef LM_KERNEL
#define LM_KERNEL lm_sweep_portable
#endif

/* A backup of more cells than this would only push the host's data out of the caches. */
enum { CACHED_CELLS = 1 << 18 };

/* A value has collapsed if it has shrunk by more than this factor. */
#define COLLAPSE 16

#define SEPARATE static __attribute__((noinline))

typedef enum { ANY_LAYOUT, ADJACENT_COLUMNS, UPWARD_LAYERS, DOWNWARD_LAYERS } layout;

typedef struct {
    lm_row flux, drag, value, coefficient;
} wall_rows;

typedef struct {
    wall_rows *walls;
    lm_row *kept; /* the part of q that the unknown leaves out: 1, or 0 after a collapse */
    const lm_sweep *sweep;
    lm_index first, n;
    layout layout;
    lm_lanes present, wet, thin, bad, collapsed, overflowed;
    lm_view thickness, diffusivity, values;
    lm_row *h, *kv, *q, *sink, *source;
    lm_row *gain, *unknown; /* inverse x load, until the back substitution */
    lm_row *result;
} tile;

static layout layout_of(lm_view view) {
    if (view.column_stride == 1)
        return ADJACENT_COLUMNS;
    if (view.column_stride < 1 || !lm_has_adjacent_layers(view))
        return ANY_LAYOUT;
    return view.layer_stride > 0 ? UPWARD_LAYERS : DOWNWARD_LAYERS;
}

LM_INLINE lm_view assuming(layout known, lm_view view) {
    if (known == ADJACENT_COLUMNS)
        view.column_stride = 1;
    if (known == UPWARD_LAYERS || known == DOWNWARD_LAYERS) {
        view.layer_stride = known == UPWARD_LAYERS ? 1 : -1;
        if (view.column_stride <= 1)
            __builtin_unreachable();
    }
    return view;
}

/* A copy that stores cannot alias, with what is known of a full tile spelled out as constants. */
LM_INLINE tile specialized(const tile *shared, layout known) {
    tile t = *shared;
    if (known != ANY_LAYOUT) {
        t.present = t.wet = lm_first_lanes(LM_LANES);
        if (t.n < LM_BLOCK)
            __builtin_unreachable();
    }
    t.thickness = assuming(known, t.thickness);
    t.diffusivity = assuming(known, t.diffusivity);
    t.values = assuming(known, t.values);
    return t;
}

/* Zero for a finite value, NaN otherwise. */
LM_INLINE lm_real unless_finite(lm_real value) {
    return value * 0;
}

static void load(const tile *t, lm_view view, lm_index count, lm_row *rows) {
    lm_move_tile(view, t->present, count, rows, false);
}

/* Numbers are the same in every tile. */
LM_INLINE void load_coefficient(const tile *t, const lm_input *input, lm_index count,
                                lm_row *rows) {
    if (input->name || t->first == 0)
        load(t, lm_view_from(input->view, t->first), count, rows);
}

static void start_tile(tile *t) {
    const lm_field *field = t->sweep->field;
    const lm_index left = t->sweep->columns - t->first;
    t->present = lm_first_lanes(left < LM_LANES ? (int)left : LM_LANES);
    t->thickness = lm_view_from(t->sweep->problem->thickness.view, t->first);
    t->diffusivity = lm_view_from(field->vertical_diffusivity.view, t->first);
    t->values = lm_view_from(field->values.view, t->first);
    load_coefficient(t, &field->sink, t->n, t->sink);
    load_coefficient(t, &field->source, t->n, t->source);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        load_coefficient(t, &field->walls[wall].flux, 1, &t->walls[wall].flux);
        load_coefficient(t, &field->walls[wall].drag, 1, &t->walls[wall].drag);
        load_coefficient(t, &field->walls[wall].value, 1, &t->walls[wall].value);
        load_coefficient(t, &field->walls[wall].coefficient, 1, &t->walls[wall].coefficient);
    }
    LM_EACH_VECTOR (j)
        t->kept->v[j] = lm_all(1);
}

/* Loads the block of layers from k on, and the interfaces above them. */
LM_INLINE void load_block(const tile *t, lm_index k) {
    const lm_index end = k + LM_BLOCK < t->n ? k + LM_BLOCK : t->n;
    lm_move_block(t->thickness, t->present, end, t->h, false);
    lm_move_block(t->values, t->present, end, t->q, false);
    lm_move_block(t->diffusivity, t->present, end + 1, t->kv, false);
}

/* A column sum of the matrix, and a right-hand side. */
typedef struct {
    lm_real sum, load;
} equation;

typedef struct {
    lm_real h, base, retention; /* u = base + the unknown */
    equation own;
} layer;

/* Minus an interface's off-diagonals, the flux of the bases across it, and the load that the test
 * functions move across. */
typedef struct {
    lm_real up, down, flux, transfer;
} link;

/* What the upward sweep carries. A bad q or source needs no check here: it shows in the result. */
typedef struct {
    layer last;
    link next;
    equation reached;
    lm_real depth, thinnest, total, least; /* of the thicknesses, and of the other coefficients */
} ascent;

LM_INLINE layer read_layer(lm_scheme scheme, const tile *t, lm_index k, lm_index j, ascent *up) {
    const lm_real h = t->h[k].v[j];
    const lm_real q = t->q[k].v[j];
    up->depth += h;
    up->thinnest = lm_min(up->thinnest, h);
    up->total += t->kv[k + 1].v[j];
    up->least = lm_min(up->least, t->kv[k + 1].v[j]);
    if (scheme.regular)
        return (layer){h, q, lm_all(1), {h, lm_all(0)}};
    const lm_real sink = t->sink[k].v[j];
    up->total += sink;
    up->least = lm_min(up->least, sink);
    const lm_real base = t->kept->v[j] * q;
    const lm_real retention = lm_retention(scheme, sink);
    const lm_real supply = lm_supply(scheme, q - base, t->source[k].v[j] - sink * base);
    const lm_mask vanished = lm_vanished(h);
    return (layer){h,
                   base,
                   retention,
                   {lm_select(vanished, lm_all(scheme.hold), h * retention),
                    lm_select(vanished, scheme.hold * (q - base), h * supply)}};
}

LM_INLINE void add_wall(lm_scheme scheme, const tile *t, int wall, lm_index j, ascent *up) {
    const lm_wall_kind kind = t->sweep->field->walls[wall].kind;
    const wall_rows *data = &t->walls[wall];
    const layer next = up->last;
    up->total += data->drag.v[j] + data->coefficient.v[j];
    up->least = lm_min(up->least, lm_min(data->drag.v[j], data->coefficient.v[j]));
    if (kind == LM_WALL_FLUX) {
        up->reached.sum += scheme.rate * data->drag.v[j];
        up->reached.load += scheme.rate * (data->flux.v[j] - data->drag.v[j] * next.base);
        return;
    }
    const lm_real kv = t->kv[wall == LM_BOTTOM ? 0 : t->n].v[j];
    const lm_real opening = lm_wall_opening(kind, data->coefficient.v[j], kv, kv, next.h);
    const lm_wall_coupling c = lm_wall_interface(scheme, opening, next.h, kv, next.retention);
    up->reached.sum += c.conductance - c.loss * next.own.sum;
    up->reached.load += c.conductance * (data->value.v[j] - next.base) - c.loss * next.own.load;
}

/* What the interface above layer k and the layer above it add to the system. */
LM_INLINE void read_interface(lm_scheme scheme, const tile *t, lm_index k, lm_index j, ascent *up) {
    const layer below = up->last;
    const layer above = up->last = read_layer(scheme, t, k + 1, j, up);
    const lm_real retention =
        scheme.regular ? below.retention : lm_max(below.retention, above.retention);
    const lm_coupling c = lm_interface(scheme, below.h, above.h, t->kv[k + 1].v[j], retention);
    const lm_real raised = c.overlap * below.h;
    const lm_real lowered = c.overlap * above.h;
    up->next = (link){.up = c.conductance - raised * below.own.sum,
                      .down = c.conductance - lowered * above.own.sum,
                      .flux = c.conductance * (below.base - above.base),
                      .transfer = raised * below.own.load - lowered * above.own.load};
}

LM_INLINE void eliminate(lm_scheme scheme, const tile *t, lm_index k, lm_index j, ascent *up) {
    const link next = up->next;
    const equation above = up->last.own;
    const lm_pivot pivot = lm_eliminate(up->reached.sum, next.up, next.down);
    lm_real load = up->reached.load;
    lm_real arriving = pivot.kept * next.flux;
    if (!scheme.regular) {
        load -= next.transfer;
        arriving += above.load + next.transfer;
    }
    t->unknown[k].v[j] = pivot.inverse * (load - next.flux);
    t->gain[k].v[j] = pivot.gain;
    up->reached = (equation){above.sum + next.down * pivot.kept, arriving + pivot.carry * load};
}

LM_INLINE void sort_lanes(tile *t, const ascent up[LM_VECTORS]) {
    t->wet = t->thin = t->bad = 0;
    LM_EACH_VECTOR (j) {
        const lm_real least = lm_min(up[j].least, up[j].thinnest);
        t->wet |= lm_lanes_of(~(lm_vanished(up[j].depth) & (up[j].thinnest >= 0)), j);
        t->thin |= lm_lanes_of(up[j].thinnest < LM_GAP, j);
        t->bad |= lm_lanes_of(~(unless_finite(up[j].total + up[j].depth) + least >= 0), j);
    }
    t->wet &= t->present;
    t->thin &= t->wet;
    t->bad &= t->wet;
}

/* The first pass over a tile also loads it, block by block, and saves the backup. */
LM_INLINE void sweep_up(tile *shared, layout known, bool plain, bool first_pass) {
    const tile t = specialized(shared, known);
    lm_scheme scheme = t.sweep->scheme;
    scheme.regular = plain;
    lm_row *saved = (lm_row *)t.sweep->backup->values + t.first / LM_LANES * t.n;
    const bool bypass = t.sweep->columns * t.n > CACHED_CELLS;
    const lm_prefetch later[] = {lm_prefetch_from(t.thickness, t.first, t.n),
                                 lm_prefetch_from(t.diffusivity, t.first, t.n),
                                 lm_prefetch_from(t.values, t.first, t.n)};
    if (first_pass) {
        lm_move_block(t.diffusivity, t.present, t.n < LM_BLOCK ? 1 : LM_BLOCK, t.kv, false);
        load_block(&t, 0);
    }
    ascent up[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        up[j] = (ascent){.thinnest = lm_all(DBL_MAX), .total = t.kv[0].v[j], .least = t.kv[0].v[j]};
        up[j].last = read_layer(scheme, &t, 0, j, &up[j]);
        up[j].reached = up[j].last.own;
        add_wall(scheme, &t, LM_BOTTOM, j, &up[j]);
        if (t.n > 1)
            read_interface(scheme, &t, 0, j, &up[j]);
    }
    for (lm_index k = 0;; k++) {
        if (first_pass) {
            if (k % LM_BLOCK == 0 && k + LM_BLOCK < t.n)
                load_block(&t, k + LM_BLOCK);
            for (int array = 0; array < 3; array++)
                lm_prefetch_upward(&later[array], k);
            lm_row_save(&t.q[k], &saved[k], bypass);
        }
        if (k + 1 == t.n)
            break;
        /* An interface is read a turn before its use, so that its division overlaps the pivot's. */
        LM_EACH_VECTOR (j)
            eliminate(scheme, &t, k, j, &up[j]);
        if (k + 2 < t.n)
            LM_EACH_VECTOR (j)
                read_interface(scheme, &t, k + 1, j, &up[j]);
    }
    LM_EACH_VECTOR (j) {
        add_wall(scheme, &t, LM_SURFACE, j, &up[j]);
        t.unknown[t.n - 1].v[j] = up[j].reached.load / up[j].reached.sum;
        t.gain[t.n - 1].v[j] = lm_all(0);
    }
    sort_lanes(shared, up);
}

/* Back substitution. If `simple` (theta = 1, and no collapse yet) the results go straight to the
 * host; otherwise they stay in t->result, with u in t->unknown. */
LM_INLINE void sweep_down(tile *shared, layout known, bool simple) {
    const tile t = specialized(shared, known);
    const lm_scheme scheme = t.sweep->scheme;
    lm_row above = {0};
    lm_row total = {0};
    lm_row margin = {0};
    for (lm_index k = t.n - 1; k >= 0; k--) {
        LM_EACH_VECTOR (j) {
            const lm_real q = t.q[k].v[j];
            const lm_real base = (simple ? lm_all(1) : t.kept->v[j]) * q;
            above.v[j] = t.unknown[k].v[j] + t.gain[k].v[j] * above.v[j];
            const lm_real u = base + (above.v[j] + 0.0);
            margin.v[j] = lm_min(margin.v[j], COLLAPSE * lm_abs(u) - lm_abs(q));
            if (!simple)
                t.unknown[k].v[j] = u;
            t.result[k].v[j] = simple ? u : lm_end_of_step(scheme, q, base, above.v[j]);
            total.v[j] += t.result[k].v[j];
        }
        lm_prefetch_downward(t.values, k);
        if (simple && k % LM_BLOCK == 0) {
            const lm_index end = k + LM_BLOCK < t.n ? k + LM_BLOCK : t.n;
            lm_move_block(t.values, t.wet, end, t.result, true);
        }
    }
    shared->collapsed = shared->overflowed = 0;
    LM_EACH_VECTOR (j) {
        const lm_mask overflowed = unless_finite(total.v[j]) != 0;
        const lm_mask collapsed = overflowed | (margin.v[j] < 0);
        shared->overflowed |= lm_lanes_of(overflowed, j) & t.wet;
        shared->collapsed |= lm_lanes_of(collapsed, j) & t.wet;
        shared->kept->v[j] = lm_select(collapsed, lm_all(0), t.kept->v[j]);
    }
}

static lm_column column_of(const tile *t, int lane) {
    return (lm_column){t->n, LM_LANES, &t->h->lane[lane], &t->kv->lane[lane]};
}

/* Returns whether that changed anything. */
static bool open_vanished_walls(const tile *t) {
    bool opened = false;
    for (int lane = 0; lane < LM_LANES; lane++)
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            if ((t->thin >> lane & 1U) && t->walls[wall].flux.lane[lane] != 0)
                opened |= lm_vanished_open_wall(column_of(t, lane), wall);
    return opened;
}

SEPARATE void load_and_sweep_by_rows(tile *t) {
    sweep_up(t, ADJACENT_COLUMNS, true, true);
}

SEPARATE void load_and_sweep_upward_layers(tile *t) {
    sweep_up(t, UPWARD_LAYERS, true, true);
}

SEPARATE void load_and_sweep_downward_layers(tile *t) {
    sweep_up(t, DOWNWARD_LAYERS, true, true);
}

SEPARATE void load_and_sweep_plain(tile *t) {
    const layout known = t->present == lm_first_lanes(LM_LANES) ? t->layout : ANY_LAYOUT;
    if (known == ADJACENT_COLUMNS)
        load_and_sweep_by_rows(t);
    else if (known == UPWARD_LAYERS)
        load_and_sweep_upward_layers(t);
    else if (known == DOWNWARD_LAYERS)
        load_and_sweep_downward_layers(t);
    else
        sweep_up(t, ANY_LAYOUT, true, true);
}

SEPARATE void sweep_down_to_host(tile *t) {
    const layout known = t->wet == lm_first_lanes(LM_LANES) ? t->layout : ANY_LAYOUT;
    if (known == ADJACENT_COLUMNS)
        sweep_down(t, ADJACENT_COLUMNS, true);
    else if (known == UPWARD_LAYERS)
        sweep_down(t, UPWARD_LAYERS, true);
    else
        sweep_down(t, ANY_LAYOUT, true);
}

static void load_and_sweep_general(tile *t) {
    sweep_up(t, ANY_LAYOUT, false, true);
}

static void sweep_up_again(tile *t) {
    sweep_up(t, ANY_LAYOUT, false, false);
}

static void sweep_down_and_store(tile *t) {
    sweep_down(t, ANY_LAYOUT, false);
    for (int lane = 0; t->sweep->scheme.theta < 1 && lane < LM_LANES; lane++)
        if (t->thin >> lane & 1U)
            lm_vanished_finish(column_of(t, lane), t->sweep->field->walls, &t->unknown->lane[lane],
                               &t->result->lane[lane]);
    lm_move_tile(t->values, t->wet, t->n, t->result, true);
}

/* Returns the lanes that failed. A tile is expected to be like the last. */
static lm_lanes step_tile(tile *t, bool may_be_plain) {
    const bool plain = may_be_plain && !t->thin;
    start_tile(t);
    (plain ? load_and_sweep_plain : load_and_sweep_general)(t);
    if (t->bad || !t->wet)
        return t->bad;
    if (t->thin && (open_vanished_walls(t) || plain))
        sweep_up_again(t);
    if (t->sweep->scheme.theta < 1)
        sweep_down_and_store(t);
    else
        sweep_down_to_host(t);
    if (t->collapsed) {
        sweep_up_again(t);
        sweep_down_and_store(t);
    }
    return t->overflowed;
}

lm_index LM_KERNEL(const lm_sweep *sweep) {
    const lm_field *field = sweep->field;
    const bool may_be_plain = lm_input_is_zero(&field->sink) && lm_input_is_zero(&field->source) &&
                              sweep->scheme.mass == 1;
    wall_rows walls[LM_WALL_COUNT];
    lm_row kept;
    tile t = {.walls = walls, .kept = &kept, .sweep = sweep, .n = sweep->problem->layer_count};
    lm_row **arrays[LM_TILE_ARRAYS] = {&t.h, &t.kv, &t.q, &t.gain, &t.unknown, &t.sink, &t.source};
    for (int i = 0; i < LM_TILE_ARRAYS; i++)
        *arrays[i] = (lm_row *)sweep->scratch + i * (t.n + 1);
    t.result = t.gain;
    t.layout = layout_of(field->values.view);
    if (t.layout != layout_of(sweep->problem->thickness.view) || t.n < LM_BLOCK ||
        t.layout != layout_of(field->vertical_diffusivity.view))
        t.layout = ANY_LAYOUT;
    lm_lanes failed = 0;
    for (; !failed && t.first < sweep->columns; t.first += LM_LANES)
        failed = step_tile(&t, may_be_plain);
    lm_finish_saving();
    sweep->backup->columns = t.first < sweep->columns ? t.first : sweep->columns;
    return failed ? t.first - LM_LANES + __builtin_ctzll(failed) : -1;
}
