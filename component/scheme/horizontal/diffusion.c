#include "scheme/horizontal/diffusion.h"

/* Differences below this part of a field's size are noise, which must not decide its shares. */
#define NOISE 1e-9

static lm_diffusivity new_diffusivity(const lm_layers *layers, lm_pool *pool) {
    return (lm_diffusivity){.values = lm_layers_new_array(layers, pool),
                            .largest = LM_NEW(pool, double, layers->mesh->owned)};
}

static bool has_neutral_fields(const lm_problem *problem) {
    for (int f = 0; f < problem->field_count; f++)
        if (lm_is_neutral(&problem->fields[f]))
            return true;
    return false;
}

void lm_horizontal_create(lm_horizontal *self, lm_pool *pool, const lm_layers *layers) {
    const lamina_mesh *mesh = layers->mesh;
    *self = (lm_horizontal){.kernel = lm_flux_kernel_for(layers->problem),
                            .kh = new_diffusivity(layers, pool),
                            .held = LM_NEW(pool, const lm_input *, mesh->owned)};
    self->conductances.faces = &self->faces;
    lm_faces_create(&self->faces, pool, layers);
    if (has_neutral_fields(layers->problem)) {
        self->neutral_kh = new_diffusivity(layers, pool);
        lm_surfaces_create(&self->surfaces, pool, &self->faces);
    }
    lm_create_parts(self, pool);
    if (layers->problem->horizontal_time == LM_EXPLICIT && !mesh->cells)
        self->allowed =
            (lm_allowances){lm_layers_new_array(layers, pool), lm_layers_new_array(layers, pool)};
    if (!self->faces.level)
        return;
    self->wedge_starts = LM_NEW(pool, lm_index, mesh->owned + 1);
    self->shared_kv = lm_pool_reserve(pool, mesh->local * (layers->count + 1));
}

void lm_horizontal_free(lm_horizontal *self) {
    lm_pool_free(&self->wedge_pool);
    lm_surfaces_free(&self->surfaces);
}

static lamina_status gather_kh(const lm_layers *layers, const lm_input *given, lm_diffusivity *kh) {
    kh->varies = given->varies;
    kh->uniform = given->view.number;
    if (!kh->varies)
        return LAMINA_OK;
    LM_TRY(lm_layers_read(layers, given, kh->values));
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        kh->largest[i] = layers->surveys[i].greatest;
    return LAMINA_OK;
}

/* The wedges take the host's own kv, unless a law of the shear adds to it within the step. */
static bool has_changing_wedges(const lm_problem *problem, const lm_field *field) {
    return problem->horizontal == LM_LEVEL && problem->horizontal_time == LM_IMPLICIT &&
           field->is_sheared;
}

bool lm_have_same_conductances(const lm_problem *problem, const lm_field *a, const lm_field *b) {
    const bool same_kv =
        lm_same_array(&a->vertical_diffusivity.view, &b->vertical_diffusivity.view) &&
        lm_same_array(&a->conductance.view, &b->conductance.view) &&
        !a->conductance.key == !b->conductance.key;
    return lm_same_array(&a->horizontal_diffusivity.view, &b->horizontal_diffusivity.view) &&
           lm_same_array(&a->neutral_diffusivity.view, &b->neutral_diffusivity.view) &&
           lm_is_neutral(a) == lm_is_neutral(b) && (same_kv || problem->horizontal != LM_LEVEL) &&
           !has_changing_wedges(problem, a) && !has_changing_wedges(problem, b);
}

lamina_status lm_find_conductances(lm_horizontal *self, const lm_field *field) {
    LM_TRY(gather_kh(self->faces.layers, &field->horizontal_diffusivity, &self->kh));
    LM_TRY(gather_kh(self->faces.layers, &field->neutral_diffusivity, &self->neutral_kh));
    self->conductances.kh = self->kh.varies ? self->kh.values : NULL;
    self->conductances.uniform_kh = self->kh.uniform;
    self->is_neutral = lm_is_neutral(field);
    return self->faces.level && !has_changing_wedges(self->faces.layers->problem, field)
               ? lm_find_wedges(self, field)
               : LAMINA_OK;
}

lamina_status lm_horizontal_prepare(lm_horizontal *self, const lm_field *field, double size) {
    const lm_layers *layers = self->faces.layers;
    self->field = field;
    self->any_held = lm_find_held_columns(layers, field, self->held);
    self->has_open_sides = lm_has_open_sides(layers->mesh, field);
    if (!lm_has_profiles(self))
        return LAMINA_OK;
    LM_TRY(lm_comm_max(layers->exchange.comm, &size, 1));
    self->noise = lm_max(NOISE * size, 1e-250);
    return has_changing_wedges(layers->problem, field) ? lm_find_wedges(self, field) : LAMINA_OK;
}

static lm_inflow inflow_at(const lm_horizontal *self, const lm_side *side, lm_index k) {
    return lm_side_inflow(self->faces.layers, self->field, side, k,
                          lm_horizontal_kh(self, side->column, k));
}

/* Returns the largest rate of any layer, with all that it had before. */
static double add_side(const lm_horizontal *self, const lm_side *side, const lm_flux_job *job) {
    const lm_layers *layers = self->faces.layers;
    const lm_index i = side->column;
    const double per_area = 1 / layers->weight[i];
    double stiffest = 0;
    for (lm_index k = layers->active[i].low, at = i * layers->count + k; k < layers->active[i].high;
         k++, at++) {
        const lm_inflow inflow = inflow_at(self, side, k);
        job->result[at] += job->scale * per_area *
                           (inflow.flux + inflow.conductance * (inflow.value - job->x[at]));
        if (job->rates)
            stiffest = lm_max(stiffest, job->rates[at] += per_area * inflow.conductance);
    }
    return stiffest;
}

double lm_horizontal_apply(const lm_horizontal *self, lm_flux_job job) {
    const lm_layers *layers = self->faces.layers;
    double stiffest = lm_pass_all_parts(self, job);
    const bool adds_sides = self->has_open_sides && job.task != LM_INFLOWS;
    for (lm_index s = 0; adds_sides && s < layers->mesh->side_count; s++)
        if (!lm_is_closed(lm_lateral_wall(self->field, layers->mesh->sides[s].tag)))
            stiffest = lm_max(stiffest, add_side(self, &layers->mesh->sides[s], &job));
    return stiffest;
}

double lm_horizontal_inflow(const lm_horizontal *self, const double *base, const double *change) {
    const lm_layers *layers = self->faces.layers;
    lm_sum sum = {0};
    for (lm_index s = 0; self->has_open_sides && s < layers->mesh->side_count; s++)
        lm_sum_add(&sum, lm_horizontal_side_inflow(self, &layers->mesh->sides[s], base, change));
    return lm_sum_value(sum);
}

double lm_horizontal_side_inflow(const lm_horizontal *self, const lm_side *side, const double *base,
                                 const double *change) {
    const lm_layers *layers = self->faces.layers;
    const lm_range active = layers->active[side->column];
    double sum = 0;
    for (lm_index k = active.low, at = side->column * layers->count + k; k < active.high;
         k++, at++) {
        const lm_inflow inflow = inflow_at(self, side, k);
        sum += layers->thickness[at] *
               (inflow.flux +
                inflow.conductance * ((inflow.value - base[at]) - (change ? change[at] : 0)));
    }
    return sum;
}
