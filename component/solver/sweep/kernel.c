/* The sweep, tile by tile and tracer by tracer. Ordinary columns take one fast pass. The others,
 * judged each by its own data, take a careful one after it. */
#include "solver/sweep/solve.h"

typedef struct {
    tile t;
    matrix m;
    pass ordinary;
    member fields[LM_MAX_COMPONENTS];
    int count; /* of those in use */
} kernel;

static factor_rows factors_from(const tile *t, int first) {
    return (factor_rows){tile_array(t, first),     tile_array(t, first + 1),
                         tile_array(t, first + 2), tile_array(t, first + 3),
                         tile_array(t, first + 4), tile_array(t, first + 5),
                         tile_array(t, first + 6)};
}

/* With the empty layers joined to the water. */
static void copy_matrix(const tile *t, const lm_lanes lanes[LM_VECTORS], matrix *m) {
    row *h = tile_array(t, CAREFUL_THICKNESS);
    row *kv = tile_array(t, CAREFUL_KV);
    const lm_index far = t->water.outermost[FAR];
    for (lm_index j = 0; j < LM_VECTORS; j++) {
        for (lm_index r = t->water.outermost[NEAR]; r <= far + 1; r++) {
            const bool exists = (r > 0 && r < t->n) || !m->lacks_wall_rows;
            h[r].v[j] = row_of(&t->h, r <= far ? r : far, j);
            kv[r].v[j] = exists ? row_of(&m->kv, r, j) : lm_all(0);
        }
        const lm_real drift = m->drift_scale * pick_inward(t, &m->drift, true, FAR, 1, j);
        for (lm_index lane = 0; lane < LM_WIDTH; lane++)
            if (lanes[j] >> lane & 1U)
                lm_join_empty_layers(column_of(t, j, lane, h, kv), lm_lane(drift, lane) >= 0,
                                     LM_NO_RESISTANCE);
    }
    m->kv = stream_of(kv);
    m->factors = factors_from(t, CAREFUL_FACTORS);
}

static void take_back(const kernel *self, const lm_lanes lanes[LM_VECTORS]) {
    for (int c = 0; c < self->count && !self->t.sweep->finds_drag; c++)
        for (lm_index j = 0; j < LM_VECTORS && self->fields[c].tracer->undo.values; j++)
            lm_sweep_undo_place(self->t.sweep, self->fields[c].tracer, self->t.count + j, lanes[j]);
}

LM_INLINE lm_lanes collapsed_in(const kernel *self, lm_index j) {
    return self->fields[0].collapsed[j] | self->fields[self->count - 1].collapsed[j];
}

/* First for the change, and then for u itself in the lanes that collapse. */
LM_SEPARATE lm_sweep_outcome solve_carefully(kernel *self, pass p) {
    matrix own = self->m;
    copy_matrix(&self->t, p.lanes, &own);
    p.m = &own;
    p.careful = true;
    const bool may_retry = !self->fields->tracer->lateral && !self->t.sweep->transposed;
    for (int share = 1; share >= 0 && any_of(p.lanes); share--) {
        lm_lanes failed[LM_VECTORS];
        LM_EACH_VECTOR (j) {
            p.base_share.v[j] = lm_all(share);
            failed[j] = p.lanes[j];
        }
        take_back(self, p.lanes);
        solve(&p, self->fields, self->count, false);
        for (int c = 0; c < self->count; c++) {
            LM_EACH_VECTOR (j)
                failed[j] = (failed[j] & ~p.lanes[j]) |
                            (share && may_retry ? 0 : self->fields[c].overflowed[j]);
            if (any_of(failed))
                return failure_at(&self->t, failed, self->fields[c].tracer->id);
        }
        LM_EACH_VECTOR (j)
            p.lanes[j] = may_retry ? collapsed_in(self, j) : 0;
    }
    return (lm_sweep_outcome){0};
}

/* An enormous step has only the careful pass. */
LM_INLINE bool is_ordinary(const lm_sweep *sweep) {
    return sweep->scheme.mass == 1;
}

