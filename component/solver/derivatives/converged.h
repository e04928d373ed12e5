/* The step with converged laws. Its derivatives are those of the equations that it solves, and not
 * of the iteration. */
#ifndef LM_SOLVER_DERIVATIVES_CONVERGED_H
#define LM_SOLVER_DERIVATIVES_CONVERGED_H

#include "solver/derivatives/friction.h"
#include "solver/derivatives/slowness.h"
#include "solver/derivatives/viscosity.h"

/* The linear step that Newton's method left, which gives the flow's changes and jumps. */
static void recall_step(columns *self, flow *w, const medium *m, const field *fields) {
    tape *t = &self->t;
    medium *used = &w->used;
    t->paused = true;
    *used = *m;
    used->kv =
        read_planes(self, lm_plane_of(self->layers, LM_VISCOSITIES, 0), AT_LINKS, m->flexible);
    if (w->material->of[LM_SIDE_FRICTION]) {
        used->sink =
            read_planes(self, lm_plane_of(self->layers, LM_SINKS, 0), AT_NODES, self->water);
        used->loss = sum(t, used->sink, m->relaxation);
    }
    used->conductance = ZERO;
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (has_wall_law(w, m, wall))
            used->drag[wall] = sum(t, read_plane(self, LM_WALL_DRAGS + wall),
                                   read_plane(self, LM_ROBIN_COEFFICIENTS + wall));
    const factors a = scalar_factors(self);
    for (int c = 0; c < self->components; c++) {
        const solution found = solve_field(t, used, &fields[c], &a);
        w->change[c] = found.change;
        w->jump[c] = found.jump;
    }
    t->paused = false;
}

/* Sets the deltas from `start` on to zero again, and frees the rows from `rows` on. */
static void forget(tape *t, const tape *start, lm_real *rows) {
    for (delta *d = start->deltas; d < t->deltas; d++)
        d->rows = NULL;
    t->values = rows;
}

/* Plays the tape from `start` on, for a direction of 1 in every `period`th row of one term. */
static void probe(tape *t, const tape *start, term seed, int first, int period) {
    lm_real *rows = rows_to_add(t, seed);
    for (int r = first; r < seed.rows; r += period)
        rows[r] = lm_all(1);
    play_forward(t, start->next);
}

/* What the laws add to the linear step's matrix, as blocks. NULL is zero. */
typedef struct {
    lm_real *stiffness, *mass, *from_above, *from_below;
} law_slopes;

/* Reads them off the tape. A jump acts in its own link, and a node's change in the two beside it,
 * so three probes give all slopes by one component. */
static void probe_component(columns *self, const flow *w, const tape *start, const sides *s, int by,
                            law_slopes a) {
    tape *t = &self->t;
    lm_real *free = t->values;
    const int size = self->components;
    const int links = self->layers + 1;
    probe(t, start, w->jump[by], 0, 1);
    for (int c = 0; c < size; c++) {
        const lm_real *flux = rows_so_far(s->flux[c]);
        for (int r = 0; r < links; r++)
            *entry_at(size, a.stiffness, r, c, by) = flux[r];
    }
    forget(t, start, free);
    for (int parity = 0; parity < 2 && a.mass; parity++) {
        probe(t, start, w->change[by], parity, 2);
        for (int c = 0; c < size; c++) {
            const lm_real *flux = rows_so_far(s->flux[c]);
            const lm_real *residual = rows_so_far(s->residual[c]);
            for (int r = parity; r <= links; r += 2) {
                *entry_at(size, a.mass, r, c, by) = residual[r];
                if (r < links)
                    *entry_at(size, a.from_above, r, c, by) = flux[r];
                if (r > 0)
                    *entry_at(size, a.from_below, r - 1, c, by) = -flux[r - 1];
            }
        }
        forget(t, start, free);
    }
}

LM_INLINE lm_block with_slopes(int size, lm_block linear, lm_real *slopes, lm_index r) {
    return slopes ? lm_shifted(block_at(size, slopes, r, false), number_of(linear)) : linear;
}

LM_INLINE void factorize_with(int size, const medium *m, law_slopes s, factors a) {
    const profiles p = profiles_of(m, &(field){0}, false);
    lm_block reached = with_slopes(size, diagonal(wall_mass(m, LM_SURFACE)), s.mass, 0);
    for (lm_index r = 0; r < a.links; r++) {
        const link_terms linear = linear_link(&p, r, opened_share(&p, r));
        const link_factors made =
            factorize_link(size, a.theta, reached,
                           (link_terms){with_slopes(size, linear.stiffness, s.stiffness, r),
                                        with_slopes(size, linear.from_above, s.from_above, r),
                                        with_slopes(size, linear.from_below, s.from_below, r),
                                        with_slopes(size, linear.mass, s.mass, r + 1)});
        put_factors(size, &a, r, made);
        reached = made.reached;
    }
    put_block(size, a.inverse, a.links,
              lm_inverse(size, lm_shifted(reached, wall_mass(m, LM_BOTTOM))));
}

