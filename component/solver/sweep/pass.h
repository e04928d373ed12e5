/* One solve of some lanes of a tile, and the terms of a layer in it.
 *
 * It solves for the change u - q. A constant then stays exactly constant, and round-off scales
 * with the change, so that totals do not drift. Where a value collapses, its change would hide the
 * new value's digits; such a column is solved again, for u itself. */
#ifndef LM_SOLVER_SWEEP_PASS_H
#define LM_SOLVER_SWEEP_PASS_H

#include "solver/sweep/coefficients.h"

typedef struct {
    tile *t;
    matrix *m;
    lm_scheme scheme;
    double late; /* 1 / theta */
    lm_lanes lanes[LM_VECTORS];
    bool careful;
    row base_share; /* if careful: the part of q that the unknown leaves out, 1 or 0 */
    enum { ONLY_STAGE, FIRST_STAGE, SECOND_STAGE } stage;
    double stretch; /* the result is q + stretch x (u - q) */
} pass;

/* All that the rows are read from. Loops copy it, so that their stores cannot alias it. */
typedef struct {
    lm_scheme scheme;
    stream h, q, source, sink, relaxation_rate, target, lateral_rate, lateral_source;
    row base_share;
    double sink_weight; /* 1 / theta if sinks act on q', and otherwise 1 */
    double lowest_sink; /* that is valid */
} layer_inputs;

LM_INLINE layer_inputs inputs_of(const pass *p, const member *field) {
    const bool implicit = field->tracer->implicit_sinks;
    return (layer_inputs){p->scheme,
                          p->t->h,
                          field->q,
                          field->source,
                          p->m->sink,
                          p->m->relaxation_rate,
                          field->target,
                          p->m->lateral_rate,
                          field->lateral_source,
                          p->base_share,
                          implicit ? p->late : 1,
                          field->tracer->signed_sink ? -DBL_MAX : 0};
}

/* Tells the compiler the streams' types. A careful loop takes either. */
LM_INLINE void fix_types(unsigned terms, layer_inputs *in) {
    if (!(terms & CAREFUL))
        in->h.floats = in->q.floats = in->source.floats = terms & FLOATS;
    in->sink.floats = in->relaxation_rate.floats = in->target.floats = false;
    in->lateral_rate.floats = in->lateral_source.floats = false;
}

typedef struct {
    lm_real h, q, source, sink, relaxation_rate, target, lateral_rate, lateral_source;
} layer_data;

LM_INLINE layer_data read_layer(const layer_inputs *in, lm_index r, lm_index j) {
    return (layer_data){row_of(&in->h, r, j),
                        row_of(&in->q, r, j),
                        row_of(&in->source, r, j),
                        row_of(&in->sink, r, j),
                        row_of(&in->relaxation_rate, r, j),
                        row_of(&in->target, r, j),
                        row_of(&in->lateral_rate, r, j),
                        row_of(&in->lateral_source, r, j)};
}

/* Relaxation is a source, and a sink. */
LM_INLINE lm_real whole_source(layer_data data) {
    return lm_fma(data.relaxation_rate, data.target, data.source);
}

LM_INLINE lm_real whole_sink(layer_data data) {
    return data.sink + data.relaxation_rate;
}

/* The weight of q on the right-hand side, per thickness. */
LM_INLINE lm_real memory_of(const layer_inputs *in, layer_data data) {
    return lm_retention(in->scheme, (in->sink_weight - 1) * whole_sink(data));
}

LM_INLINE layer layer_terms(unsigned terms, const layer_inputs *in, layer_data data, lm_index j) {
    const lm_scheme scheme = in->scheme;
    layer own = {data.h, data.q, data.q, lm_all(1), data.h, lm_all(0)};
    if (!(terms & (WITH_SOURCE | WITH_SINK | WITH_LATERAL)))
        return own;
    if (terms & CAREFUL)
        own.base *= in->base_share.v[j];
    lm_real gain = terms & WITH_SOURCE ? data.source : lm_all(0);
    lm_real loss = lm_all(0);
    if (terms & WITH_SINK) {
        const bool relaxes = terms & WITH_RELAXATION;
        const lm_real sink = relaxes ? whole_sink(data) : data.sink;
        gain = lm_fma(-sink, own.base, relaxes ? whole_source(data) : gain);
        loss = in->sink_weight * sink;
    }
    if (terms & WITH_LATERAL) {
        gain += data.lateral_source;
        loss += data.lateral_rate;
    }
    if (terms & (WITH_SINK | WITH_LATERAL)) {
        own.retention = lm_retention(scheme, loss);
        own.sum = data.h * own.retention;
    }
    own.load = data.h * (scheme.rate * gain);
    if (terms & CAREFUL) {
        const lm_real rest = data.q - own.base;
        const lm_mask vanished = lm_vanished(data.h);
        own.sum = lm_select(vanished, lm_all(scheme.hold), own.sum);
        own.load += rest * lm_select(vanished, lm_all(scheme.hold), data.h * memory_of(in, data));
    }
    return own;
}

/* A bad q, source or target needs no watching: it shows in the result. */
LM_INLINE void watch_layer(unsigned terms, const layer_inputs *in, layer_data data, layer own,
                           lm_watch *seen) {
    seen->total += data.h;
    if (terms & WITH_RELAXATION)
        lm_keep_watch(seen, data.relaxation_rate);
    if (terms & WITH_SINK) {
        seen->total += lm_abs(data.sink);
        seen->least = lm_min(lm_min(seen->least, data.sink - in->lowest_sink),
                             own.retention - LM_LEAST_RETENTION * in->scheme.mass);
    }
    if (terms & WITH_LATERAL)
        seen->total += data.lateral_rate;
}

#endif
