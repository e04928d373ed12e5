/* Fortran's lamina_step_column, for arguments of any kind. */
#include "descriptors.h"

#include <math.h>

enum { THICKNESS, KV, SOURCE, SINK, RATE, TARGET, INPUTS, FEW_LAYERS = 256 };

typedef struct {
    double dt, theta, bottom, surface;
    int scheme, bottom_condition, surface_condition;
    lm_given inputs[INPUTS], q;
} call;

static lamina_status check_arrays(const call *self, lm_index layers) {
    if (!lm_kind_is_real(lm_kind_of(self->q)))
        return LM_REFUSE("`q` must hold reals");
    for (int a = 0; a < INPUTS; a++) {
        if (a > KV && !lm_is_present(self->inputs[a]))
            continue;
        if ((int)lm_kind_of(self->inputs[a]) == LM_NO_KIND)
            return LM_REFUSE("the arrays must hold numbers");
        if (lm_size_of(self->inputs[a]) != layers + (a == KV) || layers > INT32_MAX)
            return LM_REFUSE(
                "`kv` needs one value more than `q`, and the other arrays as many as `q`");
    }
    return LAMINA_OK;
}

/* The step works on a copy of `q`, so the other arrays may overlap it. */
static lamina_status step(const call *self, lm_copies *copies) {
    const lm_index layers = lm_size_of(self->q);
    LM_TRY(check_arrays(self, layers));
    const double *in[INPUTS];
    for (int a = 0; a < INPUTS; a++)
        in[a] = lm_as_doubles(copies, self->inputs[a]);
    double few[FEW_LAYERS];
    double *q = layers <= FEW_LAYERS ? few : lm_copies_take(copies, layers, sizeof *q);
    if (copies->failed)
        return LM_OUT_OF_MEMORY();
    lm_pack(self->q, q);
    LM_TRY(lamina_step_column((int)layers, self->dt, self->theta, (lamina_scheme)self->scheme,
                              in[THICKNESS], in[KV], (lamina_condition)self->bottom_condition,
                              self->bottom, (lamina_condition)self->surface_condition,
                              self->surface, in[SOURCE], in[SINK], in[RATE], in[TARGET], q));
    for (lm_index k = 0; self->q->type == CFI_type_float && k < layers; k++)
        if (isgreater(fabs(q[k]), FLT_MAX))
            return LM_FAIL(LAMINA_OVERFLOW, "the result does not fit in single precision");
    lm_unpack(self->q, q);
    return LAMINA_OK;
}

LAMINA_API lm_fortran_status lamina_fortran_step_column(
    lm_given dt, lm_given theta, lm_given scheme, lm_given thickness, lm_given kv,
    lm_given bottom_condition, lm_given bottom, lm_given surface_condition, lm_given surface,
    lm_given q, lm_given source, lm_given sink, lm_given relaxation_rate,
    lm_given relaxation_target) {
    call self = {.inputs = {thickness, kv, source, sink, relaxation_rate, relaxation_target}, q};
    if (!lm_read_number(dt, &self.dt) || !lm_read_number(theta, &self.theta) ||
        !lm_read_number(bottom, &self.bottom) || !lm_read_number(surface, &self.surface))
        return LM_REFUSE("`dt`, `theta`, `bottom` and `surface` must each be a number");
    if (!lm_read_int(scheme, &self.scheme) ||
        !lm_read_int(bottom_condition, &self.bottom_condition) ||
        !lm_read_int(surface_condition, &self.surface_condition))
        return LM_REFUSE("`scheme` and the two conditions must each be one of Lamina's constants");
    lm_copies copies = {0};
    const lamina_status status = step(&self, &copies);
    lm_copies_free(&copies);
    return status;
}
