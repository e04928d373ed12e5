/* A vector of one column's layers meets the other column's at a few shifts in k. Each shift takes
 * plain loads, so the pieces of a face are never listed. */
#include "scheme/horizontal/fluxes.h"

#include "scheme/horizontal/limiter.h"

/* Thinner pieces carry nothing: they belong to an empty layer, or to round-off in z. */
#define SLIVER (2 * LM_EMPTY)

LM_INLINE lm_span window_of(const lm_faces *faces, lm_index slot) {
    return faces->weights[slot] < 0 ? faces->windows[slot] : (lm_span){-DBL_MAX, DBL_MAX};
}

/* `there` is the other column's z from k on, and `first` a guess. */
LM_INLINE lm_shifts find_vector_shifts(const double *there, lm_index k, lm_index n, lm_real bottom,
                                       lm_real top, lm_index first) {
    const lm_mask wet = lm_less(lm_all(SLIVER), top - bottom);
    if (!lm_any(wet))
        return (lm_shifts){0, 0};
    const lm_real layers = (double)k + lm_lane_numbers();
    first = first < n - 1 - k ? first : n - 1 - k;
    while (lm_any(wet & lm_less(lm_all((double)-first), layers) &
                  lm_not(lm_at_most(lm_load(there + first), bottom))))
        first--;
    while (!lm_any(wet & lm_less(bottom, lm_load(there + first + 1))))
        first++;
    lm_index end = first + 1;
    while (
        lm_any(wet & (lm_less(layers, lm_all((double)-end)) | lm_less(lm_load(there + end), top))))
        end++;
    return (lm_shifts){(int)first, (int)end};
}

LM_INLINE void find_face_shifts(const lm_faces *faces, lm_index i, lm_index slot) {
    const lm_index n = faces->layers->count;
    const lm_index j = faces->layers->mesh->graph.columns[slot];
    const lm_span window = window_of(faces, slot);
    const lm_real low = lm_all(lm_water_of(faces, j).low);
    const lm_real high = lm_all(lm_water_of(faces, j).high);
    const double *here = lm_elevations(faces, i);
    lm_shifts *shifts = lm_shifts_of(faces, i, slot);
    lm_index guess = 0;
    for (lm_index k = 0; k < n; k += LM_WIDTH, shifts++) {
        *shifts = find_vector_shifts(
            lm_elevations(faces, j) + k, k, n,
            lm_max(lm_max(low, lm_all(window.low)), lm_load(here + k)),
            lm_min(lm_min(high, lm_all(window.high)), lm_load(here + k + 1)), guess);
        guess = shifts->end > shifts->first ? shifts->first : guess;
    }
}

static void find_shifts(const lm_faces *faces) {
    const lamina_mesh *mesh = faces->layers->mesh;
    for (lm_index i = 0; i < mesh->owned; i++)
        for (lm_index slot = mesh->graph.starts[i] + 1; slot < mesh->graph.starts[i + 1]; slot++)
            if (faces->weights[slot] != 0)
                find_face_shifts(faces, i, slot);
}

/* What a loop is compiled for. */
enum { LEVEL = 1, VARYING_KH = 2, MEASURES = 4 };

/* A copy of what the loops read, which their stores cannot alias. */
typedef struct {
    lm_faces faces;
    lm_graph graph;
    lm_index n;
    const double *h, *kh, *x, *slopes;
    double uniform_kh;
    lm_shifts only; /* the shifts that count, if `x` is NULL */
} inputs;

LM_INLINE inputs inputs_of(const lm_conductances *given, const double *x, const double *slopes) {
    const lm_layers *layers = given->faces->layers;
    return (inputs){
        *given->faces, layers->mesh->graph, layers->count, layers->thickness, given->kh, x,
        slopes,        given->uniform_kh,   {0, 0}};
}

/* Through one face or several, into a vector of layers. */
typedef struct {
    lm_real gain, conductance;
} inflow;

/* A negative weight takes little more than the smaller kh, so that the other edges outweigh it. */
LM_INLINE lm_real kh_of_piece(lm_real here, lm_real there, bool negative) {
    const lm_real mean = 0.5 * (here + there);
    return negative ? lm_min(mean, 1.5 * lm_min(here, there)) : mean;
}

