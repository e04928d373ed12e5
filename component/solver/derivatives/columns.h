/* A vector of the host's columns: where their water lies, and their arrays as terms. Nodes outside
 * the water hang on rigid links, so that all lanes have the same chain. */
#ifndef LM_SOLVER_DERIVATIVES_COLUMNS_H
#define LM_SOLVER_DERIVATIVES_COLUMNS_H

#include "scheme/column/empty.h"
#include "solver/derivatives/arithmetic.h"
#include "solver/derivatives/hosts.h"

typedef struct {
    const lm_array *array; /* of directions, or for a gradient */
    term own;
    location where;
    band rows;
} varied_input;

/* Some rows from `from` on, as ones among zeros. */
typedef struct {
    int from;
    term ones;
} stencil;

enum { MOST_INPUTS = 80 };

typedef struct {
    const lm_derivatives *job;
    const lm_sweep *sweep;
    place at;
    lm_scheme scheme;
    tape t;
    int layers, components;
    lm_mask wet;
    band active, water;
    lm_real empty_limit;
    bool has_empties;
    stencil outer[LM_WALL_COUNT];    /* the nodes beside the walls */
    term thickness, empty_thickness; /* the first is zero outside the water */
    varied_input inputs[MOST_INPUTS];
    int input_count;
} columns;

LM_INLINE term shape_at(const columns *self, location where) {
    return where == AT_COLUMN ? PER_COLUMN : profile_of(rows_at(&self->at, where));
}

LM_INLINE term read_constant(columns *self, const lm_array *array, location where, band rows) {
    const term made = new_term(&self->t, shape_at(self, where), false);
    read_rows(&self->at, array, where, rows, made.value);
    return made;
}

LM_INLINE band whole_column(const columns *self) {
    return in_lanes(self->wet, lm_all(0), lm_all(0));
}

/* Gives a term that has been read the delta of its input. A field always has one. */
LM_INLINE term as_input(columns *self, int c, lamina_role role, location where, band rows,
                        term own) {
    const lm_array *array = self->job->varied[c][role];
    if (array && !array->data && (self->job->is_gradient || array->number == 0))
        array = NULL;
    if (array || role == LAMINA_ARG_FIELD)
        own.delta = new_delta(&self->t, own.rows).delta;
    if (array)
        self->inputs[self->input_count++] = (varied_input){array, own, where, rows};
    return own;
}

LM_SEPARATE term read_input(columns *self, int c, lamina_role role, location where, band rows) {
    return as_input(self, c, role, where, rows,
                    read_constant(self, self->job->given[c][role], where, rows));
}

LM_INLINE term input(columns *self, int c, lamina_role role, location where, band rows) {
    return self->job->given[c][role] ? read_input(self, c, role, where, rows) : ZERO;
}

LM_INLINE term column_input(columns *self, int c, lamina_role role) {
    return input(self, c, role, AT_COLUMN, whole_column(self));
}

/* `role` is the bottom's. */
LM_INLINE term wall_input(columns *self, int c, int wall, lamina_role role) {
    return column_input(self, c, lm_wall_role(role, wall));
}

LM_INLINE term layer_input(columns *self, int c, lamina_role role) {
    return input(self, c, role, AT_NODES, self->water);
}

LM_INLINE band inner_links(const columns *self) {
    return (band){self->water.first, self->water.last - 1};
}

/* `inside` within the band, and 1 less that outside. */
LM_INLINE term indicator(columns *self, term shape, int from, band rows, double inside) {
    const term made = new_term(&self->t, shape, false);
    for (int r = 0; r < made.rows; r++)
        made.value[r] = lm_select(lies_in(rows, from + r), lm_all(inside), lm_all(1 - inside));
    return made;
}

LM_INLINE term in_water(columns *self) {
    return indicator(self, shape_at(self, AT_NODES), 0, self->water, 1);
}

LM_SEPARATE stencil stencil_of(columns *self, lm_real first, lm_real last) {
    const band rows = in_lanes(self->wet, first, last);
    const int from = (int)lm_least_lane(rows.first);
    const int count = (int)lm_greatest_lane(rows.last) + 1 - from;
    return (stencil){from, indicator(self, profile_of(count), from, rows, 1)};
}

LM_INLINE band beyond_water(const columns *self, int wall) {
    return wall == LM_SURFACE ? (band){lm_all(0), self->water.first - 1}
                              : (band){self->water.last + 1, lm_all(self->layers + 1)};
}

LM_INLINE stencil beyond(columns *self, int wall) {
    const band nodes = beyond_water(self, wall);
    return stencil_of(self, nodes.first, nodes.last);
}

/* The link at a wall, from the nodes beside it. */
LM_INLINE stencil link_at(stencil outer, int wall) {
    return (stencil){outer.from - (wall == LM_SURFACE), outer.ones};
}

LM_SEPARATE term pick(tape *t, term profile, stencil at) {
    if (!profile.value)
        return ZERO;
    const term made = new_zeros(t, PER_COLUMN);
    add_product(t, made, 1, slice(profile, at.from, at.ones.rows), at.ones);
    return made;
}

LM_INLINE void spread(tape *t, term profile, stencil at, double factor, term per_column) {
    add_product(t, slice(profile, at.from, at.ones.rows), factor, per_column, at.ones);
}

