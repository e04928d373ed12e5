/* An instance: the settings, what is bound to them, and work space that outlives a step. Nothing
 * here carries a result from one step to the next. */
#ifndef LM_API_INSTANCE_H
#define LM_API_INSTANCE_H

#include "api/section.h"
#include "config/settings.h"
#include "scheme/assembly/budget.h"
#include "solver/nonlinear/coupling.h"

typedef enum {
    LM_UNBOUND,
    LM_DOUBLES,
    LM_FLOATS,
    LM_INTEGERS,
    LM_FUNCTION,
    LM_LAW,
    LM_BED_LAW
} lm_binding_type;

/* What one input is bound to. */
typedef struct {
    lm_binding_type type;
    void *data;
    ptrdiff_t column_stride, layer_stride;
    lm_function function;
    double *copy;       /* a function's samples, a section's entries, or a field as it was */
    lm_section section; /* without data if the array is used in place */
} lm_binding;

typedef enum {
    LM_SWEPT,    /* its columns are independent, at least after explicit sub-steps */
    LM_BY_FACES, /* implicit, with no matrix */
    LM_ASSEMBLED
} lm_path;

typedef struct {
    lm_diagnostics diagnostics;
    double *backup; /* [owned column][layer], made when an assembled solve first needs it */
    /* Of the current step. */
    lm_effort effort;
    double statistics[LM_STATISTICS];
    lm_path path;
    bool neighbours; /* the implicit part joins columns */
    bool takes_substeps, is_nonlinear;
    bool is_backed_up;
    double brought; /* by its sub-steps, through this rank's sides */
} lm_field_state;

struct lamina {
    lm_pool pool;
    lm_comm comm;
    lamina_mesh *mesh;
    lm_settings settings;
    lm_binding *bindings; /* as problem.inputs */
    lm_field_state *fields;
    lm_effective *effective; /* per field */
    lm_tracer *tracers;      /* likewise */
    bool solved;             /* the last step succeeded */
    double duration;         /* of that step, or 1 */
    lamina_points points;
    lm_columns columns;
    const lm_wall **closed_sides; /* by mesh tag: for the vertical step after explicit sub-steps */

    /* Made when first needed, so that vertical steps never pay for them. */
    lm_pool layers_pool, faces_pool, coupled_pool, nonlinear_pool;
    lm_layers layers;
    lm_iteration iteration;
    lm_face_step faces;
    lm_coupled coupled;
    lm_nonlinear nonlinear;
};

static inline lm_binding *lm_binding_of(const lamina *self, const lm_field *field,
                                        const lm_input *input) {
    int index = 0;
    while (field->inputs[index] != input)
        index++;
    return &self->bindings[field->inputs + index - self->settings.problem.inputs];
}

/* Checks the arguments of a public function that names a field. */
lamina_status lm_find_field(const lamina *self, const char *name, int *index);

/* Collective. Reads this step's geometry into self->layers, and checks it. */
lamina_status lm_update_layers(lamina *self);

/* Collective. Make self->coupled and self->nonlinear. */
lamina_status lm_need_coupled(lamina *self);
lamina_status lm_need_nonlinear(lamina *self);

/* In inputs.c. Local: points inputs at their current values, sampling functions at the columns. */
lamina_status lm_resolve_geometry(lamina *self);
lamina_status lm_resolve_values(lamina *self, int field);
lamina_status lm_resolve_all(lamina *self);

/* Local. Gives the host the fields that a step has solved in copies. */
void lm_return_fields(const lamina *self);

/* Collective. Integrates a source that is bound to a function. */
lamina_status lm_resolve_projected_source(lamina *self, lm_field *field);

/* One step or steady solve. */
typedef struct {
    lamina *self;
    bool steady;
    double dt;
    lm_scheme scheme;
    bool has_layers, has_faces; /* they hold this step's geometry */
} lm_step;

/* Collective. */
lamina_status lm_need_layers(lm_step *step);
lamina_status lm_need_faces(lm_step *step);

/* In plan.c. Local: settings that this mesh cannot have. */
lamina_status lm_check_against_mesh(const lamina *self);

/* Collective. Chooses a field's path. */
lamina_status lm_plan_field(lm_step *step, int field);

/* In solve.c. Collective. Solves every field by its path, and keeps what it replaces. */
lamina_status lm_solve_fields(lm_step *step);

/* Local. Puts that back. */
void lm_restore_fields(lamina *self);

/* In budget.c. Collective. The statistics of a field that was swept last, from its diagnostics.
 * `faces` is NULL unless its step through them was implicit. */
lamina_status lm_add_up_budget(const lm_step *step, int field, const lm_face_step *faces);

#endif
