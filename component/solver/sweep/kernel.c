/* The sweep, tile by tile and member by member. Compiled once per instruction set, with LM_KERNEL
 * naming the entry. */
#define LM_VECTORIZED

#include "solver/sweep/passes.h"
#include "solver/sweep/ranges.h"

#ifndef LM_KERNEL
#define LM_KERNEL lm_sweep_portable
#endif

#define SEPARATE static __attribute__((noinline))

#define PASS(name, ...)                                                                            \
    SEPARATE void name(tile *t) {                                                                  \
        sweep_up((variant){__VA_ARGS__}, t);                                                       \
    }

/* A plain pass for each layout, since these are the loops that must keep up with memory. */
#define PLAIN_PASSES(name, factors)                                                                \
    PASS(name##_any, ANY_LAYOUT, true, factors)                                                    \
    PASS(name##_across, ADJACENT_COLUMNS, true, factors)                                           \
    PASS(name##_upward, UPWARD_LAYERS, true, factors)                                              \
    PASS(name##_downward, DOWNWARD_LAYERS, true, factors)                                          \
    static void (*const name[])(tile *) = {name##_any, name##_across, name##_upward,               \
                                           name##_downward};

PLAIN_PASSES(plain_alone, FACTOR)
PLAIN_PASSES(plain_leader, FACTOR_AND_KEEP)
PLAIN_PASSES(plain_follower, REUSE)
PASS(general_leader, ANY_LAYOUT, false, FACTOR_AND_KEEP)
PASS(general_follower, ANY_LAYOUT, false, REUSE)

typedef struct {
    tile t;
    wall_rows walls[LM_MAX_MEMBERS][LM_WALL_COUNT];
    lm_row base_share;
    range_rows active;
    lm_row *zeros, *sink, *settling, *source, *flux;
    int started; /* members whose wall rows have been loaded once */
    bool may_be_plain, ranged;
    bool plain; /* the current tile */
} kernel;

SEPARATE void load(const tile *t, lm_view view, lm_index count, lm_row *rows) {
    lm_move_tile(view, t->present, count, rows, false);
}

static lm_row *load_unless_zero(const kernel *self, const lm_input *input, lm_index count,
                                lm_row *rows) {
    if (lm_input_is_zero(input))
        return self->zeros;
    load(&self->t, lm_view_from(input->view, self->t.first), count, rows);
    return rows;
}

/* Numbers are the same in every tile. */
LM_INLINE void load_wall_row(const tile *t, bool fresh, const lm_input *input, lm_row *row) {
    if (input->name || fresh)
        lm_move_row(lm_view_from(input->view, t->first), t->present, row);
}

static void start_tile(kernel *self) {
    tile *t = &self->t;
    const lm_problem *problem = t->sweep->problem;
    const lm_field *leader = t->sweep->members[0].field;
    const lm_index left = t->sweep->end - t->first;
    t->water = t->present = lm_first_lanes(left < LM_LANES ? (int)left : LM_LANES);
    for (int lane = 0; problem->masked && lane < LM_LANES && lane < left; lane++)
        t->water &= ~((lm_lanes)problem->masked[t->first + lane] << lane);
    t->thickness = lm_view_from(problem->thickness.view, t->first);
    t->diffusivity = lm_view_from(leader->vertical_diffusivity.view, t->first);
    t->sink = load_unless_zero(self, &leader->sink, t->n, self->sink);
    t->settling = load_unless_zero(self, &leader->settling.velocity, t->n + 1, self->settling);
    self->plain = self->may_be_plain && !t->thin; /* expected to be like the last */
    if (self->ranged)
        self->active = read_ranges(t);
}

static void start_member(kernel *self, int m) {
    tile *t = &self->t;
    const lm_field *field = t->field = t->sweep->members[m].field;
    t->values = lm_view_from(field->values.view, t->first);
    t->layout = layout_of(t->values);
    if (t->n < LM_BLOCK || t->present != lm_first_lanes(LM_LANES) ||
        (m == 0 &&
         (t->layout != layout_of(t->thickness) || t->layout != layout_of(t->diffusivity))))
        t->layout = ANY_LAYOUT;
    t->saved = (lm_row *)t->sweep->members[m].backup->values + t->first / LM_LANES * t->n;
    t->source = load_unless_zero(self, &field->source, t->n, self->source);
    t->flux = load_unless_zero(self, &field->interface_flux, t->n + 1, self->flux);
    t->walls = self->walls[m];
    const bool fresh = m >= self->started;
    self->started += fresh;
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        load_wall_row(t, fresh, &field->walls[wall].flux, &t->walls[wall].flux);
        load_wall_row(t, fresh, &field->walls[wall].drag, &t->walls[wall].drag);
        load_wall_row(t, fresh, &field->walls[wall].value, &t->walls[wall].value);
        load_wall_row(t, fresh, &field->walls[wall].coefficient, &t->walls[wall].coefficient);
    }
    LM_EACH_VECTOR (j)
        t->base_share->v[j] = lm_all(1);
}

static lm_column column_of(const tile *t, int lane) {
    return (lm_column){t->n, LM_LANES, &t->h->lane[lane], &t->kv->lane[lane]};
}

/* Returns whether that changed anything. */
static bool open_vanished_walls(const tile *t) {
    bool opened = false;
    for (int lane = 0; lane < LM_LANES; lane++)
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            if ((t->thin >> lane & 1U) && t->field->walls[wall].kind == LM_WALL_FLUX)
                opened |= lm_vanished_open_wall(column_of(t, lane), wall);
    return opened;
}

/* Makes the tile a general one. */
static void load_matrix(kernel *self) {
    tile *t = &self->t;
    self->plain = false;
    load(t, t->thickness, t->n, t->h);
    load(t, t->diffusivity, t->n + 1, t->kv);
    if (self->ranged)
        fold_matrix(t, &self->active);
}

static void ascend_generally(kernel *self, bool leads) {
    tile *t = &self->t;
    if (leads)
        load_matrix(self);
    load(t, t->values, t->n, t->q);
    for (lm_index k = 0; k < t->n; k++)
        lm_row_save(&t->q[k], &t->saved[k], bypasses_caches(t));
    if (self->ranged)
        fold_member(t, &self->active);
    (leads ? general_leader : general_follower)(t);
}

static void ascend(kernel *self, bool leads) {
    tile *t = &self->t;
    const bool plain = self->plain;
    if (!plain)
        ascend_generally(self, leads);
    else
        (!leads                       ? plain_follower
         : t->sweep->member_count > 1 ? plain_leader
                                      : plain_alone)[t->layout](t);
    if (!leads || !t->thin || t->bad)
        return;
    if (plain)
        load_matrix(self);
    if (open_vanished_walls(t) || plain)
        general_leader(t);
}

SEPARATE void descend_directly(tile *t) {
    const layout known = t->wet == lm_first_lanes(LM_LANES) ? t->layout : ANY_LAYOUT;
    if (known == ADJACENT_COLUMNS)
        sweep_down(t, ADJACENT_COLUMNS, true);
    else if (known == UPWARD_LAYERS)
        sweep_down(t, UPWARD_LAYERS, true);
    else
        sweep_down(t, ANY_LAYOUT, true);
}

SEPARATE void descend_and_store(kernel *self) {
    tile *t = &self->t;
    sweep_down(t, ANY_LAYOUT, false);
    for (int lane = 0; t->sweep->scheme.theta < 1 && lane < LM_LANES; lane++)
        if (t->thin >> lane & 1U)
            lm_vanished_finish(column_of(t, lane), t->field->walls, &t->unknown->lane[lane],
                               &t->result->lane[lane]);
    if (self->ranged)
        store_active(t, &self->active);
    else
        lm_move_tile(t->values, t->wet, t->n, t->result, true);
}

/* Returns the lanes that failed. */
static lm_lanes step_member(kernel *self, int m) {
    tile *t = &self->t;
    start_member(self, m);
    ascend(self, m == 0);
    t->sweep->members[m].backup->end = t->first + __builtin_popcountll(t->present);
    if (t->bad || !t->wet)
        return t->bad;
    if (t->sweep->scheme.theta < 1 || self->ranged)
        descend_and_store(self);
    else
        descend_directly(t);
    if (t->collapsed) {
        if (self->plain)
            load_matrix(self);
        general_leader(t);
        descend_and_store(self);
    }
    return t->overflowed;
}

static void set_up(kernel *self, const lm_sweep *sweep) {
    tile *t = &self->t;
    *t = (tile){.sweep = sweep,
                .first = sweep->first,
                .n = sweep->problem->layer_count,
                .base_share = &self->base_share};
    lm_row **arrays[LM_TILE_ARRAYS] = {
        &t->h,        &t->kv,      &t->q,           &t->gain,      &t->unknown, &t->inverse,
        &t->carry,    &t->sum,     &t->pull,        &t->raised,    &t->lowered, &t->result,
        &self->zeros, &self->sink, &self->settling, &self->source, &self->flux};
    for (int i = 0; i < LM_TILE_ARRAYS; i++)
        *arrays[i] = (lm_row *)sweep->scratch + i * (t->n + 1);
    self->started = 0;
    self->ranged = lm_is_ranged(sweep->problem);
    self->may_be_plain = sweep->scheme.mass == 1 && !self->ranged;
    for (int m = 0; m < sweep->member_count; m++) {
        const lm_field *field = sweep->members[m].field;
        self->may_be_plain &= lm_input_is_zero(&field->sink) && lm_input_is_zero(&field->source) &&
                              lm_input_is_zero(&field->settling.velocity) &&
                              lm_input_is_zero(&field->interface_flux);
    }
}

lm_sweep_failure LM_KERNEL(const lm_sweep *sweep) {
    kernel self;
    set_up(&self, sweep);
    lm_sweep_failure failure = {.column = -1};
    for (tile *t = &self.t; failure.column < 0 && t->first < sweep->end; t->first += LM_LANES) {
        start_tile(&self);
        for (int m = 0; failure.column < 0 && m < sweep->member_count && (m == 0 || t->wet); m++) {
            const lm_lanes failed = step_member(&self, m);
            if (failed)
                failure = (lm_sweep_failure){t->first + __builtin_ctzll(failed), m};
        }
    }
    lm_finish_saving();
    return failure;
}