/* Of Newton's matrix, for the equations that have been recorded since `start`. */
static factors factorize_newton(columns *self, const flow *w, const medium *m, const tape *start,
                                const sides *s) {
    tape *t = &self->t;
    const factors a = new_factors(t, self->components, self->layers + 1, m->scheme.theta);
    const lm_index each = a.inverse - a.stiffness;
    lm_real *rows = take_rows(t, 4 * each);
    const bool has_friction = w->material->of[LM_SIDE_FRICTION] || has_wall_law(w, m, LM_BOTTOM) ||
                              has_wall_law(w, m, LM_SURFACE);
    const law_slopes slopes =
        has_friction ? (law_slopes){rows, rows + each, rows + 2 * each, rows + 3 * each}
                     : (law_slopes){.stiffness = rows};
    for (int by = 0; by < a.size; by++)
        probe_component(self, w, start, s, by, slopes);
    BY_SIZE(factorize_with, a.size, m, slopes, a);
    t->values = rows;
    return a;
}

/* The matrix holds the bed's mean speed fixed. What that speed does in turn is of rank one, and is
 * added by the formula of Sherman and Morrison. */
static void free_mean_speed(columns *self, const flow *w, const tape *start, const field *fields,
                            const term *changes) {
    tape *t = &self->t;
    const term speed = mean_speed(self, w, fields, changes, w->creep);
    term responses[LM_MAX_COMPONENTS];
    for (int c = 0; c < self->components; c++)
        responses[c] = new_term(t, changes[c], false);
    lm_real *free = t->values;
    probe(t, start, w->mean_speed, 0, 1);
    const lm_real gain = 1 / (1 - *rows_to_add(t, speed));
    for (int c = 0; c < self->components; c++) {
        for (int r = 0; r < changes[c].rows; r++)
            responses[c].value[r] = rows_so_far(changes[c])[r] * gain;
        depend(t, changes[c], 1, responses[c], speed);
    }
    forget(t, start, free);
}

/* Gives the medium the laws at the flow's changes and jumps. */
static void add_laws(columns *self, const flow *w, medium *m, const field *fields) {
    tape *t = &self->t;
    if (w->material->of[LM_SIDE_FRICTION])
        m->loss = sum(t, m->loss, side_friction(self, w, m, fields));
    if (lm_has_shear_law(w->material)) {
        m->kv = find_viscosity(self, w, m);
        m->conductance = ZERO;
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (has_wall_law(w, m, wall))
            m->drag[wall] = wall_friction(self, w, m, fields, wall);
}

/* Without a viscosity to carry its stress, a sliding bed acts on the lowest layer itself. */
static void stiffen_bed(columns *self, medium *m) {
    const lm_material *material = self->sweep->tracers->material;
    if (!lm_slides(material) || lm_has_shear_law(material))
        return;
    const lm_real kv = value_at(pick(&self->t, m->kv, self->outer[LM_BOTTOM]), 0);
    m->flexible.last -= lm_where(lm_equal(kv, lm_all(0)), lm_all(1));
}

static void record_converged_step(columns *self, medium *m, const field *fields, term *changes) {
    tape *t = &self->t;
    flow w = {.material = self->sweep->tracers->material};
    read_parameters(self, &w);
    find_pressure(self, &w);
    find_regularization(self, &w, m, fields);
    if (w.material->of[LM_BED_MU_1])
        find_old_speed(self, &w, fields);
    stiffen_bed(self, m);
    recall_step(self, &w, m, fields);
    const bool takes_mean = w.material->mean_speed && lm_slides(w.material);
    if (takes_mean)
        w.mean_speed = mean_speed(self, &w, fields, w.change, w.creep);

    const tape start = *t;
    w.mean_speed.delta = takes_mean ? new_delta(t, 1).delta : NULL;
    for (int c = 0; c < self->components; c++) {
        w.change[c].delta = new_delta(t, w.change[c].rows).delta;
        w.jump[c].delta = new_delta(t, w.jump[c].rows).delta;
    }
    add_laws(self, &w, m, fields);
    sides deltas = {0};
    for (int c = 0; c < self->components; c++)
        changes[c] =
            record_equations(t, m, &fields[c], (solution){w.change[c], w.jump[c]}, c, &deltas);
    const factors a = factorize_newton(self, &w, m, &start, &deltas);
    record_solve(t, &a, &deltas);
    if (takes_mean)
        free_mean_speed(self, &w, &start, fields, changes);
}

#endif
