/* An instance: the settings, what is bound to them, and work space that outlives a step. Nothing
 * here carries a result from one step to the next. */
#ifndef LM_API_INSTANCE_H
#define LM_API_INSTANCE_H

#include "config/settings.h"
#include "scheme/budget.h"
#include "solver/backup.h"
#include "solver/nonlinear.h"

typedef enum {
    LM_UNBOUND,
    LM_DOUBLES,
    LM_FLOATS,
    LM_INTEGERS,
    LM_FUNCTION,
    LM_LAW
} lm_binding_type;

/* What one input is bound to. */
typedef struct {
    lm_binding_type type;
    void *data;
    ptrdiff_t column_stride, layer_stride;
    lm_function function;
    double *copy; /* converted values, a function's samples, or a field as it was */
} lm_binding;

typedef struct {
    lm_backup backup;
    lm_diagnostics diagnostics;
    lm_effort effort;
    double statistics[LM_STATISTICS];
    /* In the current step. */
    enum { LM_SWEPT, LM_ASSEMBLED, LM_NONLINEAR } path;
    bool neighbours, done;
} lm_field_state;

struct lamina {
    lm_pool pool;
    lm_comm comm;
    lamina_mesh *mesh;
    lm_settings settings;
    lm_binding *bindings; /* as problem.inputs */
    lm_field_state *fields;
    lm_effective *effective; /* per field */
    bool solved;             /* the last step succeeded */
    lamina_points points;
    double *sweep_scratch;

    /* Made when first needed, so that vertical steps never pay for them. */
    lm_pool layers_pool, coupled_pool, nonlinear_pool;
    lm_layers layers;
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

/* Collective. Integrates a source that is bound to a function. */
lamina_status lm_resolve_projected_source(lamina *self, lm_field *field);

/* Local. Fields in single precision: whether their new values fit, and rounding them to the host.
 */
lamina_status lm_check_floats(const lamina *self);
void lm_write_floats(const lamina *self);

/* One step or steady solve. */
typedef struct {
    lamina *self;
    bool steady;
    double dt;
    lm_scheme scheme;
    bool has_layers; /* self->layers holds this step's geometry */
} lm_step;

/* Collective. */
lamina_status lm_need_layers(lm_step *step);

static inline lm_laws lm_laws_of(const lm_step *step, int first_component) {
    lamina *self = step->self;
    const lm_problem *problem = &self->settings.problem;
    return (lm_laws){problem,
                     self->mesh,
                     &self->pool,
                     &problem->fields[first_component],
                     &self->effective[first_component],
                     step->steady};
}

/* In solve.c. Collective. Solves every field by its path, and keeps backups of all it writes.
 * `status` is this rank's so far. */
lamina_status lm_solve_fields(lm_step *step, lamina_status status);

#endif
