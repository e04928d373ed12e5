/* One call of lamina_diffuse, from its arguments to a sweep. */
#ifndef LM_API_COLUMN_CALL_H
#define LM_API_COLUMN_CALL_H

#include "base/error.h"
#include "solver/sweep/sweep.h"

static inline lm_role_shape lm_shape_of(const lm_array *array) {
    return array->form == LAMINA_LAYERED ? LM_PER_LAYER : lm_role_of(array->role).shape;
}

static inline bool lm_role_may_be_layered(lamina_role role) {
    return role >= LAMINA_ARG_MU_S && role <= LAMINA_ARG_WIDTH;
}

static inline bool lm_is_sideways_diffusivity(lamina_role role) {
    return role == LAMINA_ARG_KH || role == LAMINA_ARG_NEUTRAL_KH;
}

/* It holds for all fields, wherever it stands. */
static inline bool lm_is_of_the_call(lamina_role role) {
    return role < LAMINA_ARG_FIELD || (role >= LAMINA_ARG_AREA && role <= LAMINA_ARG_BUOYANCY);
}

static inline bool lm_is_per_interface(lm_role_shape shape, bool on_interfaces) {
    return shape >= LM_PER_INTERFACE || (shape == LM_PER_UNKNOWN && on_interfaces);
}

/* How many an array has in a column. */
static inline lm_index lm_entries_per_column(const lm_array *array, int layers,
                                             bool on_interfaces) {
    const lm_role_shape shape = lm_shape_of(array);
    if (lm_is_per_interface(shape, on_interfaces))
        return (lm_index)layers + (lm_is_inner(array) ? -1 : 1);
    return shape == LM_PER_COLUMN ? 1 : layers;
}

/* By role; NULL for what is not given. */
typedef struct {
    const lm_array *of[LM_ROLE_COUNT];
} lm_given;

typedef struct {
    lm_index ni, nj;
    int layers;
    double dt;
    int count;
    const lamina_argument *arguments;
} lm_call;

static inline bool lm_starts_field(lamina_role role) {
    return role == LAMINA_ARG_FIELD || role == LAMINA_ARG_SECOND_COMPONENT;
}

static inline double lm_number_of(const lm_given *given, lamina_role role, double fallback) {
    return given->of[role] ? given->of[role]->number : fallback;
}

static inline bool lm_is_on(const lm_given *given, lamina_role role) {
    return lm_number_of(given, role, 0) != 0;
}

/* A setting, or its default; refused if it is out of its range. */
lamina_status lm_read_setting(const lm_given *given, lamina_role role, double *value);

/* In diffuse.c. Is lamina_diffuse, of this library also where a program has both. */
lamina_status lm_diffuse(lm_call call);

/* Describes the call's sweep, in the step's work space, for a caller that writes none of its
 * arrays. */
lamina_status lm_prepare_sweep(lm_call *call, lm_given *common, lm_sweep *sweep);

/* In derivatives.c. Is lamina_gradient or lamina_tangent. */
lamina_status lm_differentiate(lm_call call, int count, const lamina_argument *derivatives,
                               bool is_gradient);

/* In arguments.c. Of an argument whose role is known. */
lamina_status lm_check_form(const lm_call *call, const lm_given *common, const lm_array *given);

/* Checks each argument by itself, and gives those that hold for all fields. */
lamina_status lm_read_common(const lm_call *call, lm_given *common, int *field_count);

/* Adds those of the next field, which starts at or after argument `*next`. */
lamina_status lm_read_field(const lm_call *call, int *next, lm_given *given);

lamina_status lm_describe_sweep(const lm_call *call, const lm_given *common, lm_sweep *sweep);
lamina_status lm_describe_tracer(const lm_sweep *sweep, const lm_given *given,
                                 lm_material *material, lm_tracer *tracer);

/* In alone.c. Steps one column with the lone solver, if the call allows that and is of the kind.
 * False leaves all as it was, also after any bad argument. */
bool lm_step_alone(double dt, int count, const lamina_shaped *arguments);

/* In overlaps.c. Refuses a call that would write one entry twice. If it would read an array that it
 * writes to, gives it other arguments, in which a copy stands for that array. */
lamina_status lm_separate_arrays(lm_call *call, const lm_sweep *sweep);

/* In material.c. Gives the tracer this material, if it has any law. */
lamina_status lm_describe_material(const lm_given *given, lm_material *material, lm_tracer *tracer);
bool lm_have_same_material(const lm_material *a, const lm_material *b);
bool lm_share_a_result(const lm_material *a, const lm_material *b);

/* The doubles that hold a copy of the laws' results. With `back`, the copy is put back. */
lm_index lm_law_results_size(const lm_call *call);
void lm_copy_law_results(const lm_call *call, double *copy, bool back);

/* In failure.c. Names the bad value in the column where a sweep failed, or else the overflow. */
lamina_status lm_explain_failure(const lm_call *call, const lm_sweep *sweep,
                                 lm_sweep_outcome outcome);

/* Names the first bad value that horizontal diffusion reads, in the sweep's columns and so many
 * rings round them. */
lamina_status lm_check_sideways(const lm_call *call, const lm_sweep *sweep, int rings);

#endif
