/* The sweep, tile by tile and tracer by tracer. Regular columns take one fast pass. The others,
 * judged each by its own data, take a careful one after it. */
#include "solver/sweep/solve.h"

/* A kv that joins an empty layer to its neighbour, in any units. */
#define JOINING 1e90

/* An explicit step would multiply the round-off of so tight a bond by 1 / theta. A faint one serves
 * there, unless a flux must pass it. */
LM_INLINE double joining_for(const tile *t, const lm_tracer *tracer) {
    return t->sweep->scheme.theta < 1e-12 && !tracer->interface_flux ? 1e-50 : JOINING;
}

typedef struct {
    tile t;
    matrix m;
    pass ordinary;
    member fields[LM_MAX_COMPONENTS];
    int count; /* of those in use */
} kernel;

/* The lanes whose empty layers keep the barrier that is nearest to the far wall. The drift above
 * the bed decides that, whichever way the sweep runs. */
static lm_lanes find_joining_way(const tile *t, const matrix *m, lm_index j) {
    const bool bed_is_far = !t->sweep->upside_down;
    const lm_real lowest = bed_is_far ? t->water.ends[FAR].v[j] : t->water.ends[NEAR].v[j] + 1;
    const lm_real inner =
        lm_clamp(lm_where(lm_mask_of(t->wet[j]), lowest), lm_all(1), lm_all((double)t->n - 1));
    const lm_real drift =
        t->n > 1 ? m->drift_scale * pick_lane_by_lane(&m->drift, inner, j) : lm_all(0);
    return lm_lanes_of(bed_is_far ? lm_at_most(lm_all(0), drift) : lm_less(lm_all(0), drift));
}

/* With a kv for any conductance, and the empty layers joined to the water. */
static void make_careful(tile *t, const lm_tracer *tracer, const lm_lanes lanes[LM_VECTORS],
                         matrix *m) {
    row *h = tile_array(t, CAREFUL_THICKNESS);
    row *kv = tile_array(t, CAREFUL_KV);
    const lm_index far = t->water.outermost[FAR];
    if (m->terms & ANY_RATIO)
        derive_diffusivity(m->terms & ANY_RATIO, t, tracer, m);
    for (lm_index j = 0; j < LM_VECTORS; j++) {
        for (lm_index r = t->water.outermost[NEAR]; r <= far + 1; r++) {
            const bool exists = (r > 0 && r < t->n) || !m->lacks_wall_rows;
            h[r].v[j] = row_of(&t->h, r <= far ? r : far, j);
            kv[r].v[j] = exists ? row_of(&m->kv, r, j) : lm_all(0);
        }
        const lm_lanes toward_far = find_joining_way(t, m, j);
        for (lm_index lane = 0; lane < LM_WIDTH; lane++)
            if (lanes[j] >> lane & 1U)
                lm_join_empty_layers(column_of(t, j, lane), toward_far >> lane & 1U,
                                     joining_for(t, tracer));
    }
    m->kv = stream_of(kv);
    m->terms = (m->terms & (HIGH_ORDER | REACHES)) | CAREFUL | KEEPS_FACTORS;
    m->factors = factors_from(t, CAREFUL_FACTORS, m->terms);
}

static void take_back(const kernel *self, const lm_lanes lanes[LM_VECTORS]) {
    for (int c = 0; c < self->count && !self->t.sweep->finds_drag; c++)
        for (lm_index j = 0; j < LM_VECTORS && self->fields[c].tracer->undo.values; j++)
            lm_sweep_undo_place(self->t.sweep, self->fields[c].tracer, self->t.count + j, lanes[j]);
}

/* First for the change, and then directly where that spoils a value. Leaves in `lanes` those that
 * it could not solve. */
LM_SEPARATE void solve_lanes(kernel *self, pass *p, lm_lanes lanes[LM_VECTORS], bool reuses) {
    const bool may_repeat = !self->fields->tracer->lateral && !self->t.sweep->transposed;
    LM_EACH_VECTOR (j)
        p->lanes[j] = lanes[j];
    for (p->repeats = false;; p->repeats = true) {
        solve(p, self->fields, self->count, reuses && !p->repeats);
        LM_EACH_VECTOR (j) {
            const lm_lanes spoilt =
                self->fields[0].spoilt[j] | self->fields[self->count - 1].spoilt[j];
            lanes[j] = (lanes[j] & ~p->lanes[j]) | spoilt;
            p->lanes[j] = spoilt;
        }
        if (!any_of(p->lanes))
            return;
        take_back(self, p->lanes);
        if (p->repeats || !may_repeat)
            return;
    }
}

LM_SEPARATE lm_sweep_outcome solve_carefully(kernel *self, lm_lanes lanes[LM_VECTORS]) {
    matrix own = self->m;
    pass p = self->ordinary;
    make_careful(&self->t, self->fields->tracer, lanes, &own);
    p.m = &own;
    p.careful = true;
    solve_lanes(self, &p, lanes, false);
    if (!any_of(lanes))
        return (lm_sweep_outcome){0};
    const member *second = &self->fields[self->count - 1];
    return !any_of(self->fields->spoilt) && any_of(second->spoilt)
               ? failure_at(&self->t, second->spoilt, second->tracer->id)
               : failure_at(&self->t, lanes, self->fields->tracer->id);
}

LM_INLINE lm_sweep_outcome step_group(kernel *self, lm_tracer *first) {
    tile *t = &self->t;
    if (!first->follows)
        open_matrix(t, first, &self->m);
    for (int c = 0; c < self->count; c++) {
        open_member(t, &self->fields[c], first + c);
        start_saving(t, &self->fields[c]);
    }
    lm_lanes lanes[LM_VECTORS];
    LM_EACH_VECTOR (j)
        lanes[j] = t->wet[j];
    if (t->sweep->scheme.mass == 1) /* an enormous step has only the careful pass */
        solve_lanes(self, &self->ordinary, lanes, first->follows);
    return any_of(lanes) ? solve_carefully(self, lanes) : (lm_sweep_outcome){0};
}

LM_INLINE lm_sweep_outcome step_tile(kernel *self) {
    tile *t = &self->t;
    const lm_sweep *sweep = t->sweep;
    const lm_tracer *end = sweep->tracers + sweep->tracer_count;
    lm_sweep_outcome outcome = {0};
    lm_lanes bad[LM_VECTORS];
    if (open_tile(t, bad))
        return failure_at(t, bad, sweep->tracers->id);
    if (!any_of(t->wet))
        return outcome;
    for (lm_tracer *first = sweep->tracers; first < end && !outcome.failed; first += self->count) {
        self->count = lm_components_of(sweep, first);
        outcome = step_group(self, first);
    }
    LM_EACH_VECTOR (j)
        t->count += t->places[j].lanes != 0;
    return outcome;
}

lm_sweep_outcome LM_ENTRY(lm_sweep)(const lm_sweep *sweep) {
    kernel self;
    tile *t = &self.t;
    start_tiles(t, sweep);
    t->count = sweep->tracers->undo.count;
    start_matrix(t, &self.m);
    for (int c = 0; c < LM_MAX_COMPONENTS && c < sweep->tracer_count; c++)
        start_member(t, &self.fields[c], c);
    self.ordinary = (pass){t, &self.m, sweep->scheme, .late = 1 / sweep->scheme.theta};
    lm_sweep_outcome outcome = {0};
    for (cursor next = {sweep->first, sweep->first_row}; !outcome.failed && find_tile(t, &next);)
        outcome = step_tile(&self);
    if (t->is_large)
        lm_finish_far_stores();
    return outcome;
}
