/* One solve of some lanes of a tile, and the terms of a layer in it.
 *
 * The unknown is u - base. The base is q, so that a constant stays exactly constant, and round-off
 * scales with the change, so that totals do not drift. But where a value collapses, its change
 * would hide the new value's digits. There the solve is direct: the base is 0, and q is its rest.
 * A strong drag, or in finite volumes a sink, foretells that. Any other collapse is seen
 * afterwards, and solved again. */
#ifndef LM_SOLVER_SWEEP_PASS_H
#define LM_SOLVER_SWEEP_PASS_H

#include "solver/sweep/coefficients.h"

/* A loss is strong if it takes this many times a layer's content in a step. */
#define STRONG 128.0

typedef struct {
    tile *t;
    matrix *m;
    lm_scheme scheme;
    double late; /* 1 / theta */
    lm_lanes lanes[LM_VECTORS];
    lm_mask direct[LM_VECTORS];
    bool careful;
    bool repeats; /* it is direct in all lanes */
    enum { ONLY_STAGE, FIRST_STAGE, SECOND_STAGE } stage;
    double stretch; /* the result is q + stretch x (u - q) */
} pass;

/* A coefficient per time counts with this weight toward the limit of regular data. A careful pass
 * asks only that it be finite. */
LM_INLINE double weight_of_rates(const pass *p) {
    return p->careful ? 0 : p->scheme.rate;
}

/* Test functions would make that dearer than the second solve that it seldom spares. */
LM_INLINE bool has_direct_sinks(unsigned terms) {
    return (terms & (VOLUMES | WITH_SINK | WITH_LATERAL)) == (VOLUMES | WITH_SINK);
}

/* What a layer's terms are made from. A loop has its own copy, which its stores cannot alias. */
typedef struct {
    lm_scheme scheme;
    stream h, q, source, sink, relaxation_rate, target, lateral_rate, lateral_source;
    lm_mask has_base[LM_VECTORS];    /* the lanes that are not direct */
    double sink_weight;              /* 1 / theta if sinks act on q', and otherwise 1 */
    double lowest_sink, strong_sink; /* that is valid, and that makes its layer direct */
    double weight;
} layer_inputs;

LM_INLINE void find_inputs(unsigned terms, const pass *p, const member *field, layer_inputs *in) {
    const lm_tracer *tracer = field->tracer;
    const double per_step = p->scheme.mass / p->scheme.rate;
    in->scheme = p->scheme;
    in->h = copy_of(&p->t->h, terms & WITH_FLOATS);
    in->q = copy_of(&field->q, terms & WITH_FLOATS);
    in->source = copy_of(&field->source, false);
    in->sink = copy_of(&p->m->sink, false);
    in->relaxation_rate = copy_of(&p->m->relaxation_rate, false);
    in->target = copy_of(&field->target, false);
    in->lateral_rate = copy_of(&p->m->lateral_rate, false);
    in->lateral_source = copy_of(&field->lateral_source, false);
    LM_EACH_VECTOR (j)
        in->has_base[j] = lm_not(p->direct[j]);
    in->sink_weight = tracer->implicit_sinks ? p->late : 1;
    in->lowest_sink = !tracer->signed_sink ? 0
                      : terms & WITH_RELAXATION
                          ? -DBL_MAX
                          : (LM_LEAST_RETENTION - 1) * per_step / in->sink_weight;
    in->strong_sink = has_direct_sinks(field->terms | p->m->terms) ? STRONG * per_step : INFINITY;
    in->weight = weight_of_rates(p);
}

typedef struct {
    lm_real h, q, source, sink, relaxation_rate, target, lateral_rate, lateral_source;
} layer_data;

/* With `READ(stream)` for those of the terms, and 0 for the others. */
#define LAYER_DATA(terms, in, h, q, READ)                                                          \
    ((layer_data){h, q, (terms)&WITH_SOURCE ? READ(&(in)->source) : lm_all(0),                     \
                  (terms)&WITH_SINK ? READ(&(in)->sink) : lm_all(0),                               \
                  (terms)&WITH_RELAXATION ? READ(&(in)->relaxation_rate) : lm_all(0),              \
                  (terms)&WITH_RELAXATION ? READ(&(in)->target) : lm_all(0),                       \
                  (terms)&WITH_LATERAL ? READ(&(in)->lateral_rate) : lm_all(0),                    \
                  (terms)&WITH_LATERAL ? READ(&(in)->lateral_source) : lm_all(0)})