LM_INLINE lm_sweep_outcome step_group(kernel *self, lm_tracer *first) {
    tile *t = &self->t;
    pass *p = &self->ordinary;
    const bool ordinary = is_ordinary(t->sweep);
    if (!first->follows)
        open_matrix(t, first, &self->m);
    for (int c = 0; c < self->count; c++) {
        open_member(t, &self->fields[c], first + c);
        start_saving(t, &self->fields[c], ordinary);
    }
    LM_EACH_VECTOR (j)
        p->lanes[j] = t->wet[j];
    if (ordinary)
        solve(p, self->fields, self->count, first->follows);
    LM_EACH_VECTOR (j)
        p->lanes[j] = ordinary ? (t->wet[j] & ~p->lanes[j]) | collapsed_in(self, j) : t->wet[j];
    return any_of(p->lanes) ? solve_carefully(self, *p) : (lm_sweep_outcome){0};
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
        self->count = 1 + (first + 1 < end && first[1].second_component);
        outcome = step_group(self, first);
    }
    LM_EACH_VECTOR (j)
        t->count += t->places[j].lanes != 0;
    return outcome;
}

static bool has_rows_of_floats(const lm_sweep *sweep, const lm_array *array) {
    return array && array->data && array->type == LAMINA_FLOAT &&
           array->strides[sweep->axis] == 1 && array->strides[LM_ALONG_K] != 0;
}

/* Only the commonest steps have loops for floats. The others work on copies. */
static bool reads_floats(const tile *t) {
    const lm_sweep *sweep = t->sweep;
    bool all = t->present == LM_WIDTH && !sweep->scheme.high_order && !sweep->scheme.two_stage &&
               !sweep->on_interfaces && has_rows_of_floats(sweep, sweep->thickness);
    for (const lm_tracer *tracer = sweep->tracers;
         all && tracer < sweep->tracers + sweep->tracer_count; tracer++)
        all = !(terms_of(tracer) & ~(unsigned)WITH_SOURCE) && !tracer->distance &&
              !tracer->content && !tracer->diagnostics &&
              has_rows_of_floats(sweep, tracer->diffusivity) &&
              has_rows_of_floats(sweep, tracer->values) &&
              has_rows_of_floats(sweep, tracer->result) &&
              (!tracer->source || has_rows_of_floats(sweep, tracer->source));
    return all;
}

static void choose_variants(const tile *t) {
    const lm_sweep *sweep = t->sweep;
    const lm_tracer *end = sweep->tracers + sweep->tracer_count;
    const unsigned type = t->reads_floats ? FLOATS : 0;
    for (lm_tracer *tracer = sweep->tracers; tracer < end; tracer++) {
        const bool keeps =
            (tracer + 1 < end && (tracer[1].follows || tracer[1].second_component)) ||
            tracer->diagnostics || sweep->scheme.two_stage || sweep->transposed;
        const unsigned kept =
            t->terms || sweep->transposed || !has_flux_wall(tracer) ? KEEPS_ALL : KEEPS_FACTORS;
        tracer->variants[0] = choose_variant(t, tracer, type | (keeps ? kept : 0));
        if (tracer > sweep->tracers || sweep->scheme.two_stage)
            tracer->variants[1] = choose_variant(t, tracer, type | REUSES_FACTORS);
    }
}

lm_sweep_outcome LM_ENTRY(lm_sweep)(const lm_sweep *sweep) {
    kernel self;
    tile *t = &self.t;
    start_tiles(t, sweep);
    t->count = sweep->tracers->undo.count;
    t->reads_floats = reads_floats(t);
    choose_variants(t);
    start_matrix(t, &self.m);
    for (int c = 0; c < LM_MAX_COMPONENTS; c++)
        start_member(t, &self.fields[c], c);
    self.m.factors = factors_from(t, FACTORS);
    self.ordinary = (pass){t, &self.m, sweep->scheme, .late = 1 / sweep->scheme.theta};
    lm_sweep_outcome outcome = {0};
    for (cursor next = {sweep->first, sweep->first_row}; !outcome.failed && find_tile(t, &next);)
        outcome = step_tile(&self);
    lm_finish_far_stores();
    return outcome;
}
