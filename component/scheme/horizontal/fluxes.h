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
    const double *z, *profile;
    const lm_shifts *shifts;
    const lm_heights *window; /* only for a negative weight */
} lm_face_link;

/* A column's profile has these lines: an lm_parabola, and the range of an lm_surroundings. */
enum {
    LM_BOTTOM_LINE,
    LM_TOP_LINE,
    LM_BEND_LINE,
    LM_LEAST_LINE,
    LM_GREATEST_LINE,
    LM_PROFILE_LINES
};

/* A profile is needed only while a pass is near its column, so columns far apart share memory. */
typedef struct {
    double *memory;
    const lm_index *starts; /* of each local column's */
    lm_index line;          /* from one line to the next */
} lm_profiles;

LM_INLINE double *lm_profile_of(lm_profiles profiles, lm_index column) {
    return profiles.memory + profiles.starts[column];
}

/* What one field's fluxes depend on, beside its values. */
typedef struct {
    const lm_faces *faces;
    const double *kh; /* [local column][layer], or NULL for `uniform_kh` */
    double uniform_kh;
    lm_profiles profiles; /* on the level */
    lm_wedge *wedges;
    lm_index *wedge_starts; /* per owned column, and one more; NULL if there are none */
    double *wedge_gains, *wedge_conductances; /* a line each, zero between uses */
    lm_face_link *links;                      /* room for any column's */
} lm_conductances;

typedef struct {
    lm_index first, end;
} lm_interval;

/* At the values x, a layer gains g per volume. Of that, -rate x is what it loses in proportion to
 * its own value. */
typedef enum {
    LM_GAINS,           /* result = keep x + scale g */
    LM_GAINS_AND_RATES, /* the same, and the rates */
    /* result = g + rate x, to which the mesh's boundary adds nothing. It is linear in x: the edges
     * keep the shares of the last other task, and no piece is limited. */
    LM_INFLOWS,
} lm_flux_task;

enum { LM_MOST_AHEAD = 8 };

/* Arrays run [local column][layer]. */
typedef struct {
    lm_flux_task task;
    const double *x;
    double keep, scale;
    double *result;     /* from the first column of the strip on */
    double *rates;      /* or NULL */
    double stiffest;    /* raised to the largest rate */
    bool only_positive; /* leaves out the edges of negative weight */
    /* What will be needed soon. The loop asks for it, as many entries as it writes. */
    const double *ahead[LM_MOST_AHEAD];
    int ahead_count;
} lm_flux_job;

/* An edge lies a share of the way to the next layer's mean. At a wall, it lies that share of the
 * inner difference beyond the layer's own. */
typedef struct {
    const lm_layers *layers;
    const double *x;
    bool is_frozen; /* the edges come from the shares, and not the shares from the edges */
    double noise;   /* differences below this have less and less of a share */
    double share_weight;
    double *bottom_shares, *top_shares; /* NULL if it is never frozen */
    lm_profiles profiles;
    double *rises, *gradients, *curvatures, *bottoms, *tops; /* a line each */
    struct {
        double *h, *x, *profile;
    } packed; /* for a column without its empty layers */
} lm_profile_job;

/* The shares that each layer allows of what the negative edges would bring it, and take from it. */
typedef struct {
    double *take, *give;
} lm_allowances;

/* Arrays run [local column][layer]. */
typedef struct {
    const double *x;
    double dt;
    double *result; /* of the step from x through the other edges */
    lm_allowances allowed;
    bool applies; /* them to the result; or else it finds them */
} lm_negative_job;

typedef struct {
    /* The elevations of all local columns must be known. */
    void (*find_shifts)(const lm_faces *faces);
    void (*find_profiles)(const lm_profile_job *job, lm_interval columns);
    void (*apply)(const lm_conductances *conductances, lm_flux_job *job, lm_interval columns);
    void (*add_negative)(const lm_conductances *conductances, const lm_negative_job *job,
                         lm_interval columns);
    /* The conductance of each layer of a column toward one neighbour's layers below its own
     * number, at it and above it, without the wedges. They may be overrun by a vector. */
    void (*face_totals)(const lm_conductances *conductances, lm_index column, lm_index slot,
                        double *const totals[3]);
} lm_flux_kernel;

const lm_flux_kernel *lm_fluxes_portable(void);
const lm_flux_kernel *lm_fluxes_avx2(void);
const lm_flux_kernel *lm_fluxes_avx512(void);

static inline const lm_flux_kernel *lm_flux_kernel_for(const lm_problem *problem) {
    return LM_WIDEST_OF(lm_fluxes, problem->instructions)();
}

#endif
