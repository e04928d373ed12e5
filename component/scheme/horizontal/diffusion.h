/* One field's horizontal diffusion through the faces, wedges, neutral pieces and the mesh's
 * boundary. */
#ifndef LM_SCHEME_HORIZONTAL_DIFFUSION_H
#define LM_SCHEME_HORIZONTAL_DIFFUSION_H

#include "scheme/horizontal/fluxes.h"
#include "scheme/horizontal/sides.h"
#include "scheme/horizontal/surfaces.h"

/* One thread's strips, and its work space. */
typedef struct {
    lm_interval columns;
    lm_index first_needed;   /* the first column that is among them, or beside them */
    lm_profile_job profiles; /* if lm_has_profiles */
    double *wedge_gains, *wedge_conductances;
    double *neutral_gains, *neutral_conductances;
    lm_face_link *links;
} lm_flux_part;

typedef struct {
    bool varies;
    double uniform;  /* if it does not */
    double *values;  /* [local column][layer] */
    double *largest; /* per owned column */
} lm_diffusivity;

/* Arrays run [local column][layer]. Those that a step does not use are never touched. */
typedef struct {
    lm_faces faces;
    const lm_flux_kernel *kernel;
    const lm_field *field;
    lm_conductances conductances;
    lm_diffusivity kh, neutral_kh;
    bool is_neutral; /* the present field */
    lm_surfaces surfaces;
    lm_index *fronts; /* per strip: one past the last owned column that is in it, or beside it */
    lm_flux_part *parts;
    int part_count;
    double noise;          /* of lm_profile_job */
    const lm_input **held; /* per owned column: the lateral value that holds it, or NULL */
    bool any_held;         /* on this rank */
    bool has_open_sides;
    lm_allowances allowed; /* by negative weights, in an explicit step */
    /* For the wedges. */
    lm_pool wedge_pool;
    lm_index wedge_capacity;
    lm_index *wedge_starts;
    double *shared_kv; /* [local column][interface], of ghosts and of what others have as ghosts */
} lm_horizontal;

/* Check the pool afterwards. */
void lm_horizontal_create(lm_horizontal *self, lm_pool *pool, const lm_layers *layers);

/* Frees what is not in that pool. Safe on a zeroed structure. */
void lm_horizontal_free(lm_horizontal *self);

/* Local. Whether lm_find_conductances would find the same for both. */
bool lm_have_same_conductances(const lm_problem *problem, const lm_field *a, const lm_field *b);

/* Collective, after lm_faces_update and any lm_surfaces_cut_faces. Checks a field's diffusivities,
 * and finds what the faces and their wedges conduct. */
lamina_status lm_find_conductances(lm_horizontal *self, const lm_field *field);

/* Collective. Turns to a field with those conductances. `size` is the magnitude of its values on
 * this rank. */
lamina_status lm_horizontal_prepare(lm_horizontal *self, const lm_field *field, double size);

/* One part of a flux job, done in strips of columns that are short enough to stay in the caches. */
typedef struct {
    const lm_horizontal *horizontal;
    const lm_flux_part *part;
    lm_flux_job job;
    lm_conductances conductances;
    lm_profile_job profiles;
    lm_interval columns; /* done last */
    lm_index profiled;   /* the owned columns before this one have their profiles */
} lm_flux_pass;

/* The columns of a whole strip. */
lm_index lm_strip_length(const lm_layers *layers);

/* Shares the strips out among the threads. Check the pool afterwards. */
void lm_create_parts(lm_horizontal *self, lm_pool *pool);

/* The ghosts of x must be current. The job may have up to three arrays `ahead`, which are then
 * asked for strip by strip. */
lm_flux_pass lm_flux_pass_start(const lm_horizontal *self, int part, lm_flux_job job);

/* Does the job in the next strip, without the mesh's boundary, and returns whether there was
 * one. */
bool lm_flux_pass_continue(lm_flux_pass *pass);

/* All parts. Returns the largest rate, if the task finds them. */
double lm_pass_all_parts(const lm_horizontal *self, lm_flux_job job);

/* The same with the boundary. Open sides count in the rate only if the job has `rates`. */
double lm_horizontal_apply(const lm_horizontal *self, lm_flux_job job);

/* Collective. Adds the edges of negative weight to the `result` of an explicit step from x through
 * the others, as far as that makes no new extremum. */
lamina_status lm_add_negative_edges(const lm_horizontal *self, const double *x, double dt,
                                    double *result);

static inline double lm_horizontal_kh(const lm_horizontal *self, lm_index i, lm_index k) {
    const lm_conductances *own = &self->conductances;
    return own->kh ? own->kh[i * self->faces.layers->count + k] : own->uniform_kh;
}

static inline double lm_largest_in(const lm_diffusivity *kh, lm_index i) {
    return kh->varies ? kh->largest[i] : kh->uniform;
}

static inline double lm_largest_kh(const lm_horizontal *self, lm_index i) {
    return lm_largest_in(&self->kh, i) + lm_largest_in(&self->neutral_kh, i);
}

/* Whether the present field's faces join layers of different numbers, and so need parabolas. */
static inline bool lm_has_profiles(const lm_horizontal *self) {
    return self->faces.level || self->is_neutral;
}

/* Whether they join an owned column's only to those at most one number away. */
static inline bool lm_horizontal_is_aligned(const lm_horizontal *self, lm_index i) {
    return (!self->faces.level || lm_is_aligned(&self->faces, i)) &&
           (!self->is_neutral || lm_are_surfaces_aligned(&self->surfaces, i));
}

/* What enters per time, through one side or all of this rank's, at the values base + change.
 * `change` may be NULL. */
double lm_horizontal_side_inflow(const lm_horizontal *self, const lm_side *side, const double *base,
                                 const double *change);
double lm_horizontal_inflow(const lm_horizontal *self, const double *base, const double *change);

/* In neutral.c. Adds to the present strip's results, and to its rates, which the job must have if
 * the task finds them. */
void lm_add_neutral_fluxes(lm_flux_pass *pass);

/* Adds to the kernel's `face_totals`. */
void lm_add_neutral_totals(const lm_horizontal *self, lm_index i, lm_index slot,
                           double *const totals[3]);

/* In wedges.c. Collective. With the field's kv. */
lamina_status lm_find_wedges(lm_horizontal *self, const lm_field *field);

#endif
