/* The step with converged laws. Its derivatives are those of the equations that it solves, and not
 * of the iteration. */
#ifndef LM_SOLVER_DERIVATIVES_CONVERGED_H
#define LM_SOLVER_DERIVATIVES_CONVERGED_H

#include "solver/derivatives/laws.h"

LM_INLINE term read_planes(columns *self, lm_index plane, location where, band rows) {
    const lm_newton newton = lm_last_newton(self->sweep);
    const lm_array planes = lm_plane_view(&newton, plane);
    return read_constant(self, &planes, where, rows);
}

LM_INLINE term read_plane(columns *self, lm_index plane) {
    return read_planes(self, plane, AT_COLUMN, whole_column(self));
}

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
    used->conductance = quotient(t, used->kv, m->span, LM_GAP / 2);
    used->share = opened(self, m, find_share(self, used->kv, used->loss, NULL));
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (has_wall_law(w, m, wall))
            used->drag[wall] = sum(t, read_plane(self, LM_WALL_DRAGS + wall),
                                   read_plane(self, LM_ROBIN_COEFFICIENTS + wall));
    const matrix a = linear_matrix(self, used);
    for (int c = 0; c < self->components; c++) {
        const solution found = solve_field(self, used, &a, &fields[c]);
        w->change[c] = found.change;
        w->jump[c] = found.jump;
    }
    t->paused = false;
}

/* Plays the tape from `start` on, for a direction of 1 in every `period`th row of one term. */
static void probe(const tape *t, const tape *start, term seed, int first, int period) {
    memset(start->deltas, 0, (size_t)(t->deltas - start->deltas) * sizeof(lm_real));
    for (int r = first; r < seed.rows; r += period)
        seed.delta[r] = lm_all(1);
    play_forward(start->next, t->next);
}

/* Newton's matrix, read off the tape. A jump acts in its own link, and a node's change in the two
 * beside it, so three probes give all slopes by one component. */
static matrix probe_matrix(columns *self, const flow *w, const tape *start, const sides *s) {
    const int size = self->components;
    const matrix a = new_matrix(&self->t, size, self->layers + 1, self->scheme.theta);
    for (int by = 0; by < size; by++) {
        probe(&self->t, start, w->jump[by], 0, 1);
        for (int c = 0; c < size; c++)
            for (int r = 0; r < a.links; r++)
                *coefficient(size, a.stiffness, r, c, by) = s->known[c][r];
        for (int parity = 0; parity < 2; parity++) {
            probe(&self->t, start, w->change[by], parity, 2);
            for (int c = 0; c < size; c++)
                for (int r = parity; r <= a.links; r += 2) {
                    *coefficient(size, a.mass, r, c, by) = s->residual[c][r];
                    if (r < a.links)
                        *coefficient(size, a.from_above, r, c, by) = s->known[c][r];
                    if (r > 0)
                        *coefficient(size, a.from_below, r - 1, c, by) = -s->known[c][r - 1];
                }
        }
    }
    close_matrix(self, w->used.flexible, &a);
    return a;
}

/* The matrix holds the bed's mean speed fixed. What that speed does in turn is of rank one, and is
 * added by the formula of Sherman and Morrison. */
static void free_mean_speed(columns *self, const flow *w, const tape *start, const field *fields,
                            const term *changes) {
    tape *t = &self->t;
    const term speed = mean_speed(self, w, fields, changes, w->creep);
    probe(t, start, w->mean_speed, 0, 1);
    for (int c = 0; c < self->components; c++) {
        const term response = new_term(t, changes[c], false);
        for (int r = 0; r < response.rows; r++)
            response.value[r] = changes[c].delta[r] / (1 - *speed.delta);
        depend(t, changes[c], 1, response, speed);
    }
}

/* Without a viscosity to carry its stress, a sliding bed acts on the lowest layer itself. */
static void stiffen_bed(columns *self, medium *m) {
    const lm_material *material = self->sweep->tracers->material;
    if (!lm_slides(material) || lm_has_shear_law(material))
        return;
    const lm_real kv = value_at(pick(&self->t, m->kv, self->outer[LM_BOTTOM]), 0);
    m->flexible.last -= lm_where(lm_equal(kv, lm_all(0)), lm_all(1));
}

/* `first_delta` is that of the whole tape. */
static void record_converged_step(columns *self, medium *m, const field *fields, term *changes,
                                  lm_real *first_delta) {
    tape *t = &self->t;
    flow w = {self->sweep->tracers->material,
              .regularization = read_plane(self, LM_REGULARIZATIONS)};
    *w.regularization.value = lm_select(self->wet, *w.regularization.value, lm_all(1));
    read_parameters(self, &w);
    find_pressure(self, &w);
    if (w.material->of[LM_BED_MU_1])
        find_old_speed(self, &w, fields);
    stiffen_bed(self, m);
    recall_step(self, &w, m, fields);
    const bool takes_mean = w.material->mean_speed && lm_slides(w.material);
    if (takes_mean)
        w.mean_speed = mean_speed(self, &w, fields, w.change, w.creep);

    memset(first_delta, 0, (size_t)(t->deltas - first_delta) * sizeof(lm_real));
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
            record_equations(self, m, &fields[c], (solution){w.change[c], w.jump[c]}, c, &deltas);
    const matrix a = probe_matrix(self, &w, &start, &deltas);
    record_solve(t, &a, &deltas);
    if (takes_mean)
        free_mean_speed(self, &w, &start, fields, changes);
}

#endif
