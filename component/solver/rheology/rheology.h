/* Steps of independent columns whose viscosity or friction depends on the flow. kernel.c iterates a
 * vector of columns until each has converged, and leaves the linear coefficients that its laws come
 * to. The sweep then takes the step with those, which so has all the properties of a linear one. */
#ifndef LM_SOLVER_RHEOLOGY_RHEOLOGY_H
#define LM_SOLVER_RHEOLOGY_RHEOLOGY_H

#include "solver/sweep/sweep.h"

/* What the laws come to, in planes that run [row][column - first]. */
enum {
    LM_AT_THETA,     /* not zero where the step is the one asked for */
    LM_AT_THETA_ONE, /* or where friction stops a flow, and so acts on its new value */
    LM_CREEP_SPEED,
    LM_WALL_DRAGS,
    LM_WALL_COEFFICIENTS = LM_WALL_DRAGS + LM_WALL_COUNT,
    LM_VISCOSITIES = LM_WALL_COEFFICIENTS + LM_WALL_COUNT /* per interface; the sinks follow */
};

static inline lm_index lm_plane_size(const lm_sweep *sweep) {
    return (sweep->end - sweep->first) * sweep->rows;
}

/* The reals that a chain takes for each layer. */
enum { LM_CHAIN_REALS = 64 };

static inline lm_index lm_chain_size(int layers) {
    return (layers + 2L) * LM_CHAIN_REALS * LM_LINE_DOUBLES;
}

/* The doubles of a sweep's `law_space`: a chain, and then the planes. */
static inline lm_index lm_law_space_size(lm_index columns, int layers) {
    return lm_chain_size(layers) + lm_whole_lines(columns * (LM_VISCOSITIES + 2L * layers + 1));
}

static inline double *lm_plane(const lm_sweep *sweep, lm_index plane) {
    return sweep->law_space + lm_chain_size(sweep->layers) + plane * lm_plane_size(sweep);
}

/* With `stops`, the regularization is this much smaller, and what still creeps is set to rest. */
static inline double lm_regularization_of(const lm_material *material) {
    return material->regularization * (material->stops ? 1e-6 : 1);
}

/* Local. As lm_sweep_run, for tracers of which some have a material. Those need twice the undo. */
lm_sweep_outcome lm_sweep_with_laws(lm_sweep *sweep);

/* Sets to zero the layers `first` to `last` of column (i, j) that are slower than `speed`. */
void lm_bring_to_rest(const lm_array *const results[], int components, const lm_index place[2],
                      lm_index first, lm_index last, double speed);

/* kernel.c, once per instruction set. The sweep has one scalar or one vector. */
lm_sweep_outcome lm_converge_single(const lm_sweep *sweep);
lm_sweep_outcome lm_converge_portable(const lm_sweep *sweep);
lm_sweep_outcome lm_converge_avx2(const lm_sweep *sweep);
lm_sweep_outcome lm_converge_avx512(const lm_sweep *sweep);

#endif
