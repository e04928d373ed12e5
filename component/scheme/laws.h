/* Physical laws that reduce to the scheme's own coefficients: kv, sink, source, and each wall's
 * flux and drag. The solvers see only the field that results. */
#ifndef LM_SCHEME_LAWS_H
#define LM_SCHEME_LAWS_H

#include "mesh/mesh.h"
#include "scheme/column.h"

/* A field with its laws applied. Starts zeroed; the arrays are made when first needed. */
typedef struct {
    lm_field field;
    double *kv, *sink, *source, *flux[LM_WALL_COUNT], *drag[LM_WALL_COUNT];
} lm_effective;

typedef struct {
    const lm_problem *problem;
    const lamina_mesh *mesh;
    lm_pool *pool;
    const lm_field *given;   /* the first component; the others follow it */
    lm_effective *effective; /* likewise */
    bool steady;
} lm_laws;

/* Whether kv or a drag must be found by iteration. In a step, quadratic drag takes the old speed.
 */
bool lm_is_nonlinear(const lm_field *field, bool steady);

/* Local. Fills in the effective fields. The components share their kv, sink and drags; if these are
 * nonlinear, the arrays are left for the iteration to fill. */
lamina_status lm_apply_laws(const lm_laws *laws);

/* A flux wall's whole drag coefficient when its layer moves at `speed`. */
double lm_wall_drag(const lm_laws *laws, int wall, lm_index column, double speed);

/* The mu(I) viscosity under `depth` of grains. */
double lm_granular_viscosity(const lm_field *field, lm_index column, double depth, double shear);

/* Turns one column's kv into what the solvers need beside a drift or an explicit flux. */
void lm_fit_diffusivity(const lm_laws *laws, lm_index column, double *kv);

/* The velocity at which a depositing bed takes the lowest layer in. */
double lm_deposition(const lm_field *field, lm_index column, lm_range active);

#endif
