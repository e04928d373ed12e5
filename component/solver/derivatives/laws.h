/* What the laws of the flow share. friction.h and viscosity.h give the coefficients that they come
 * to, as terms of the flow itself. Those are the ones of solver/nonlinear/chain.h.
 *
 * Newton's method leaves a jump unsettled if it is negligible and below yield. Each law is
 * therefore taken at no less than the size at which it has the secant that the step used, which
 * keeps such a jump as stiff as it was. */
#ifndef LM_SOLVER_DERIVATIVES_LAWS_H
#define LM_SOLVER_DERIVATIVES_LAWS_H

#include "scheme/rheology/laws.h"
#include "solver/derivatives/medium.h"

typedef struct {
    const lm_material *material;
    term parameters[LM_PARAMETERS];
    term regularization, depth, creep; /* the last is a speed */
    term pressure;                     /* in the links */
    term old_speed, mean_speed;        /* for the bed */
    medium used;                       /* constant: what the step's last solve had */
    term change[LM_MAX_COMPONENTS], jump[LM_MAX_COMPONENTS];
} flow;

LM_INLINE term read_planes(columns *self, lm_index plane, location where, band rows) {
    const lm_newton newton = lm_last_newton(self->sweep);
    const lm_array planes = lm_plane_view(&newton, plane);
    return read_constant(self, &planes, where, rows);
}

LM_INLINE term read_plane(columns *self, lm_index plane) {
    return read_planes(self, plane, AT_COLUMN, whole_column(self));
}

enum { LAW_OPERANDS = LM_PARAMETERS + 4 };

typedef struct {
    term operands[LAW_OPERANDS];
    unsigned wanted; /* a bit for each slope that is kept even if its operand is constant */
    term slopes[LAW_OPERANDS];
} law;

/* As `apply`, for a formula that is dear and has many operands, of which few vary. So it keeps
 * their slopes. */
LM_INLINE term apply_law(tape *t, formula *function, const void *context, term shape, law *own) {
    lm_real at[LAW_OPERANDS];
    lm_real by[LAW_OPERANDS];
    int varying[LAW_OPERANDS];
    int kept[LAW_OPERANDS];
    int varying_count = 0;
    int kept_count = 0;
    const term made = new_term(t, shape, true);
    for (int o = 0; o < LAW_OPERANDS; o++) {
        at[o] = value_at(own->operands[o], 0);
        by[o] = lm_all(0);
        if (own->operands[o].step)
            varying[varying_count++] = o;
        if ((own->operands[o].delta && made.delta) || own->wanted >> o & 1U)
            own->slopes[kept[kept_count++] = o] = new_term(t, shape, false);
    }
    for (lm_index r = 0; r < made.rows; r++) {
        for (int p = 0; p < varying_count; p++)
            at[varying[p]] = own->operands[varying[p]].value[r];
        made.value[r] = function(context, at, by);
        for (int k = 0; k < kept_count; k++)
            own->slopes[kept[k]].value[r] = by[kept[k]];
    }
    for (int k = 0; k < kept_count; k++)
        depend(t, made, 1, own->slopes[kept[k]], own->operands[kept[k]]);
    return made;
}

/* Nodes beyond the walls have the outer layers' material. */
static term read_layered(columns *self, lamina_role role) {
    const term own = layer_input(self, 0, role);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        spread(&self->t, own, beyond(self, wall), 1, pick(&self->t, own, self->outer[wall]));
    return own;
}

static void read_parameters(columns *self, flow *w) {
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        const lamina_role role = (lamina_role)(LAMINA_ARG_GRAVITY + (int)p);
        if (p == LM_PORE_PRESSURE)
            continue;
        w->parameters[p] = lm_is_layered(w->material, p) ? read_layered(self, role)
                           : w->material->of[p]
                               ? column_input(self, 0, role)
                               : constant(&self->t, lm_all(lm_parameter_rules[p].fallback));
    }
    if (!w->material->of[LM_FULL_GRAVITY])
        w->parameters[LM_FULL_GRAVITY] = w->parameters[LM_GRAVITY];
}

/* A free surface need not have a valid pore pressure. */
static void find_pressure(columns *self, flow *w) {
    tape *t = &self->t;
    const term depth = new_zeros(t, shape_at(self, AT_LINKS));
    add(t, below(depth), 1, slice(self->thickness, 1, self->layers));
    add(t, below(depth), 1, above(depth));
    w->depth = row_of(depth, self->layers);
    const term pore = input(self, 0, LAMINA_ARG_PORE_PRESSURE, AT_LINKS,
                            (band){self->water.first - 1, self->water.last});
    for (int r = 0; r < pore.rows; r++)
        pore.value[r] =
            lm_select(lm_at_most(lm_abs(pore.value[r]), lm_all(DBL_MAX)), pore.value[r], lm_all(1));
    w->pressure = product(t, 1, w->parameters[LM_GRAVITY], depth);
    if (pore.value)
        w->pressure = positive_part(t, 1, difference(t, w->pressure, pore));
}

/* A term of the layers, with zero at the walls. */
static term at_nodes(columns *self, term layers) {
    const term nodes = new_zeros(&self->t, shape_at(self, AT_NODES));
    add(&self->t, slice(nodes, 1, self->layers), 1, layers);
    return nodes;
}

#endif
