/* The fluxes through the faces, column by column. */
#include "scheme/horizontal/negative.h"
#include "scheme/horizontal/profiles.h"
#include "scheme/horizontal/shifts.h"

/* Through one face or several, into a vector of layers. */
typedef struct {
    lm_real gain, conductance;
} inflow;

/* A negative weight adds nothing to the conductance, which serves only to damp and to bound. */
LM_INLINE inflow add_face(unsigned how, const geometry *in, const double *x, lm_index k,
                          own_layers own, layer_values here, const lm_face_link *link, inflow sum) {
    const bool negative = is_negative(how, link);
    if (how & ONLY_INFLOWS && !negative)
        here.x.mean = lm_all(0);
    const lm_interval met = layers_met(how, link, k);
    inflow face = {lm_all(0), lm_all(0)};
    lm_index m = met.first;
    do {
        const piece p = piece_at(how, in, own, link, m);
        const layer_values there = values_at(how, in, x + link->cell, link->profile, m);
        lm_real jump = jump_across(how, own, p, here, there);
        if (how & LEVEL && !(how & ONLY_INFLOWS) && !negative)
            jump = lm_limited_jump(jump, here.x, there.x);
        face = (inflow){add_piece(how, face.gain, p, jump),
                        add_piece(how, face.conductance, p, lm_all(1))};
    } while (++m < met.end);
    return (inflow){lm_fma(lm_all(link->weight), face.gain, sum.gain),
                    lm_fma(lm_all(negative ? 0 : link->weight), face.conductance, sum.conductance)};
}

static void face_totals(const lm_conductances *conductances, lm_index i, lm_index slot,
                        double *const totals[3]) {
    const geometry in = geometry_of(conductances);
    const unsigned how = terms_of(conductances);
    const lm_face_link link = link_of(how, &in, i, slot);
    for (lm_index k = 0; k < in.n; k += LM_WIDTH) {
        const own_layers own = own_layers_at(how, &in, i, k);
        const lm_interval met = link.weight > 0 ? layers_met(how, &link, k) : (lm_interval){0, 0};
        lm_real sums[3] = {lm_all(0), lm_all(0), lm_all(0)};
        for (lm_index m = met.first; m < met.end; m++) {
            lm_real *sum = &sums[1 + LM_COMPARE(m, k)];
            *sum = add_piece(how, *sum, piece_at(how, &in, own, &link, m), lm_all(link.weight));
        }
        for (int band = 0; band < 3; band++)
            lm_store(totals[band] + k, sums[band]);
    }
}

