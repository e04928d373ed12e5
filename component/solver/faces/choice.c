/* How an implicit step is preconditioned, by its stiffness: what a column loses sideways over what
 * it keeps, or 4 kh dt / dx^2 on a square grid. */
#include "solver/faces/faces.h"

/* From here on multigrid repays its assembly: along the layers, and on the level. */
#define STIFF 30
#define STIFF_ON_THE_LEVEL 100

/* Multigrid joins each layer to the same one in its neighbours, and to the next. If this share of
 * the columns have faces that join layers further apart, it gains little more than its smoother. */
#define MISALIGNED_SHARE 0.2

/* An iteration of multigrid does about this many sweeps. In steps stiff enough for it to be a
 * choice, so many count as one, and solver.max_iterations allows both as much work. */
enum { SWEEPS_IN_MULTIGRID = 5 };
#define COUNTS_AS_MULTIGRID 4

/* The sweeps may find a step this many times as stiff as it seemed. Stiffer columns are too few to
 * be worth longer runs. */
#define MOST_RAISED 16

/* On fewer columns plain GMRES costs next to nothing, and often ends with the exact solution. */
enum { FEWEST_COLUMNS = 256 };

/* Stiffnesses from 2^-16 to 2^16 are counted in bins. */
enum { OCTAVES = 32, BINS_PER_OCTAVE = 8, BINS = OCTAVES * BINS_PER_OCTAVE };

/* With the largest kh, and the sink at mid-depth. */
static double stiffness_of(const lm_face_step *self, lm_index i) {
    const lm_layers *layers = self->iteration->layers;
    const lm_graph graph = layers->mesh->graph;
    const lm_index k = (layers->active[i].low + layers->active[i].high) / 2;
    double weight = 0;
    for (lm_index slot = graph.starts[i] + 1; slot < graph.starts[i + 1]; slot++)
        weight += lm_max(self->horizontal.faces.weights[slot], 0);
    return self->scheme.rate * weight * lm_largest_kh(&self->horizontal, i) /
           (layers->weight[i] * lm_retention(self->scheme, lm_read(&self->field->sink.view, i, k)));
}

static int bin_of(double stiffness) {
    return (int)lm_clamp(BINS_PER_OCTAVE * (log2(stiffness) + 0.5 * OCTAVES), 0, BINS - 1);
}

typedef struct {
    double usual;   /* which few columns exceed */
    double largest; /* of any layer */
    double columns; /* that are wet */
} stiffness;

static lamina_status survey(const lm_face_step *self, stiffness *found) {
    const lm_layers *layers = self->iteration->layers;
    lm_sum counts[BINS + 1] = {{0}}; /* the last has them all */
    double most[] = {0, self->scheme.rate * self->stiffest / self->scheme.mass};
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        if (!layers->wet[i])
            continue;
        const double own = stiffness_of(self, i);
        counts[bin_of(own)].high++;
        counts[BINS].high++;
        most[0] = lm_max(own, most[0]);
    }
    LM_TRY(lm_comm_sum(layers->exchange.comm, counts, BINS + 1));
    LM_TRY(lm_comm_max(layers->exchange.comm, most, 2));
    int end = BINS;
    double above = counts[end - 1].high;
    while (end > 1 && above <= LM_STIFF_SHARE * counts[BINS].high)
        above += counts[--end - 1].high;
    const double edge = end < BINS ? exp2((double)end / BINS_PER_OCTAVE - 0.5 * OCTAVES) : DBL_MAX;
    *found = (stiffness){lm_min(edge, most[0]), lm_max(most[0], most[1]), counts[BINS].high};
    return LAMINA_OK;
}

static lamina_status are_misaligned(const lm_face_step *self, bool *misaligned) {
    const lm_layers *layers = self->iteration->layers;
    lm_sum excess = {0};
    for (lm_index i = 0; lm_has_profiles(&self->horizontal) && i < layers->mesh->owned; i++)
        if (layers->wet[i])
            excess.high += !lm_horizontal_is_aligned(&self->horizontal, i) - MISALIGNED_SHARE;
    LM_TRY(lm_comm_sum(layers->exchange.comm, &excess, 1));
    *misaligned = excess.high > 0;
    return LAMINA_OK;
}

/* Of block Jacobi. It stays clear of 0 and 1, where the weights have no limit. */
static double radius_at(double value) {
    return lm_clamp(1 - 1 / (1 + value), 1e-8, 1 - 1e-8);
}

lamina_status lm_choose_for_faces(const lm_face_step *self, int *preconditioner, bool *takes_sweeps,
                                  lm_chebyshev *sweeps) {
    const lm_problem *problem = self->iteration->layers->problem;
    *preconditioner = problem->preconditioner;
    *takes_sweeps = false;
    if (*preconditioner != LM_AUTO)
        return LAMINA_OK;
    stiffness found;
    LM_TRY(survey(self, &found));
    sweeps->radius = radius_at(found.usual);
    sweeps->largest_radius = radius_at(lm_min(found.largest, MOST_RAISED * lm_max(found.usual, 1)));
    sweeps->per_iteration = found.usual < COUNTS_AS_MULTIGRID ? 1 : SWEEPS_IN_MULTIGRID;
    const double iterations =
        lm_chebyshev_sweeps(sweeps->radius, problem->tolerance) / sweeps->per_iteration;
    bool suit = found.columns >= FEWEST_COLUMNS &&
                iterations <= LM_SHARE_OF_SWEEPS * problem->max_iterations;
    if (suit && found.usual >= (lm_has_profiles(&self->horizontal) ? STIFF_ON_THE_LEVEL : STIFF))
        LM_TRY(are_misaligned(self, &suit));
    *takes_sweeps = suit;
    *preconditioner = suit || found.usual < COUNTS_AS_MULTIGRID ? LM_COLUMNS : LM_MULTIGRID;
    return LAMINA_OK;
}
