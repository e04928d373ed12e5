/* The loops of horizontal diffusion, vectorized along z. kernel.c has them. */
#ifndef LM_SCHEME_HORIZONTAL_FLUXES_H
#define LM_SCHEME_HORIZONTAL_FLUXES_H

#include "base/processor.h"
#include "scheme/horizontal/faces.h"

/* An exchange between a layer that lies beyond the other column's water, and that column's outer
 * layer. It stands once for either side. */
typedef struct {
    double conductance;
    uint64_t place; /* packed, since there are about ten for each column */
} lm_wedge;

enum { LM_WEDGE_LAYER_BITS = 24 };

LM_INLINE lm_wedge lm_wedge_of(double conductance, lm_index own_layer, lm_index other_cell) {
    return (lm_wedge){conductance,
                      (uint64_t)other_cell << LM_WEDGE_LAYER_BITS | (uint64_t)own_layer};
}

LM_INLINE lm_index lm_own_layer(lm_wedge wedge) {
    return (lm_index)(wedge.place & ((1U << LM_WEDGE_LAYER_BITS) - 1));
}

LM_INLINE lm_index lm_other_cell(lm_wedge wedge) {
    return (lm_index)(wedge.place >> LM_WEDGE_LAYER_BITS);
}

/* A face, as the loops over one column's layers see it. */
typedef struct {
    lm_index cell; /* the other column's first */
    double weight; /* times kh, if that is uniform */
    const double *z, *slopes;
    const lm_shifts *shifts;
    const lm_span *window; /* only for a negative weight */
} lm_face_link;

/* What one field's fluxes depend on, beside its values. */
typedef struct {
    const lm_faces *faces;
    const double *kh; /* [local column][layer], or NULL for `uniform_kh` */
    double uniform_kh;
    lm_wedge *wedges;
    lm_index *wedge_starts; /* per owned column, and one more; NULL if there are none */
    double *wedge_gains, *wedge_conductances; /* a line each, zero between uses */
    lm_face_link *links;                      /* room for any column's */
} lm_conductances;

typedef struct {
    lm_index first, end;
} lm_stretch;

/* At the values x, a layer gains g per volume. Of that, -rate x is what it loses in proportion to
 * its own value. */
typedef enum {
    LM_GAINS,           /* result = keep x + scale g */
    LM_GAINS_AND_RATES, /* the same, and the rates */
    LM_INFLOWS,         /* result = g + rate x, to which the mesh's boundary adds nothing */
} lm_flux_task;

/* A column's slopes are needed only while a pass is near it, so columns far apart share a line. */
typedef struct {
    double *lines;
    const lm_index *starts; /* of each local column's */
} lm_slope_lines;

LM_INLINE double *lm_slopes_of(lm_slope_lines slopes, lm_index column) {
    return slopes.lines + slopes.starts[column];
}

enum { LM_MOST_AHEAD = 8 };

/* Arrays run [local column][layer]. */
typedef struct {
    lm_flux_task task;
    const double *x;
    double keep, scale;
    double *result;  /* from the first column of the stretch on; may be overrun by a vector */
    double *rates;   /* or NULL */
    double stiffest; /* raised to the largest rate */
    lm_slope_lines slopes;
    /* What will be needed soon. The loop asks for it, as many entries as it writes. */
    const double *ahead[LM_MOST_AHEAD];
    int ahead_count;
} lm_flux_job;

/* Each layer's limited slope is a factor on the difference of its two neighbours, or at a wall of
 * itself and its neighbour. */
typedef struct {
    const lm_layers *layers;
    const double *x;
    bool limits;     /* the factors are found anew, at x */
    double noise;    /* differences below this count less and less */
    double *factors; /* NULL if it always `limits` */
    lm_slope_lines slopes;
    struct {
        double *h, *x, *factors, *slopes;
    } packed; /* lines, for a column without its empty layers */
} lm_slope_job;

typedef struct {
    /* The elevations of all local columns must be known. */
    void (*find_shifts)(const lm_faces *faces);
    void (*find_slopes)(const lm_slope_job *job, lm_stretch columns);
    void (*apply)(const lm_conductances *conductances, lm_flux_job *job, lm_stretch columns);
    /* The conductance of each layer of a column toward one neighbour's layers below its own
     * number, at it and above it, without the wedges. They may be overrun by a vector. */
    void (*face_totals)(const lm_conductances *conductances, lm_slope_lines slopes, lm_index column,
                        lm_index slot, double *const totals[3]);
} lm_flux_kernel;

const lm_flux_kernel *lm_fluxes_portable(void);
const lm_flux_kernel *lm_fluxes_avx2(void);
const lm_flux_kernel *lm_fluxes_avx512(void);

static inline const lm_flux_kernel *lm_flux_kernel_for(const lm_problem *problem) {
    return LM_WIDEST_OF(lm_fluxes, problem->instructions)();
}

#endif
