/* Why an instance's sweep failed, by its keys and the mesh's ids. */
#include "solver/columns/columns.h"

#include "scheme/check.h"
#include "solver/sweep/bad_values.h"

#include <inttypes.h>

typedef struct {
    lm_checked_column at; /* first, so that a complaint finds the rest */
    const lm_columns *columns;
} column;

static lamina_status complain(const lm_checked_column *at, const lm_array *array, lm_index k,
                              const char *expected) {
    const lm_columns *self = ((const column *)at)->columns;
    return lm_bad_value(self->problem, self->mesh, (const lm_input *)array, at->i, k,
                        lm_read(array, at->i, k), expected);
}

lamina_status lm_columns_check_active_layers(const lm_columns *self) {
    const lm_sweep sweep = lm_columns_sweep(self, (lm_scheme){0}, self->problem->fields);
    const lamina_mesh *mesh = self->mesh;
    for (lm_index i = 0, active[2]; lm_is_ranged(self->problem) && i < mesh->owned; i++) {
        const lm_array *bad =
            mesh->masked && mesh->masked[i] ? NULL : lm_read_active_layers(&sweep, i, 0, active);
        if (bad)
            return lm_bad_value(self->problem, mesh, (const lm_input *)bad, i, 0,
                                lm_read(bad, i, 0),
                                "a layer's number, counted from layers.index_base");
    }
    return LAMINA_OK;
}

/* The coupled paths may read the coefficients of empty layers too, so none is left out. */
lamina_status lm_columns_check(const lm_columns *self, lm_scheme scheme, int index) {
    const lm_field *field = &self->problem->fields[index];
    const lm_sweep sweep = lm_columns_sweep(self, scheme, field);
    lm_tracer tracer = lm_columns_tracer(self, index, field);
    tracer.values = scheme.mass > 0 ? tracer.values : NULL;
    tracer.material = &field->material; /* a host's viscosity has no law there, but reads it */
    for (lm_index i = 0; i < self->mesh->owned; i++) {
        const lm_range wet = lm_wet_layers(self->problem, i);
        const column c = {
            {&sweep, i, 0, {wet.low, wet.high - 1}, {wet.low, wet.high - 1}, complain}, self};
        if (wet.high > 0)
            LM_TRY(lm_check_tracer(&c.at, &tracer));
    }
    return lm_check_unswept_inputs(self->problem, self->mesh, field);
}

lamina_status lm_columns_judge(const lm_columns *self, lm_sweep_outcome outcome) {
    if (!outcome.failed)
        return LAMINA_OK;
    const lm_field *field = &self->problem->fields[outcome.tracer];
    const lm_input *law = &field->parameters[LM_RESISTANCE];
    const int64_t id = self->mesh->ids[outcome.i];
    if (outcome.law_failed)
        return LM_FAIL(LAMINA_BAD_DATA,
                       "%s: the law '%s' failed in column %" PRId64
                       ", or its stress is negative or not finite",
                       law->key, law->name, id);
    if (outcome.unconverged)
        return LM_FAIL(LAMINA_NOT_CONVERGED,
                       "%s: the nonlinear iteration did not converge in column %" PRId64
                       " after %d iterations; " LM_NONLINEAR_ADVICE,
                       field->values.key, id, self->problem->max_nonlinear_iterations);
    return lm_overflow(self->mesh, field, outcome.i);
}
