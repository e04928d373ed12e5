/* An instance's diagnostics: the fluxes, the dissipation and each column's totals. */
#ifndef LM_SOLVER_SWEEP_DIAGNOSIS_H
#define LM_SOLVER_SWEEP_DIAGNOSIS_H

#include "solver/sweep/fluxes.h"

LM_INLINE lm_real has_width(lm_real conductance, lm_real value) {
    return lm_where(lm_less(conductance, lm_all(LM_NO_WIDTH)), value);
}

/* The upward flux at interface r by its own formula, for a column that a lateral value holds. */
LM_SEPARATE lm_real direct_flux(const pass *p, const member *field, const budget *sums, lm_index r,
                                lm_index j, lm_real conductance) {
    const tile *t = p->t;
    const factor_rows *kept = &p->m->factors;
    const row *gained = tile_array(t, GAINED);
    lm_real flux = sums->totals[LM_THROUGH_BOTTOM];
    if (r > t->water.outermost[NEAR] && r <= t->water.outermost[FAR]) {
        const lm_real above = field->base[r - 1].v[j] + field->unknown[r - 1].v[j];
        const lm_real below = field->base[r].v[j] + field->unknown[r].v[j];
        const lm_upwind drift = lm_upwind_of(p->m->drift_scale * row_of(&p->m->drift, r, j));
        const lm_real downward =
            conductance * (above - below) + lm_carried(drift, above, below) -
            row_of(&field->interface_flux, r, j) +
            share_of(p->m, kept->from_b, r - 1, j) * (gained[r].v[j] - gained[r + 1].v[j]) -
            share_of(p->m, kept->from_a, r - 1, j) * (gained[r - 1].v[j] - gained[r].v[j]);
        flux = lm_select(lies_within(&t->water, r, j), -has_width(conductance, downward), flux);
    }
    return lm_select(lm_at_most(lm_all((double)r), t->water.ends[NEAR].v[j]),
                     -sums->totals[LM_THROUGH_SURFACE], flux);
}

/* The arrays run from the bed up, and are 0 beyond the active layers. */
LM_SEPARATE void diagnose(const pass *p, const member *field, lm_index j, budget sums) {
    const tile *t = p->t;
    const lm_diagnostics out = *field->tracer->diagnostics;
    const factor_rows kept = p->m->factors;
    const row *base = field->base;
    const row *unknown = field->unknown;
    const row *gained = tile_array(t, GAINED);
    const extent range = active_interfaces(t);
    const lm_mask lanes = lm_mask_of(p->lanes[j]);
    const lm_real ends[] = {t->water.ends[NEAR].v[j], t->water.ends[FAR].v[j] + 1};
    const lm_index start = t->places[j].start;
    const double per_rate = 1 / p->scheme.rate;
    lm_real at_walls[2] = {0};
    for (int end = NEAR; end <= FAR && t->has_wall_terms; end++) {
        const wall_account wall = account_for_wall(p, field, end, j);
        at_walls[end] = has_width(wall.conductance, wall.exchange * wall.jump);
        sums.totals[LM_DEPOSITED] = field->walls[end][j].deposition * wall.u;
    }
    lm_real dissipated = lm_all(0);
    for (lm_index r = 0, at = t->n * out.columns + start; at >= start; r++, at -= out.columns) {
        const lm_real here = lm_all((double)r);
        const lm_real conductance = kept.pull[r - 1].v[j] / kept.inverse[r - 1].v[j] * per_rate;
        const lm_real jump =
            (base[r - 1].v[j] + unknown[r - 1].v[j]) - (base[r].v[j] + unknown[r].v[j]);
        lm_real dissipation = lm_where(lm_less(ends[NEAR], here) & lm_less(here, ends[FAR]),
                                       has_width(conductance, conductance * jump * jump));
        LM_UNROLLED (end, 2)
            dissipation = lm_select(lm_equal(here, ends[end]), at_walls[end], dissipation);
        dissipated += dissipation;
        lm_real flux = flux_at(&range, &sums, gained, r, j);
        if (lm_any(sums.held))
            flux = lm_select(sums.held, direct_flux(p, field, &sums, r, j, conductance), flux);
        __builtin_prefetch(out.flux + at + LM_ROW + LM_LINE_DOUBLES - 1, 1, 2);
        __builtin_prefetch(out.dissipation + at + LM_ROW + LM_LINE_DOUBLES - 1, 1, 2);
        lm_store_where(out.flux + at, lanes, lm_where(lies_within(&range, r, j), flux));
        lm_store_where(out.dissipation + at, lanes, dissipation);
    }
    sums.totals[LM_DISSIPATED] = dissipated;
    sums.totals[LM_WAS_WET] = lm_all(1);
    for (lm_index total = 0; total < LM_COLUMN_TOTALS; total++)
        lm_store_where(out.totals + total * out.columns + start, lanes, sums.totals[total]);
}

#endif
