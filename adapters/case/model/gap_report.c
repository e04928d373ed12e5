/* Naming the file's variable whose missing values the library met. */
#include "model/model.h"

#include <math.h>

/* A column whose thickness is missing may be wet. */
static bool may_be_wet(const model *self, int64_t i) {
    bool wet = false;
    for (int k = 0; k < self->data.layer_count; k++)
        wet |= active_thickness(self, i, k) != 0;
    return wet;
}

/* One that the library samples as a function has no array to look at. */
static bool has_no_number(const model *self, const bound_input *input, int64_t i) {
    const int count = points_at(&self->data, input->location);
    bool found = !input->values;
    for (int k = 0; !found && k < count; k++)
        found = isnan(input->values[i * count + k]);
    return found;
}

static bool is_missing(const model *self, const datum *item, int64_t column) {
    return item->gaps > 0 &&
           isnan(item->at_nodes ? item->at_nodes[column]
                                : interpolate(&item->table, self->data.t, column));
}

static lamina_status check_input(const model *self, const bound_input *input) {
    for (int64_t i = 0; input->source && i < self->part.count; i++) {
        const int64_t column = self->part.ids[i];
        for (int p = 0; p < input->source->plan_length; p++) {
            const datum *item = input->source->plan[p];
            if (is_missing(self, item, column) && has_no_number(self, input, i) &&
                may_be_wet(self, i))
                return FAIL(LAMINA_BAD_DATA,
                            "%s. The variable '%s' of %s is missing in column %lld, where %s needs "
                            "it, and has %lld missing values in all",
                            lamina_error_message(),
                            lamina_entry_text(lamina_entry_find(item->entry, "variable")),
                            self->whole.file, (long long)column, input->key, (long long)item->gaps);
        }
    }
    return LAMINA_OK;
}

static lamina_status check_inputs(const model *self) {
    const bound_input *geometry[] = GEOMETRY_OF(self);
    for (int g = 0; g < GEOMETRY_COUNT; g++)
        TRY(check_input(self, geometry[g]));
    for (int i = 0; i < self->input_count; i++)
        TRY(check_input(self, &self->inputs[i]));
    return LAMINA_OK;
}

lamina_status explain_failure(const model *self, lamina_status status) {
    if (status == LAMINA_BAD_DATA)
        (void)first_failure(check_inputs(self));
    return status;
}
