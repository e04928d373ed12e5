/* The neutral surfaces, which the paths through the faces share. They come from the old values of
 * the active fields, whichever paths those take. */
#include "solver/paths/paths.h"

static lamina_status add_field(lm_solver *self, lm_scheme scheme, int f) {
    const lm_reduction reduction =
        lm_reduction_of(self, scheme, &(lm_member){.first = f, .end = f + 1});
    lm_input values[LM_MAX_COMPONENTS];
    LM_TRY(lm_agree(self->comm, lm_read_old_values(&reduction, values)));
    return lm_surfaces_add(&self->faces.horizontal.surfaces, values,
                           &reduction.given->buoyancy_derivative);
}

lamina_status lm_find_surfaces(lm_solver *self, lm_scheme scheme) {
    const lm_problem *problem = self->problem;
    const lm_surfaces *surfaces = &self->faces.horizontal.surfaces;
    lm_surfaces_start(surfaces);
    if (problem->buoyancy.key)
        LM_TRY(lm_surfaces_add(surfaces, &problem->buoyancy, NULL));
    for (int f = 0; f < problem->field_count; f++)
        if (problem->fields[f].buoyancy_derivative.key)
            LM_TRY(add_field(self, scheme, f));
    return lm_surfaces_cut_faces(surfaces);
}
