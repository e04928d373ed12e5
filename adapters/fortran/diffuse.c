/* Fortran's lamina_diffuse: from the compiler's descriptors to lamina_diffuse_shaped. */
#include "call.h"

#define OR_HAS_ROLE(name, ROLE) || role == LAMINA_ARG_##ROLE

/* A field that has a result is only read. */
static void find_written(call *self) {
    for (int a = 0, field = 0; a < self->count; a++) {
        const lamina_role role = self->list[a].role;
        field = role == LAMINA_ARG_FIELD || role == LAMINA_ARG_SECOND_COMPONENT ? a : field;
        self->origins[a].is_written = false LM_WRITTEN_KEYWORDS(OR_HAS_ROLE);
        if (role == LAMINA_ARG_RESULT)
            self->origins[field].is_written = false;
    }
}

static lamina_status diffuse_copies(call *self, frame f) {
    lm_copies copies = {0};
    find_written(self);
    lamina_status status = take_copies(self, &copies);
    if (status == LAMINA_OK)
        status = lamina_diffuse_shaped(f.dt, f.layer_axis, f.has_tracers, self->count, self->list);
    if (status == LAMINA_OK)
        put_copies_back(self);
    lm_copies_free(&copies);
    return status;
}

LAMINA_API lm_fortran_status
lamina_fortran_diffuse_2(LM_ARRAY_ARGUMENTS(PARAMETER) lamina_bed_law bottom_law,
                         lm_given layer_dim, lm_given tracers LM_LATER_ARGUMENTS(LATER_PARAMETER)) {
    call self;
    frame f = {0};
    const lamina_bed_function bed_function = {bottom_law, NULL};
    LM_TRY(take_keywords(LM_ARRAY_ARGUMENTS(PASS) & bed_function,
                         &self LM_LATER_ARGUMENTS(PASS_LATER)));
    LM_TRY(read_frame(dt, q, layer_dim, tracers, &f));
    if (self.has_other_kinds)
        return diffuse_copies(&self, f);
    return lamina_diffuse_shaped(f.dt, f.layer_axis, f.has_tracers, self.count, self.list);
}

#define ABSENT(name) , NULL

/* For programs that were linked to release 0.2, whose list ends with `tracers`. */
LAMINA_API int lamina_fortran_diffuse_1(LM_ARRAY_ARGUMENTS(PARAMETER) lamina_bed_law bottom_law,
                                        const int *layer_dim, lm_given tracers) {
    const CFI_cdesc_t dimension = {
        .base_addr = (void *)layer_dim, .elem_len = sizeof(int), .type = CFI_type_int};
    return (int)lamina_fortran_diffuse_2(LM_ARRAY_ARGUMENTS(PASS) bottom_law, &dimension,
                                         tracers LM_LATER_ARGUMENTS(ABSENT));
}
