/* An instance: the settings, what is bound to them, and the solvers that work on that. */
#ifndef LM_API_INSTANCE_H
#define LM_API_INSTANCE_H

#include "api/section.h"
#include "config/settings.h"
#include "solver/solver.h"

typedef enum { LM_UNBOUND, LM_ARRAY, LM_FUNCTION, LM_LAW, LM_BED_LAW } lm_binding_type;

/* What one input is bound to. */
typedef struct {
    lm_binding_type type;
    lm_section section; /* the host's array; a single row if it is used in place */
    bool needs_copy;    /* since no one stride leads through its columns, or for its kind */
    lm_function function;
    double *copy; /* a function's samples, a section's entries, or a field as it was */
} lm_binding;

/* Of one step. The arrays have room for every field. */
typedef struct {
    lm_member *members; /* at their first fields */
    lm_group *groups;
    int group_count;
} lm_plan;

struct lamina {
    lm_pool pool;
    lm_comm comm;
    lamina_mesh *mesh;
    lm_settings settings;
    lm_binding *bindings; /* as problem.inputs */
    lm_plan plan;
    lm_solver solver;
    bool solved;     /* the last step succeeded */
    double duration; /* of that step, or 1 */
};

/* Checks the arguments of a public function that names a field. */
lamina_status lm_find_field(const lamina *self, const char *name, int *index);

/* In inputs.c. Local: points inputs at their current values, sampling functions at the columns. */
lamina_status lm_resolve(lamina *self, lm_input *input); /* one that has a name */
lamina_status lm_resolve_geometry(lamina *self);
lamina_status lm_resolve_all(lamina *self);

/* Local. Gives the host the fields that a step has solved in copies. */
void lm_return_fields(const lamina *self);

/* Collective. Integrates a source that is bound to a function. */
lamina_status lm_resolve_projected_source(lamina *self, lm_field *field);

/* In plan.c. Local: settings that this mesh cannot have. */
lamina_status lm_check_against_mesh(const lamina *self);

/* Collective. Fills self->plan, and reads the geometry that its paths need. Every field still has
 * its old values afterwards, so what depends on several of them is found here. */
lamina_status lm_plan_step(lamina *self, lm_scheme scheme, bool steady);

#endif
