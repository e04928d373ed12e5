/* The fluxes through the faces, column by column. */
#include "scheme/horizontal/limiter.h"
#include "scheme/horizontal/shifts.h"

/* What a loop is compiled for. */
enum { LEVEL = 1, VARYING_KH = 2, NEGATIVE_WEIGHTS = 4, MEASURES = 8, ONLY_INFLOWS = 16 };

/* A copy of what the loops read, which their stores cannot alias. */
typedef struct {
    lm_faces faces;
    lm_graph graph;
    lm_conductances given;
    lm_index n;
    const double *h, *area, *x;
    lm_slope_lines slopes;
} inputs;

LM_INLINE inputs inputs_of(const lm_conductances *given, const double *x, lm_slope_lines slopes) {
    const lm_layers *layers = given->faces->layers;
    return (inputs){*given->faces,     layers->mesh->graph, *given, layers->count,
                    layers->thickness, layers->weight,      x,      slopes};
}

LM_INLINE unsigned terms_of(const lm_conductances *given) {
    return (given->faces->level ? LEVEL : 0U) | (given->kh ? VARYING_KH : 0U) |
           (given->faces->has_negative ? NEGATIVE_WEIGHTS : 0U);
}

LM_INLINE lm_face_link link_of(unsigned how, const inputs *in, lm_index i, lm_index slot) {
    const lm_index j = in->graph.columns[slot];
    const double weight = in->faces.weights[slot];
    lm_face_link link = {j * in->n,
                         .weight = how & VARYING_KH ? weight : weight * in->given.uniform_kh};
    if (how & LEVEL) {
        link.z = lm_elevations(&in->faces, j);
        link.slopes = lm_slopes_of(in->slopes, j);
        link.shifts = lm_shifts_of(&in->faces, i, slot);
        link.window = how & NEGATIVE_WEIGHTS && weight < 0 ? &in->faces.windows[slot] : NULL;
    } else {
        link.weight *= 0.5; /* for the mean of two thicknesses */
    }
    return link;
}

/* A vector of the column's own layers, from k on. */
typedef struct {
    lm_index k;
    lm_real h, kh, x, slope;
    lm_real bottom, top, bottom_and_top;
} own_layers;

