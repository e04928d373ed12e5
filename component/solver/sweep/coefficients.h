/* Opening a tracer's arrays. */
#ifndef LM_SOLVER_SWEEP_COEFFICIENTS_H
#define LM_SOLVER_SWEEP_COEFFICIENTS_H

#include "solver/sweep/diffusivity.h"

LM_SEPARATE void open_drift(tile *t, const lm_tracer *tracer, matrix *m) {
    open_rows(t, tracer->settling, AT_INTERFACES, SETTLING, DOUBLES_AT_WALLS, &m->settling);
    m->drift = m->settling;
    m->drift_scale = tracer->velocity ? toward_far_wall(t) : -toward_far_wall(t);
    if (tracer->velocity)
        open_rows(t, tracer->velocity, AT_INTERFACES, VELOCITY, DOUBLES, &m->drift);
    if (!tracer->velocity || !tracer->settling)
        return;
    const lm_index inner = lm_is_inner(tracer->velocity);
    row *rows = tile_array(t, DRIFT);
    for (lm_index r = inner; r <= t->n - inner; r++)
        LM_EACH_VECTOR (j)
            rows[r].v[j] = row_of(&m->drift, r, j) - row_of(&m->settling, r, j);
    m->drift = stream_of(rows);
}

LM_INLINE void start_matrix(const tile *t, matrix *m) {
    m->distance = m->sink = m->relaxation_rate = m->lateral_rate = m->drift = m->settling =
        no_rows(t);
    m->owner = NULL;
    m->drift_scale = 1;
    memset(m->closures, 0, sizeof m->closures);
}

LM_INLINE void open_matrix(tile *t, const lm_tracer *tracer, matrix *m) {
    LM_EACH_VECTOR (j)
        m->bad[j] = m->unusual[j] = 0;
    if (m->owner != tracer)
        choose_matrix(t, tracer, m);
    if (t->terms & WITH_SINK)
        open_rows(t, tracer->sink, AT_UNKNOWNS, SINK, DOUBLES, &m->sink);
    if (t->terms & WITH_RELAXATION)
        open_rows(t, tracer->relaxation_rate, AT_UNKNOWNS, RATE, DOUBLES, &m->relaxation_rate);
    if (t->terms & WITH_LATERAL)
        open_rows(t, tracer->lateral ? tracer->lateral->rate : NULL, AT_UNKNOWNS, LATERAL_RATE,
                  DOUBLES, &m->lateral_rate);
    if (t->terms & WITH_DRIFT)
        open_drift(t, tracer, m);
    open_diffusivity(t, tracer, m);
}

LM_INLINE void start_member(const tile *t, member *field, int component) {
    field->tracer = t->sweep->tracers;
    field->arrays = MEMBER_ARRAYS + component * PER_MEMBER;
    field->unknown = tile_array(t, field->arrays + UNKNOWN);
    field->base = tile_array(t, field->arrays + BASE);
    field->rest = tile_array(t, field->arrays + REST);
    field->replaced = field->source = field->target = field->interface_flux =
        field->lateral_source = no_rows(t);
    field->unsaved = field->unsaved_fluxes = (saving){0};
    memset(field->walls, 0, sizeof field->walls);
    memset(field->seen, 0, sizeof field->seen);
}

LM_INLINE void open_member(tile *t, member *field, lm_tracer *tracer) {
    const int arrays = field->arrays;
    field->tracer = tracer;
    open_rows(t, tracer->values, AT_UNKNOWNS, arrays + VALUES, ANY_TYPE, &field->q);
    field->terms = (tracer->terms & ~(unsigned)KEEPS_FACTORS) |
                   (field->q.floats || t->h.floats ? WITH_FLOATS : 0U);
    if (t->terms & WITH_SOURCE)
        open_rows(t, tracer->source, AT_UNKNOWNS, arrays + SOURCE, DOUBLES, &field->source);
    if (t->terms & WITH_RELAXATION)
        open_rows(t, tracer->relaxation_target, AT_UNKNOWNS, arrays + TARGET, DOUBLES,
                  &field->target);
    if (t->terms & WITH_FLUX)
        open_rows(t, tracer->interface_flux, AT_INTERFACES, arrays + FLUX, DOUBLES,
                  &field->interface_flux);
    if (t->terms & WITH_LATERAL)
        open_rows(t, tracer->lateral ? tracer->lateral->source : NULL, AT_UNKNOWNS,
                  arrays + LATERAL_SOURCE, DOUBLES, &field->lateral_source);
}

#endif
