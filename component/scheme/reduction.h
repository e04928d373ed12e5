/* For the solvers that couple columns: a field's laws and its other terms, reduced to kv, a
 * sink, a source, a drift, and each wall's flux and drag. The sweep needs none of this. */
#ifndef LM_SCHEME_REDUCTION_H
#define LM_SCHEME_REDUCTION_H

#include "scheme/layers.h"

/* A field as a solver takes it. Starts zeroed; the arrays are made when first needed. */
typedef struct {
    lm_field field;
    double *values, *kv, *sink, *source, *drift, *interface_flux, *bed_coefficient;
    double *stress_flux[LM_WALL_COUNT], *flux[LM_WALL_COUNT], *drag[LM_WALL_COUNT];
} lm_effective;

/* A scalar or a vector, on its way from the given fields to the effective ones. */
typedef struct {
    const lm_problem *problem;
    const lamina_mesh *mesh;
    const lm_layers *layers;
    lm_pool *pool;
    int first;               /* the index of the first component; the others follow it */
    const lm_field *given;   /* from that one on */
    lm_effective *effective; /* likewise */
    lm_scheme scheme;
    bool only_vertical; /* the horizontal terms are left to explicit sub-steps */
    const double *found_drags[LM_WALL_COUNT]; /* what a step's quadratic drags come to */
} lm_reduction;

/* Whether kv or a drag must be found by iteration. */
bool lm_is_nonlinear(const lm_field *field, bool steady);

/* Whether lm_reduce derives anything from the field's inputs. */
bool lm_needs_reducing(const lm_field *field);

/* All that follow are local. */

/* Each component's values: the host's, or those that its content comes to. */
lamina_status lm_read_old_values(const lm_reduction *self, lm_input values[LM_MAX_COMPONENTS]);

/* Makes the effective fields from the given ones, with any stress as a flux. They start from
 * `values`, unless that is NULL. */
lamina_status lm_start_effective(const lm_reduction *self, const lm_input *values);

/* lm_read_old_values, and lm_start_effective from those. */
lamina_status lm_start_from_values(const lm_reduction *self);

/* Reduces the effective fields. They share their kv; if that or a drag is nonlinear, the
 * arrays are left for the iteration to fill. */
lamina_status lm_reduce(const lm_reduction *self);

/* The host's kv at the interfaces of a column's water, over the scheme's own distances. */
void lm_read_diffusivity(const lm_reduction *self, lm_index column, double *kv);

/* Fits a column's kv to the settling. */
void lm_fit_diffusivity(const lm_reduction *self, lm_index column, double *kv);

/* The velocity at which a depositing bed takes the lowest layer in. */
double lm_deposition(const lm_field *field, lm_index column, lm_range active);

#endif