/* Completes a layer's thickness and value. */
LM_INLINE layer_data read_terms(unsigned terms, const layer_inputs *in, lm_index r, lm_index j,
                                lm_real h, lm_real q) {
#define READ(rows) fetch(rows, r, j)
    return LAYER_DATA(terms, in, h, q, READ);
#undef READ
}

LM_INLINE layer_data read_layer(const layer_inputs *in, lm_index r, lm_index j) {
    return read_terms(WITH_ALL, in, r, j, row_of(&in->h, r, j), row_of(&in->q, r, j));
}

/* Of an entry of the field. */
LM_INLINE lm_real value_of(unsigned terms, lm_real entry, lm_real h) {
    return terms & WITH_CONTENT ? lm_value_of_content(entry, h) : entry;
}

/* The layer that lies `steps` from a wall. */
LM_INLINE layer_data pick_layer(unsigned terms, const tile *t, const layer_inputs *in, int end,
                                lm_index steps, lm_index j) {
#define READ(rows) (steps ? pick_inward(t, rows, false, end, steps, j) : pick(t, rows, end, 0, j))
    const lm_real h = READ(&in->h);
    return LAYER_DATA(terms, in, h, value_of(terms, READ(&in->q), h), READ);
#undef READ
}

/* Relaxation is a source, and a sink. */
LM_INLINE lm_real whole_source(layer_data data) {
    return lm_fma(data.relaxation_rate, data.target, data.source);
}

LM_INLINE lm_real whole_sink(layer_data data) {
    return data.sink + data.relaxation_rate;
}

/* The weight of q on the right-hand side. */
LM_INLINE lm_real memory_of(unsigned terms, const layer_inputs *in, layer_data data) {
    lm_real memory = data.h;
    if (terms & (WITH_SINK | CAREFUL))
        memory *= lm_retention(in->scheme, (in->sink_weight - 1) * whole_sink(data));
    return terms & CAREFUL ? lm_select(lm_vanished(data.h), lm_all(in->scheme.hold), memory)
                           : memory;
}

LM_INLINE layer layer_terms(unsigned terms, const layer_inputs *in, layer_data data, lm_index j) {
    const lm_scheme scheme = in->scheme;
    layer own = {data.h, data.q, data.q, lm_all(1), data.h, lm_all(0)};
    lm_mask has_base = in->has_base[j];
    if (terms & WITH_REST && terms & WITH_SINK)
        has_base &= lm_at_most(data.sink, lm_all(in->strong_sink));
    if (terms & WITH_REST)
        own.base = lm_where(has_base, data.q);
    if (terms & (WITH_SINK | WITH_LATERAL | CAREFUL)) {
        const lm_real sink = terms & WITH_RELAXATION ? whole_sink(data) : data.sink;
        lm_real gain =
            lm_fma(-sink, own.base, terms & WITH_RELAXATION ? whole_source(data) : data.source);
        lm_real loss = in->sink_weight * sink;
        if (terms & WITH_LATERAL) {
            gain += data.lateral_source;
            loss += data.lateral_rate;
        }
        own.retention = lm_retention(scheme, loss);
        own.sum = data.h * own.retention;
        own.load = data.h * (scheme.rate * gain);
    } else if (terms & WITH_SOURCE) {
        own.load = data.h * (scheme.rate * data.source);
    }
    if (terms & WITH_REST && (!(terms & WITH_SINK) || lm_lanes_of(has_base) != LM_ALL_LANES))
        own.load = lm_fma(data.q - own.base, memory_of(terms, in, data), own.load);
    if (terms & CAREFUL)
        own.sum = lm_select(lm_vanished(data.h), lm_all(scheme.hold), own.sum);
    return own;
}

/* A bad q, source or target needs no watching: it shows in the result. */
LM_INLINE void watch_layer(unsigned terms, const layer_inputs *in, layer_data data, layer own,
                           watch *seen) {
    watch_length(seen, data.h);
    lm_watch *rates = &seen->coefficients;
    if (terms & (WITH_SINK | WITH_LATERAL))
        rates->total += own.retention;
    if (terms & WITH_SINK)
        rates->least = lm_min(rates->least, data.sink - in->lowest_sink);
    if (terms & WITH_RELAXATION)
        rates->least = lm_min(lm_min(rates->least, data.relaxation_rate),
                              own.retention - LM_LEAST_RETENTION * in->scheme.mass);
}

#endif
