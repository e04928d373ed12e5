/* The viscosity that the laws give to each link. */
#ifndef LM_SOLVER_DERIVATIVES_VISCOSITY_H
#define LM_SOLVER_DERIVATIVES_VISCOSITY_H

#include "solver/derivatives/laws.h"
#include "solver/nonlinear/dashpot.h"

/* The operands of a slab of one material, after its parameters. Its shear is STRETCH times that of
 * the whole link, which had the viscosity USED_KV in the step. FLEXIBLE is 1 or 0. */
enum {
    JUMP = LM_LAYER_PARAMETERS,
    SPAN = JUMP + LM_MAX_COMPONENTS,
    PRESSURE,
    HOST_KV,
    STRETCH,
    USED_KV,
    REGULARIZATION,
    FLEXIBLE
};

_Static_assert((int)FLEXIBLE < (int)LAW_OPERANDS, "too many operands");

LM_INLINE lm_real slab_law(const void *material, const lm_real *at, lm_real *by) {
    const lm_real per_span = 1 / (at[SPAN] + LM_GAP / 2);
    const lm_real scale = at[STRETCH] * per_span;
    const lm_real along[] = {scale * at[JUMP], scale * at[JUMP + 1]};
    const lm_real square = along[0] * along[0] + along[1] * along[1];
    lm_real shear = lm_sqrt(square + at[REGULARIZATION] * at[REGULARIZATION]);
    lm_real by_pressure = lm_all(0);
    lm_real of_stress[LM_LAYER_PARAMETERS] = {0};
    lm_stress stress = lm_shear_slopes(material, at, shear, at[PRESSURE], of_stress, &by_pressure);
    const lm_real carried = (stress.value + at[HOST_KV] * shear) * at[STRETCH];
    const lm_mask unsettled =
        lm_less(lm_all(0), at[USED_KV]) & lm_less((1 + LM_NUDGE) * at[USED_KV] * shear, carried);
    if (lm_any(unsettled)) {
        shear = lm_select(unsettled, carried / at[USED_KV], shear);
        by_pressure = lm_all(0);
        stress = lm_shear_slopes(material, at, shear, at[PRESSURE], of_stress, &by_pressure);
    }
    const lm_real per_shear = at[FLEXIBLE] / shear;
    for (int p = LM_MU_S; p < LM_SIDE_FRICTION; p++)
        by[p] = of_stress[p] * per_shear;
    /* By half the square of the shear. */
    const lm_real softening = (stress.rise - stress.value) * per_shear * per_shear * per_shear;
    LM_UNROLLED (c, LM_MAX_COMPONENTS)
        by[JUMP + c] = softening * along[c] * scale;
    by[REGULARIZATION] = softening * at[REGULARIZATION];
    by[SPAN] = -softening * square * per_span;
    by[PRESSURE] = by_pressure * per_shear;
    by[HOST_KV] = lm_all(1);
    return at[HOST_KV] + stress.value * per_shear;
}

/* A viscosity, and constants: its slopes by the pressure, and by the link's span. */
typedef struct {
    term kv, by_pressure, by_span;
} viscosity;

/* Of the layer on one `side` of each link: 0 above, 1 below. */
LM_SEPARATE viscosity slab_viscosity(columns *self, const flow *w, const medium *m, term pressure,
                                     int side, term stretch) {
    law own = {.operands = {[JUMP] = w->jump[0],
                            w->jump[1],
                            m->span,
                            pressure,
                            m->kv,
                            stretch,
                            w->used.kv,
                            w->regularization,
                            indicator(self, m->span, 0, m->flexible, 1)},
               .wanted = 1U << PRESSURE | 1U << SPAN};
    for (lm_parameter p = LM_MU_S; p < LM_SIDE_FRICTION; p++)
        own.operands[p] = slice(w->parameters[p], side, m->span.rows);
    const term kv = apply_law(&self->t, slab_law, w->material, m->span, &own);
    return (viscosity){kv, own.slopes[PRESSURE], own.slopes[SPAN]};
}

/* The shear of each slab over the link's. Newton's method has left the upper one's viscosity over
 * the lower one's, which is 1 at the walls. */
static void find_stretches(columns *self, term stretches[2]) {
    const lm_real *h = self->thickness.value;
    const band inner = inner_links(self);
    stretches[0] = new_term(&self->t, shape_at(self, AT_LINKS), false);
    stretches[1] = read_planes(self, lm_plane_of(self->layers, LM_CONTRASTS, 0), AT_LINKS, inner);
    for (lm_index r = 0; r < stretches[0].rows; r++) {
        const lm_real contrast = lm_select(lies_in(inner, r), stretches[1].value[r], lm_all(1));
        const lm_real upper = lm_max(h[r], lm_all(LM_GAP));
        const lm_real lower = lm_max(h[r + 1], lm_all(LM_GAP));
        stretches[0].value[r] = (upper + lower) / (upper + lower * contrast);
        stretches[1].value[r] = stretches[0].value[r] * contrast;
    }
}