LM_INLINE void add_up_wedges(unsigned how, const geometry *in, const double *x, lm_index i) {
    const lm_conductances *given = &in->given;
    const double *own = x + i * in->n;
    const lm_wedge *end = given->wedges + given->wedge_starts[i + 1];
    for (const lm_wedge *wedge = given->wedges + given->wedge_starts[i]; wedge < end; wedge++) {
        const lm_index k = lm_own_layer(*wedge);
        lm_prefetch_stream(wedge, 0, 0);
        given->wedge_gains[k] +=
            wedge->conductance * (x[lm_other_cell(*wedge)] - (how & ONLY_INFLOWS ? 0 : own[k]));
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
LM_INLINE const lm_face_link *list_links(unsigned how, const geometry *in, lm_index i,
                                         bool only_positive) {
    lm_face_link *next = in->given.links;
    for (lm_index slot = in->graph.starts[i] + 1, end = in->graph.starts[i + 1]; slot < end; slot++)
        if (in->faces.weights[slot] != 0 &&
            !(how & NEGATIVE_WEIGHTS && only_positive && in->faces.weights[slot] < 0))
            *next++ = link_of(how, in, i, slot);
    return next;
}

LM_INLINE void ask_for_links(unsigned how, const geometry *in, lm_index i) {
    const lm_index slot = in->graph.starts[i];
    lm_prefetch_stream(in->graph.columns, slot, sizeof *in->graph.columns);
    lm_prefetch_stream(in->faces.weights, slot, sizeof *in->faces.weights);
    if (!(how & LEVEL))
        return;
    for (lm_index at = 0; at < (in->graph.starts[i + 1] - slot - 1) * in->faces.vectors; at += 8)
        lm_prefetch_stream(lm_shifts_of(&in->faces, i, slot + 1), at, sizeof(lm_shifts));
}

/* A vector may overhang its column, but not the strip: the next may be another thread's. */
LM_INLINE void store_within(double *to, lm_index room, lm_real value) {
    if (__builtin_expect(room >= LM_WIDTH, 1))
        lm_store(to, value);
    else
        lm_store_where(to, lm_first_lanes(room), value);
}

/* `done` counts the strip's results before this column's, and `cells` all of them. */
LM_INLINE lm_real apply_to_column(unsigned how, const geometry *in, const lm_flux_job *job,
                                  lm_index i, lm_index done, lm_index cells, lm_real stiffest) {
    const bool has_wedges = how & LEVEL && in->given.wedge_starts;
    if (has_wedges)
        add_up_wedges(how, in, job->x, i);
    ask_for_links(how, in, i);
    const lm_face_link *links_end = list_links(how, in, i, job->only_positive);
    const double area = in->area[i];
    for (lm_index k = 0; k < in->n; k += LM_WIDTH) {
        for (int a = 0; a < job->ahead_count; a++)
            __builtin_prefetch(job->ahead[a] + done + k, 0, 2);
        const own_layers own = own_layers_at(how, in, i, k);
        const layer_values here = own_values_at(how, in, job->x, i, k);
        const lm_real inverse = 1 / (area * own.h);
        inflow sum = {lm_all(0), lm_all(0)};
        for (const lm_face_link *link = in->given.links; link < links_end; link++)
            sum = add_face(how, in, job->x, k, own, here, link, sum);
        if (has_wedges)
            sum.gain += take_from(in->given.wedge_gains + k);
        if (has_wedges && how & MEASURES)
            sum.conductance += take_from(in->given.wedge_conductances + k);
        const lm_mask holds = lm_less(lm_all(LM_EMPTY), own.h) & lm_first_lanes(in->n - k);
        const lm_real gain = lm_where(holds, inverse * sum.gain);
        store_within(
            job->result + done + k, cells - done - k,
            how & ONLY_INFLOWS ? gain : lm_fma(lm_all(job->scale), gain, job->keep * here.x.mean));
        if (how & MEASURES) {
            const lm_real rate = lm_where(holds, inverse * sum.conductance);
            stiffest = lm_max(rate, stiffest);
            if (job->rates)
                store_within(job->rates + i * in->n + k, cells - done - k, rate);
        }
    }
    return stiffest;
}

LM_INLINE void apply_to_strip(unsigned how, const lm_conductances *conductances, lm_flux_job *given,
                              lm_interval columns) {
    const lm_flux_job job = *given;
    const geometry in = geometry_of(conductances);
    lm_real stiffest = lm_all(job.stiffest);
    for (lm_index i = columns.first; i < columns.end; i++)
        stiffest = apply_to_column(how, &in, &job, i, (i - columns.first) * in.n,
                                   (columns.end - columns.first) * in.n, stiffest);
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
                                       lm_interval columns) {                                      \
        apply_to_strip(flag_of(task) | (terms), given, job, columns);                              \
    }
EACH_LOOP(DEFINE_LOOP)

#define LIST_LOOP(task, terms) [task][terms] = apply_##task##_##terms,
static void apply(const lm_conductances *given, lm_flux_job *job, lm_interval columns) {
    static __typeof__(apply) *const loops[][MEASURES] = {EACH_LOOP(LIST_LOOP)};
    loops[job->task][terms_of(given)](given, job, columns);
}

const lm_flux_kernel *LM_ENTRY(lm_fluxes)(void) {
    static const lm_flux_kernel kernel = {find_shifts, find_profiles, apply, add_negative,
                                          face_totals};
    return &kernel;
}