LM_INLINE own_layers own_layers_at(unsigned how, const inputs *in, lm_index i, lm_index k) {
    const lm_index at = i * in->n + k;
    own_layers own = {k, .h = lm_load(in->h + at), .x = lm_load(in->x + at)};
    if (how & VARYING_KH)
        own.kh = lm_load(in->given.kh + at);
    if (how & LEVEL) {
        own.slope = lm_load(lm_slopes_of(in->slopes, i) + k);
        own.bottom = lm_load(lm_elevations(&in->faces, i) + k);
        own.top = lm_load(lm_elevations(&in->faces, i) + k + 1);
        own.bottom_and_top = own.bottom + own.top;
    }
    return own;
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

LM_INLINE inflow cross_on_the_level(unsigned how, const inputs *in, own_layers own,
                                    const lm_face_link *link, lm_shifts shifts) {
    const bool negative = how & NEGATIVE_WEIGHTS && link->window;
    if (negative) {
        own.bottom = lm_max(lm_all(link->window->low), own.bottom);
        own.top = lm_min(lm_all(link->window->high), own.top);
    }
    inflow sum = {lm_all(0), lm_all(0)};
    lm_index k = own.k + shifts.first;
    do { /* no shifts at all leave one closed piece, which costs less than a test */
        const lm_real floor = lm_load(link->z + k);
        const lm_index other = link->cell + k;
        const lm_real ceiling = lm_load(link->z + k + 1);
        const lm_real low = lm_max(own.bottom, floor);
        const lm_real high = lm_min(own.top, ceiling);
        const lm_mask open = lm_less(lm_all(LM_SLIVER), high - low);
        lm_real piece = high - low;
        if (how & VARYING_KH)
            piece *= kh_of_piece(own.kh, lm_load(in->given.kh + other), negative);
        const lm_real middle = lm_fma(lm_all(0.5), high - low, low);
        const lm_real jump =
            lm_fma(lm_load(link->slopes + k), lm_fma(lm_all(-0.5), floor + ceiling, middle),
                   lm_fma(own.slope, lm_fma(lm_all(0.5), own.bottom_and_top, -middle),
                          lm_load(in->x + other) - own.x));
        sum = (inflow){lm_select(open, lm_fma(piece, jump, sum.gain), sum.gain),
                       lm_select(open, sum.conductance + piece, sum.conductance)};
    } while (++k < own.k + shifts.end);
    return sum;
}

LM_INLINE inflow cross_along_layers(unsigned how, const inputs *in, own_layers own,
                                    const lm_face_link *link) {
    const lm_index other = link->cell + own.k;
    const lm_real h = lm_load(in->h + other);
    const lm_real thinner = lm_min(own.h, h);
    const lm_real face = how & VARYING_KH
                             ? lm_carrying_thickness(own.h, thinner) * own.kh +
                                   lm_carrying_thickness(h, thinner) * lm_load(in->given.kh + other)
                             : lm_carrying_pair(own.h, h);
    return (inflow){face * (lm_load(in->x + other) - own.x), face};
}

/* A negative weight adds nothing to the conductance, which serves only to damp and to bound. */
LM_INLINE inflow add_face(unsigned how, const inputs *in, own_layers own, const lm_face_link *link,
                          lm_shifts shifts, inflow sum) {
    const bool negative = how & NEGATIVE_WEIGHTS && link->weight < 0;
    if (how & ONLY_INFLOWS && !negative)
        own.x = lm_all(0);
    const inflow face = how & LEVEL ? cross_on_the_level(how, in, own, link, shifts)
                                    : cross_along_layers(how, in, own, link);
    return (inflow){lm_fma(lm_all(link->weight), face.gain, sum.gain),
                    lm_fma(lm_all(negative ? 0 : link->weight), face.conductance, sum.conductance)};
}

LM_INLINE lm_shifts shifts_at(unsigned how, const lm_face_link *link, lm_index k) {
    return how & LEVEL ? link->shifts[(size_t)k / LM_WIDTH] : (lm_shifts){0, 1};
}

static void face_totals(const lm_conductances *conductances, lm_slope_lines slopes, lm_index i,
                        lm_index slot, double *const totals[3]) {
    static const lm_shifts bands[] = {{INT32_MIN, 0}, {0, 1}, {1, INT32_MAX}};
    const double *any_values = conductances->faces->layers->thickness; /* no gain is used */
    const inputs in = inputs_of(conductances, any_values, slopes);
    const unsigned how = terms_of(conductances);
    const lm_face_link link = link_of(how, &in, i, slot);
    for (lm_index k = 0; k < in.n; k += LM_WIDTH) {
        const own_layers own = own_layers_at(how, &in, i, k);
        const lm_shifts all = link.weight != 0 ? shifts_at(how, &link, k) : (lm_shifts){0, 0};
        for (int band = 0; band < 3; band++) {
            const lm_shifts some = {all.first > bands[band].first ? all.first : bands[band].first,
                                    all.end < bands[band].end ? all.end : bands[band].end};
            lm_store(totals[band] + k,
                     some.end > some.first
                         ? add_face(how, &in, own, &link, some, (inflow){0}).conductance
                         : lm_all(0));
        }
    }
}

LM_INLINE void add_up_wedges(unsigned how, const inputs *in, lm_index i) {
    const lm_conductances *given = &in->given;
    const double *own = in->x + i * in->n;
    const lm_wedge *end = given->wedges + given->wedge_starts[i + 1];
    for (const lm_wedge *wedge = given->wedges + given->wedge_starts[i]; wedge < end; wedge++) {
        const lm_index k = lm_own_layer(*wedge);
        lm_prefetch_stream(wedge, 0, 0);
        given->wedge_gains[k] +=
            wedge->conductance * (in->x[lm_other_cell(*wedge)] - (how & ONLY_INFLOWS ? 0 : own[k]));
        if (how & MEASURES)
            given->wedge_conductances[k] += wedge->conductance;
    }
}

LM_INLINE lm_real take_from(double *line) {
    const lm_real value = lm_load(line);
    lm_store(line, lm_all(0));
    return value;
}

/* Returns the end of the list. */
LM_INLINE const lm_face_link *list_links(unsigned how, const inputs *in, lm_index i) {
    lm_face_link *next = in->given.links;
    for (lm_index slot = in->graph.starts[i] + 1, end = in->graph.starts[i + 1]; slot < end; slot++)
        if (in->faces.weights[slot] != 0)
            *next++ = link_of(how, in, i, slot);
    return next;
}

LM_INLINE void ask_for_links(unsigned how, const inputs *in, lm_index i) {
    const lm_index slot = in->graph.starts[i];
    lm_prefetch_stream(in->graph.columns, slot, sizeof *in->graph.columns);
    lm_prefetch_stream(in->faces.weights, slot, sizeof *in->faces.weights);
    if (!(how & LEVEL))
        return;
    for (lm_index at = 0; at < (in->graph.starts[i + 1] - slot - 1) * in->faces.vectors; at += 8)
        lm_prefetch_stream(lm_shifts_of(&in->faces, i, slot + 1), at, sizeof(lm_shifts));
}

/* `done` counts the results before this column's. */
LM_INLINE lm_real apply_to_column(unsigned how, const inputs *in, const lm_flux_job *job,
                                  lm_index i, lm_index done, lm_real stiffest) {
    const bool has_wedges = how & LEVEL && in->given.wedge_starts;
    if (has_wedges)
        add_up_wedges(how, in, i);
    ask_for_links(how, in, i);
    const lm_face_link *links_end = list_links(how, in, i);
    const double area = in->area[i];
    for (lm_index k = 0; k < in->n; k += LM_WIDTH) {
        for (int a = 0; a < job->ahead_count; a++)
            __builtin_prefetch(job->ahead[a] + done + k, 0, 2);
        const own_layers own = own_layers_at(how, in, i, k);
        const lm_real inverse = 1 / (area * own.h);
        inflow sum = {lm_all(0), lm_all(0)};
        for (const lm_face_link *link = in->given.links; link < links_end; link++)
            sum = add_face(how, in, own, link, shifts_at(how, link, k), sum);
        if (has_wedges)
            sum.gain += take_from(in->given.wedge_gains + k);
        if (has_wedges && how & MEASURES)
            sum.conductance += take_from(in->given.wedge_conductances + k);
        const lm_mask holds = lm_less(lm_all(LM_EMPTY), own.h) & lm_first_lanes(in->n - k);
        const lm_real gain = lm_where(holds, inverse * sum.gain);
        lm_store(job->result + done + k,
                 how & ONLY_INFLOWS ? gain : lm_fma(lm_all(job->scale), gain, job->keep * own.x));
        if (how & MEASURES) {
            const lm_real rate = lm_where(holds, inverse * sum.conductance);
            stiffest = lm_max(rate, stiffest);
            if (job->rates)
                lm_store(job->rates + i * in->n + k, rate);
        }
    }
    return stiffest;
}

LM_INLINE void apply_to_stretch(unsigned how, const lm_conductances *conductances,
                                lm_flux_job *given, lm_stretch columns) {
    const lm_flux_job job = *given;
    const inputs in = inputs_of(conductances, job.x, job.slopes);
    lm_real stiffest = lm_all(job.stiffest);
    for (lm_index i = columns.first; i < columns.end; i++)
        stiffest = apply_to_column(how, &in, &job, i, (i - columns.first) * in.n, stiffest);
    given->stiffest = lm_greatest_lane(stiffest);
}

/* Each task and each set of terms has a function of its own, so that its loop gets the registers.
 */
#define EACH_SET_OF_TERMS(X, task)                                                                 \
    X(task, 0) X(task, 1) X(task, 2) X(task, 3) X(task, 4) X(task, 5) X(task, 6) X(task, 7)
#define EACH_LOOP(X)                                                                               \
    EACH_SET_OF_TERMS(X, LM_GAINS)                                                                 \
    EACH_SET_OF_TERMS(X, LM_GAINS_AND_RATES) EACH_SET_OF_TERMS(X, LM_INFLOWS)

LM_INLINE unsigned flag_of(lm_flux_task task) {
    return task == LM_GAINS_AND_RATES ? MEASURES : task == LM_INFLOWS ? ONLY_INFLOWS : 0U;
}

#define DEFINE_LOOP(task, terms)                                                                   \
    static void apply_##task##_##terms(const lm_conductances *given, lm_flux_job *job,             \
                                       lm_stretch columns) {                                       \
        apply_to_stretch(flag_of(task) | (terms), given, job, columns);                            \
    }
EACH_LOOP(DEFINE_LOOP)

#define LIST_LOOP(task, terms) [task][terms] = apply_##task##_##terms,
static void apply(const lm_conductances *given, lm_flux_job *job, lm_stretch columns) {
    static __typeof__(apply) *const loops[][MEASURES] = {EACH_LOOP(LIST_LOOP)};
    loops[job->task][terms_of(given)](given, job, columns);
}

const lm_flux_kernel *LM_ENTRY(lm_fluxes)(void) {
    static const lm_flux_kernel kernel = {find_shifts, find_slopes, apply, face_totals};
    return &kernel;
}
