/* What the explicit and the implicit step share. */
#include "solver/faces/faces.h"

#include "scheme/check.h"

void lm_face_step_create(lm_face_step *self, lm_pool *pool, lm_iteration *iteration,
                         const lm_columns *columns) {
    const lm_layers *layers = iteration->layers;
    const lm_index owned = layers->mesh->owned;
    *self = (lm_face_step){.iteration = iteration,
                           .columns = columns,
                           .q = lm_layers_new_array(layers, pool),
                           .bounds = LM_NEW(pool, lm_bounds, owned),
                           .net_gain = LM_NEW(pool, double, owned),
                           .open = LM_NEW(pool, bool, owned),
                           .is_held = LM_NEW(pool, bool, owned),
                           .holders = LM_NEW(pool, const lm_input *, owned)};
    lm_horizontal_create(&self->horizontal, pool, layers);
    self->own_rate = lm_layers_new_array(layers, pool);
    if (layers->problem->horizontal_time == LM_EXPLICIT) {
        self->next = lm_layers_new_array(layers, pool);
        self->kept = lm_layers_new_array(layers, pool);
    } else {
        self->side_source = lm_layers_new_array(layers, pool);
        self->load = lm_layers_new_array(layers, pool);
        const lm_index length = lm_strip_length(layers);
        const lm_index room = (owned + length * (self->horizontal.part_count + 1)) * layers->count;
        self->strips = lm_pool_padded(pool, room);
        self->squares = LM_NEW(pool, double, owned / length + 1);
        self->old_gains = lm_layers_new_array(layers, pool);
        self->change = lm_layers_new_array(layers, pool);
    }
}

lamina_status lm_face_step_start(lm_face_step *self, int index, const lm_field *field,
                                 const lm_input *values, lm_scheme scheme) {
    const lm_layers *layers = self->iteration->layers;
    self->field = field;
    self->index = index;
    self->scheme = scheme;
    self->brought = 0;
    /* A limiter would turn a NaN into a number. The message names the host's own values. */
    const lm_input *given = &layers->problem->fields[index].values;
    const bool valid = lm_layers_gather(layers, values, self->q);
    LM_TRY(lm_agree(layers->exchange.comm,
                    valid ? LAMINA_OK : lm_check_input(layers->problem, layers->mesh, given)));
    double size = 0;
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        self->bounds[i] = (lm_bounds){layers->surveys[i].least, layers->surveys[i].greatest};
        if (layers->wet[i])
            size = lm_max(lm_max(-self->bounds[i].low, self->bounds[i].high), size);
    }
    LM_TRY(lm_layers_share(layers, self->q, layers->count));
    return lm_horizontal_prepare(&self->horizontal, field, size);
}

double lm_hold_columns(const lm_face_step *self, double part, double *x) {
    const lm_layers *layers = self->iteration->layers;
    lm_sum added = {0};
    for (lm_index i = 0; self->horizontal.any_held && i < layers->mesh->owned; i++) {
        const lm_input *value = self->horizontal.held[i];
        for (lm_index k = layers->given[i].low, at = i * layers->count + k;
             value && k < layers->given[i].high; k++, at++) {
            const double old = x[at];
            x[at] = (1 - part) * old + part * lm_read(&value->view, i, k);
            lm_sum_add(&added, layers->weight[i] * layers->thickness[at] * (x[at] - old));
        }
    }
    return lm_sum_value(added);
}

double lm_write_held_columns(const lm_face_step *self, int index) {
    const lm_layers *layers = self->iteration->layers;
    const lm_field *field = &layers->problem->fields[index];
    const lm_array *result = &field->values.view;
    const bool any = lm_find_held_columns(layers, field, self->holders);
    lm_sum added = {0};
    for (lm_index i = 0; any && i < layers->mesh->owned; i++) {
        const lm_input *value = self->holders[i];
        for (lm_index k = layers->given[i].low; value && k < layers->given[i].high; k++) {
            lm_sum_add(&added, layers->weight[i] * layers->thickness[i * layers->count + k] *
                                   (lm_read(&value->view, i, k) - lm_read(result, i, k)));
            lm_write_at(result, lm_offset(result, i, 0, k), lm_read(&value->view, i, k));
        }
    }
    return lm_sum_value(added);
}
