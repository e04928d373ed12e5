/* The loops of horizontal diffusion, vectorized along z. fluxes.c is a kernel. */
#ifndef LM_SCHEME_HORIZONTAL_FLUXES_H
#define LM_SCHEME_HORIZONTAL_FLUXES_H

#include "base/processor.h"
#include "scheme/horizontal/faces.h"

/* An exchange between a layer that lies beyond the other column's water, and that column's outer
 * layer. It stands once for either side. */
typedef struct {
    double conductance;
    int32_t neighbour;  /* among the column's slots */
    int32_t own, other; /* layers */
} lm_wedge;

/* What one field's fluxes depend on, beside its values. */
typedef struct {
    const lm_faces *faces;
    const double *kh; /* [local column][layer], or NULL for `uniform_kh` */
    double uniform_kh;
    lm_wedge *wedges;
    lm_index *wedge_starts; /* per owned column, and one more; NULL if there are none */
    double *wedge_gains, *wedge_conductances; /* a line each, zero between uses */
} lm_conductances;

/* With g what each layer gains per volume at the values x,
 *
 *     result = keep x + scale g + rate x. */
typedef struct {
    const double *x, *slopes; /* [local column][layer]; no slopes along the layers */
    double keep, scale;
    const double *rate; /* or NULL */
    double *result;
    /* If `measures`: what each layer loses per volume, in proportion to its own value. */
    bool measures;
    double *own_rate; /* or NULL */
    double stiffest;  /* the largest of those */
} lm_flux_job;

/* One column's limited slopes, each as a factor on the difference of its two neighbours, or at a
 * wall of itself and its neighbour. Differences below `noise` count less and less. */
typedef struct {
    lm_index count;
    const double *h, *q;
    double noise;
} lm_profile;

/* Outputs may be overrun by up to a vector. */
typedef struct {
    void (*find_shifts)(const lm_faces *faces);
    void (*apply)(const lm_conductances *conductances, lm_flux_job *job);
    /* The conductance of each layer of a column toward one neighbour's layers below its own
     * number, at it and above it, without the wedges. */
    void (*face_totals)(const lm_conductances *conductances, lm_index column, lm_index slot,
                        double *const totals[3]);
    void (*limit)(lm_profile profile, double *factors);
    /* `slopes` may be `factors`. */
    void (*find_slopes)(lm_index count, const double *x, const double *factors, double *slopes);
} lm_flux_kernel;

const lm_flux_kernel *lm_fluxes_portable(void);
const lm_flux_kernel *lm_fluxes_avx2(void);
const lm_flux_kernel *lm_fluxes_avx512(void);

static inline const lm_flux_kernel *lm_flux_kernel_for(const lm_problem *problem) {
    return LM_WIDEST_OF(lm_fluxes, problem->instructions)();
}

#endif