LM_INLINE inflow cross_on_the_level(unsigned how, const inputs *in, lm_index i, lm_index slot,
                                    lm_index k) {
    const lm_index j = in->graph.columns[slot];
    const lm_index own = i * in->n + k;
    lm_shifts shifts = lm_shifts_of(&in->faces, i, slot)[k / LM_WIDTH];
    if (!in->x)
        shifts = (lm_shifts){shifts.first > in->only.first ? shifts.first : in->only.first,
                             shifts.end < in->only.end ? shifts.end : in->only.end};
    const bool negative = in->faces.weights[slot] < 0;
    const double *there = lm_elevations(&in->faces, j) + k;
    lm_real bottom = lm_load(lm_elevations(&in->faces, i) + k);
    lm_real top = lm_load(lm_elevations(&in->faces, i) + k + 1);
    const lm_real centre = bottom + top; /* heights are doubled, and slopes halved */
    if (negative) {
        bottom = lm_max(lm_all(in->faces.windows[slot].low), bottom);
        top = lm_min(lm_all(in->faces.windows[slot].high), top);
    }
    inflow sum = {lm_all(0), lm_all(0)};
    for (lm_index s = shifts.first, other = j * in->n + k + s; s < shifts.end; s++, other++) {
        const lm_real low = lm_max(bottom, lm_load(there + s));
        const lm_real high = lm_min(top, lm_load(there + s + 1));
        const lm_mask open = lm_less(lm_all(SLIVER), high - low);
        lm_real piece = high - low;
        if (how & VARYING_KH)
            piece *= kh_of_piece(lm_load(in->kh + own), lm_load(in->kh + other), negative);
        if (how & MEASURES)
            sum.conductance = lm_select(open, sum.conductance + piece, sum.conductance);
        if (!in->x)
            continue;
        const lm_real middle = low + high;
        const lm_real tilt =
            lm_load(in->slopes + other) * (middle - (lm_load(there + s) + lm_load(there + s + 1))) -
            lm_load(in->slopes + own) * (middle - centre);
        const lm_real jump =
            lm_fma(lm_all(0.5), tilt, lm_load(in->x + other) - lm_load(in->x + own));
        sum.gain = lm_select(open, lm_fma(piece, jump, sum.gain), sum.gain);
    }
    return sum;
}

LM_INLINE inflow cross_along_layers(unsigned how, const inputs *in, lm_index i, lm_index slot,
                                    lm_index k) {
    const lm_index own = i * in->n + k;
    const lm_index other = in->graph.columns[slot] * in->n + k;
    const lm_real thinner = lm_min(lm_load(in->h + own), lm_load(in->h + other));
    lm_real here = lm_carrying_thickness(lm_load(in->h + own), thinner);
    lm_real there = lm_carrying_thickness(lm_load(in->h + other), thinner);
    if (how & VARYING_KH) {
        here *= lm_load(in->kh + own);
        there *= lm_load(in->kh + other);
    }
    const lm_real face = 0.5 * (here + there);
    return (inflow){in->x ? face * (lm_load(in->x + other) - lm_load(in->x + own)) : lm_all(0),
                    face};
}

/* A negative weight adds nothing to the conductance, which serves only to damp and to bound. */
LM_INLINE inflow add_face(unsigned how, const inputs *in, lm_index i, lm_index slot, lm_index k,
                          inflow sum) {
    if (in->faces.weights[slot] == 0)
        return sum;
    const lm_real weight =
        lm_all(in->faces.weights[slot] * (how & VARYING_KH ? 1 : in->uniform_kh));
    const inflow face = how & LEVEL ? cross_on_the_level(how, in, i, slot, k)
                                    : cross_along_layers(how, in, i, slot, k);
    return (inflow){lm_fma(weight, face.gain, sum.gain),
                    lm_fma(lm_max(weight, lm_all(0)), face.conductance, sum.conductance)};
}