/* Two half layers in series, as in chain.h. Each has been differentiated at a fixed stretch. With
 * p its part of the jump, and t its tangent over its secant, the jump then moves between them until
 * their stresses agree, which gives each the weight p / t. */
static viscosity viscosity_in_series(columns *self, const flow *w, const medium *m, term pressure) {
    tape *t = &self->t;
    term stretches[2];
    term by_kv[2];
    term by_thickness[2];
    viscosity slabs[2];
    find_stretches(self, stretches);
    for (int s = 0; s < 2; s++) {
        slabs[s] = slab_viscosity(self, w, m, pressure, s, stretches[s]);
        by_kv[s] = new_term(t, m->span, false);
        by_thickness[s] = new_term(t, m->span, false);
    }
    const viscosity joined = {new_term(t, m->span, true),
                              .by_pressure = new_term(t, m->span, false)};
    for (lm_index r = 0; r < m->span.rows; r++) {
        const lm_real span = m->span.value[r] + LM_GAP / 2;
        lm_real part[2];
        lm_real tangent[2];
        for (int s = 0; s < 2; s++) {
            const lm_real kv = slabs[s].kv.value[r];
            part[s] = lm_max(self->thickness.value[r + s], lm_all(LM_GAP)) * stretches[s].value[r];
            tangent[s] =
                lm_max(1 - lm_where(lm_less(lm_all(0), kv), span * slabs[s].by_span.value[r] / kv),
                       lm_all(LM_LEAST_TANGENT));
        }
        const lm_real per_weight = 1 / (part[0] * tangent[1] + part[1] * tangent[0]);
        const lm_real whole = (part[0] + part[1]) * tangent[0] * tangent[1] * per_weight;
        joined.kv.value[r] = w->used.kv.value[r];
        joined.by_pressure.value[r] = lm_all(0);
        for (int s = 0; s < 2; s++) {
            const lm_real stretch = stretches[s].value[r];
            by_kv[s].value[r] = part[s] * tangent[!s] * per_weight * stretch;
            by_thickness[s].value[r] = 0.5 * whole * (1 - stretch) * joined.kv.value[r] / span;
            joined.by_pressure.value[r] += by_kv[s].value[r] * slabs[s].by_pressure.value[r];
        }
    }
    for (int s = 0; s < 2; s++) {
        depend(t, joined.kv, 1, by_kv[s], slabs[s].kv);
        depend(t, joined.kv, 1, by_thickness[s], slice(self->thickness, s, m->span.rows));
    }
    return joined;
}

static viscosity link_viscosity(columns *self, const flow *w, const medium *m, term pressure) {
    return w->material->layered
               ? viscosity_in_series(self, w, m, pressure)
               : slab_viscosity(self, w, m, pressure, 0, constant(&self->t, lm_all(1)));
}

/* The pressure, with the weights that a share moves across the link from above and from below. */
FORMULA(shifted, 4) {
    const lm_real pressure = at[0] + at[1] * (at[3] - at[2]);
    by[0] = lm_max_slope(pressure, lm_all(0));
    by[1] = by[0] * (at[3] - at[2]);
    by[3] = by[0] * at[1];
    by[2] = -by[3];
    return lm_max(pressure, lm_all(0));
}

/* That of the test functions, at the viscosity that the step had. */
static term used_share(columns *self, const flow *w, const medium *m) {
    tape *t = &self->t;
    const term h = self->thickness;
    const term retention =
        m->loss.value ? combined(t, 1, in_water(self), m->theta_of_sinks * m->scheme.dt, m->loss)
                      : constant(t, lm_all(1));
    const term share = APPLY(t, ramp, &self->scheme, w->used.kv, above(h), below(h),
                             above(retention), below(retention));
    return m->opening.value ? product(t, 1, share, m->opening) : share;
}

/* The test functions move some weight across a link, so its viscosity depends on itself. */
static term find_viscosity(columns *self, const flow *w, const medium *m) {
    tape *t = &self->t;
    if (self->scheme.ramp == 0)
        return link_viscosity(self, w, m, w->pressure).kv;
    const term rise = difference(t, below(w->pressure), above(w->pressure));
    const term weight =
        at_nodes(self, product(t, 1, slice(self->thickness, 1, self->layers), rise));
    const term pressure =
        APPLY(t, shifted, NULL, w->pressure, used_share(self, w, m), above(weight), below(weight));
    const viscosity own = link_viscosity(self, w, m, pressure);
    const profiles used = profiles_of(&w->used, &(field){0}, false);
    const term feedback = new_term(t, own.kv, false);
    for (lm_index r = 0; r < feedback.rows; r++) {
        const lm_real lever =
            lm_where(lm_less(lm_all(0), pressure.value[r]), weight.value[r + 1] - weight.value[r]);
        const lm_real by_kv = opened(&used, r, share_of(&used, r).by_kv);
        feedback.value[r] = 1 / (1 - own.by_pressure.value[r] * by_kv * lever);
    }
    term kv = own.kv;
    kv.delta = new_delta(t, kv.rows).delta;
    depend(t, kv, 1, feedback, own.kv);
    return kv;
}

#endif