LM_INLINE int wall_node(const columns *self, int wall) {
    return wall == LM_BOTTOM ? self->layers + 1 : 0;
}

LM_INLINE lm_real wall_link(const columns *self, int wall) {
    return wall == LM_BOTTOM ? self->water.last : self->water.first - 1;
}

/* Among the lanes that are `wet`. */
static void find_active_layers(columns *self) {
    const lm_sweep *sweep = self->sweep;
    double ends[2][LM_WIDTH];
    lm_store(ends[0], lm_all(1));
    lm_store(ends[1], lm_all(self->layers));
    for (lm_index lane = 0; (sweep->first_layer || sweep->last_layer) && lane < LM_WIDTH; lane++) {
        if (!(lm_lanes_of(self->wet) >> lane & 1U))
            continue;
        lm_index levels[2];
        lm_sweep_active_levels(sweep, self->at.start + lane, self->at.row, levels);
        for (int e = 0; e < 2; e++)
            ends[e][lane] = (double)(sweep->top_down ? levels[e] + 1 : self->layers - levels[!e]);
    }
    self->wet &= lm_at_most(lm_load(ends[0]), lm_load(ends[1]));
    self->active = in_lanes(self->wet, lm_load(ends[0]), lm_load(ends[1]));
}

/* As in empty.h. */
static void skip_empty_layers(columns *self, const lm_real *h) {
    lm_real thickest = lm_all(0);
    for (lm_index r = 1; r <= self->layers; r++)
        thickest = lm_max(thickest, h[r]);
    self->empty_limit =
        lm_select(lm_less(self->empty_limit, thickest), self->empty_limit, lm_all(LM_VANISHED));
    band water = {lm_all(DBL_MAX), lm_all(-1)};
    for (lm_index r = 1; r <= self->layers; r++) {
        const lm_mask full = lm_less(self->empty_limit, h[r]);
        water.first = lm_select(full, lm_min(water.first, lm_all((double)r)), water.first);
        water.last = lm_select(full, lm_all((double)r), water.last);
    }
    self->water = water;
    self->wet &= lm_at_most(water.first, water.last);
    self->active = in_lanes(self->wet, self->active.first, self->active.last);
}

/* Returns whether there is any. */
static bool find_water(columns *self) {
    tape *t = &self->t;
    find_active_layers(self);
    term h = read_constant(self, self->sweep->thickness, AT_NODES, self->active);
    lm_real thinnest = lm_all(DBL_MAX);
    for (lm_index r = 1; r <= self->layers; r++)
        thinnest = lm_select(lies_in(self->active, r), lm_min(thinnest, h.value[r]), thinnest);
    self->water = self->active;
    self->empty_limit = lm_all(self->scheme.empty_thickness);
    self->has_empties = lm_any(lm_at_most(thinnest, self->empty_limit));
    if (self->has_empties)
        skip_empty_layers(self, h.value);
    if (!lm_any(self->wet))
        return false;
    h = as_input(self, 0, LAMINA_ARG_THICKNESS, AT_NODES, self->active, h);
    self->thickness = self->has_empties ? product(t, 1, h, in_water(self)) : h;
    self->empty_thickness =
        self->has_empties ? product(t, 1, h, indicator(self, h, 0, self->water, 0)) : ZERO;
    const band water = self->water;
    self->outer[LM_SURFACE] = stencil_of(self, water.first, water.first);
    self->outer[LM_BOTTOM] = stencil_of(self, water.last, water.last);
    return true;
}

/* The same values, whose slopes count only where `kept` is 1. */
LM_INLINE term with_slopes_where(tape *t, term a, term kept) {
    term made = a;
    made.delta = a.delta ? new_delta(t, a.rows).delta : NULL;
    depend(t, made, 1, kept, a);
    return made;
}

static void join_lane(const columns *self, lm_index lane, lm_real *kv, bool sinking) {
    const lm_index top = (lm_index)lm_lane(self->water.first, lane);
    const lm_index bed = (lm_index)lm_lane(self->water.last, lane);
    lm_join_empty_layers((lm_column){bed - top + 1, -LM_WIDTH,
                                     (double *)&self->thickness.value[bed] + lane,
                                     (double *)&kv[bed] + lane, self->scheme.empty_thickness},
                         sinking, LM_NO_RESISTANCE);
}

/* Joins those that the barriers in this kv would cut off, as the step does. Opening any one of
 * their barriers leaves another, so none has a slope. Joining both ways finds them all. */
static term join_empty_layers(columns *self, term kv, term upward) {
    if (!self->has_empties || !kv.value)
        return kv;
    const term other = new_term(&self->t, kv, false);
    memcpy(other.value, kv.value, (size_t)kv.rows * sizeof(lm_real));
    for (lm_index lane = 0; lane < LM_WIDTH; lane++) {
        if (!(lm_lanes_of(self->wet) >> lane & 1U))
            continue;
        const lm_index lowest = (lm_index)lm_lane(self->water.last, lane) - 1;
        const bool sinking = lm_lane(value_at(upward, lowest), lane) == 0;
        join_lane(self, lane, kv.value, sinking);
        join_lane(self, lane, other.value, !sinking);
    }
    for (int r = 0; r < kv.rows; r++)
        other.value[r] = lm_where(lm_equal(kv.value[r], other.value[r]), lm_all(1));
    return with_slopes_where(&self->t, kv, other);
}

#endif