static void face_totals(const lm_conductances *conductances, lm_index i, lm_index slot,
                        double *const totals[3]) {
    static const lm_shifts bands[] = {{INT32_MIN, 0}, {0, 1}, {1, INT32_MAX}};
    inputs in = inputs_of(conductances, NULL, NULL);
    const unsigned how = MEASURES | (in.faces.level ? LEVEL : 0U) | (in.kh ? VARYING_KH : 0U);
    for (int band = 0; band < 3; band++) {
        in.only = bands[band];
        for (lm_index k = 0; k < in.n; k += LM_WIDTH)
            lm_store(totals[band] + k, in.faces.level || band == 1
                                           ? add_face(how, &in, i, slot, k, (inflow){0}).conductance
                                           : lm_all(0));
    }
}

LM_INLINE void add_up_wedges(unsigned how, const inputs *in, const lm_conductances *given,
                             lm_index i) {
    const lm_index *neighbours = in->graph.columns + in->graph.starts[i];
    const lm_wedge *end = given->wedges + given->wedge_starts[i + 1];
    for (const lm_wedge *wedge = given->wedges + given->wedge_starts[i]; wedge < end; wedge++) {
        given->wedge_gains[wedge->own] +=
            wedge->conductance * (in->x[neighbours[wedge->neighbour] * in->n + wedge->other] -
                                  in->x[i * in->n + wedge->own]);
        if (how & MEASURES)
            given->wedge_conductances[wedge->own] += wedge->conductance;
    }
}

LM_INLINE lm_real take_from(double *line) {
    const lm_real value = lm_load(line);
    lm_store(line, lm_all(0));
    return value;
}

LM_INLINE lm_real apply_to_column(unsigned how, const inputs *in, const lm_conductances *given,
                                  const lm_flux_job *job, lm_index i, lm_real stiffest) {
    const bool has_wedges = how & LEVEL && given->wedge_starts;
    if (has_wedges)
        add_up_wedges(how, in, given, i);
    const double area = in->faces.layers->weight[i];
    for (lm_index k = 0, at = i * in->n; k < in->n; k += LM_WIDTH, at += LM_WIDTH) {
        inflow sum = {lm_all(0), lm_all(0)};
        for (lm_index slot = in->graph.starts[i] + 1; slot < in->graph.starts[i + 1]; slot++)
            sum = add_face(how, in, i, slot, k, sum);
        if (has_wedges)
            sum.gain += take_from(given->wedge_gains + k);
        if (has_wedges && how & MEASURES)
            sum.conductance += take_from(given->wedge_conductances + k);
        const lm_real h = lm_load(in->h + at);
        const lm_mask holds =
            lm_less(lm_all(LM_EMPTY), h) & lm_less(lm_lane_numbers(), lm_all((double)(in->n - k)));
        const lm_real inverse = 1 / (area * h);
        const lm_real keep = job->rate ? job->keep + lm_load(job->rate + at) : lm_all(job->keep);
        lm_store(job->result + at, lm_fma(lm_all(job->scale), lm_where(holds, inverse * sum.gain),
                                          keep * lm_load(in->x + at)));
        if (how & MEASURES) {
            const lm_real rate = lm_where(holds, inverse * sum.conductance);
            stiffest = lm_max(rate, stiffest);
            if (job->own_rate)
                lm_store(job->own_rate + at, rate);
        }
    }
    return stiffest;
}

LM_INLINE void apply_to_all(unsigned how, const lm_conductances *conductances, lm_flux_job *given) {
    const lm_conductances own = *conductances;
    const lm_flux_job job = *given;
    const inputs in = inputs_of(&own, job.x, job.slopes);
    if (!in.x)
        __builtin_unreachable();
    lm_real stiffest = lm_all(0);
    for (lm_index i = 0, owned = in.faces.layers->mesh->owned; i < owned; i++)
        stiffest = apply_to_column(how, &in, &own, &job, i, stiffest);
    given->stiffest = lm_greatest_lane(stiffest);
}

static void apply(const lm_conductances *conductances, lm_flux_job *job) {
    const unsigned how = (conductances->faces->level ? LEVEL : 0U) |
                         (conductances->kh ? VARYING_KH : 0U) | (job->measures ? MEASURES : 0U);
    LM_UNROLLED (constant, 8) /* each compiles to a loop of its own */
        if (how == constant)
            apply_to_all((unsigned)constant, conductances, job);
}

const lm_flux_kernel *LM_ENTRY(lm_fluxes)(void) {
    static const lm_flux_kernel kernel = {find_shifts, apply, face_totals, limit, find_slopes};
    return &kernel;
}
