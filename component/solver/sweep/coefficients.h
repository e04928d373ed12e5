/* Opening a tracer's arrays. */
#ifndef LM_SOLVER_SWEEP_COEFFICIENTS_H
#define LM_SOLVER_SWEEP_COEFFICIENTS_H

#include "solver/sweep/diffusivity.h"

LM_SEPARATE void open_drift(tile *t, const lm_tracer *tracer, matrix *m) {
    const stream settling = m->drift = m->settling = open_whole(t, tracer->settling, SETTLING);
    m->drift_scale = -toward_far_wall(t);
    if (!tracer->velocity)
        return;
    const stream upward = m->drift = open_whole(t, tracer->velocity, VELOCITY);
    m->drift_scale = toward_far_wall(t);
    if (!tracer->settling)
        return;
    row *rows = tile_array(t, DRIFT);
    for (lm_index r = 0; r <= t->n; r++)
        LM_EACH_VECTOR (j)
            rows[r].v[j] = row_of(&upward, r, j) - row_of(&settling, r, j);
    m->drift = stream_of(rows);
}

LM_INLINE void start_matrix(const tile *t, matrix *m) {
    m->sink = m->relaxation_rate = m->lateral_rate = m->drift = m->settling = no_rows(t);
    m->drift_scale = 1;
    memset(m->closures, 0, sizeof m->closures);
}

LM_INLINE void open_matrix(tile *t, const lm_tracer *tracer, matrix *m) {
    LM_EACH_VECTOR (j)
        m->bad[j] = m->unusual[j] = 0;
    if (t->terms & WITH_SINK)
        m->sink = open_stream(t, tracer->sink, AT_UNKNOWNS, SINK);
    if (t->terms & WITH_RELAXATION)
        m->relaxation_rate = open_stream(t, tracer->relaxation_rate, AT_UNKNOWNS, RATE);
    if (t->terms & WITH_LATERAL)
        m->lateral_rate = open_stream(t, tracer->lateral ? tracer->lateral->rate : NULL,
                                      AT_UNKNOWNS, LATERAL_RATE);
    if (t->terms & WITH_DRIFT)
        open_drift(t, tracer, m);
    open_diffusivity(t, tracer, m);
}

LM_SEPARATE stream values_of_content(const tile *t, const stream *content, row *rows) {
    for (lm_index r = t->active.outermost[NEAR]; r <= t->active.outermost[FAR]; r++)
        LM_EACH_VECTOR (j)
            rows[r].v[j] = lm_value_of_content(row_of(content, r, j), row_of(&t->h, r, j));
    return stream_of(rows);
}

LM_INLINE void start_member(const tile *t, member *field, int component) {
    field->tracer = t->sweep->tracers;
    field->arrays = MEMBER_ARRAYS + component * PER_MEMBER;
    field->unknown = tile_array(t, field->arrays + UNKNOWN);
    field->source = field->target = field->interface_flux = field->lateral_source = no_rows(t);
    memset(field->walls, 0, sizeof field->walls);
    memset(field->seen, 0, sizeof field->seen);
}

LM_INLINE void open_member(tile *t, member *field, lm_tracer *tracer) {
    const int arrays = field->arrays;
    field->tracer = tracer;
    field->q = open_stream(t, tracer->values, AT_UNKNOWNS, arrays + VALUES);
    if (tracer->content && !t->sweep->transposed)
        field->q = values_of_content(t, &field->q, tile_array(t, arrays + CONTENT));
    if (t->terms & WITH_SOURCE)
        field->source = open_stream(t, tracer->source, AT_UNKNOWNS, arrays + SOURCE);
    if (t->terms & WITH_RELAXATION)
        field->target = open_stream(t, tracer->relaxation_target, AT_UNKNOWNS, arrays + TARGET);
    if (t->terms & WITH_FLUX)
        field->interface_flux =
            open_stream(t, tracer->interface_flux, AT_INTERFACES, arrays + FLUX);
    if (t->terms & WITH_LATERAL)
        field->lateral_source = open_stream(t, tracer->lateral ? tracer->lateral->source : NULL,
                                            AT_UNKNOWNS, arrays + LATERAL_SOURCE);
}

#endif
