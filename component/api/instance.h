/* An instance: the settings, what is bound to them, and work space that outlives a step. Nothing
 * here carries a result from one step to the next. */
#ifndef LM_API_INSTANCE_H
#define LM_API_INSTANCE_H

#include "config/settings.h"
#include "scheme/points.h"
#include "solver/backup.h"
#include "solver/coupled.h"

/* What one input is bound to. */
typedef struct {
    bool bound;
    lm_view array; /* as the host gave it */
    lm_function function;
    double *copy; /* a function's samples, or a field as it was at the start of the step */
} lm_binding;

typedef struct {
    lm_backup backup;
    int iterations;
} lm_field_state;

struct lamina {
    lm_pool pool;
    lm_comm comm;
    lamina_mesh *mesh;
    lm_settings settings;
    lm_binding *bindings; /* as problem.inputs */
    lm_field_state *fields;
    lamina_points points;
    double *sweep_scratch;

    /* Made when first needed, so that vertical steps never pay for them. */
    lm_pool layers_pool, coupled_pool;
    lm_layers layers;
    lm_coupled coupled;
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

/* Collective. Makes self->coupled. */
lamina_status lm_need_coupled(lamina *self);

/* In inputs.c. Local: points inputs at their current values, sampling functions at the columns. */
lamina_status lm_resolve_geometry(lamina *self);
lamina_status lm_resolve_values(lamina *self, int field);
lamina_status lm_resolve_all(lamina *self);

/* Collective. Integrates a source that is bound to a function. */
lamina_status lm_resolve_projected_source(lamina *self, lm_field *field);

#endif
