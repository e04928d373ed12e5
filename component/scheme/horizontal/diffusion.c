#include "scheme/horizontal/diffusion.h"

#include "scheme/check.h"

/* Differences below this part of a field's size are noise, which must not decide its slopes. */
#define NOISE 1e-9

static lm_index most_neighbours(const lamina_mesh *mesh) {
    lm_index most = 0;
    for (lm_index i = 0; i < mesh->owned; i++) {
        const lm_index count = mesh->graph.starts[i + 1] - mesh->graph.starts[i];
        most = count > most ? count : most;
    }
    return most;
}

void lm_horizontal_create(lm_horizontal *self, lm_pool *pool, const lm_layers *layers) {
    const lamina_mesh *mesh = layers->mesh;
    *self = (lm_horizontal){.kernel = lm_flux_kernel_for(layers->problem),
                            .kh = lm_layers_new_array(layers, pool),
                            .largest_kh = LM_NEW(pool, double, mesh->owned),
                            .reaches = lm_find_reaches(layers, pool),
                            .held = LM_NEW(pool, const lm_input *, mesh->owned),
                            .side_rates = LM_NEW(pool, double, mesh->owned)};
    self->conductances.links = LM_NEW(pool, lm_face_link, most_neighbours(mesh));
    lm_faces_create(&self->faces, pool, layers);
    if (!self->faces.level)
        return;
    const bool keeps_factors = layers->problem->horizontal_time != LM_EXPLICIT;
    self->slopes = (lm_slope_job){
        layers, .factors = keeps_factors ? lm_layers_new_array(layers, pool) : NULL,
        .slopes = lm_new_slope_lines(layers, self->reaches, pool),
        .packed = {lm_pool_padded(pool, layers->count), lm_pool_padded(pool, layers->count),
                   lm_pool_padded(pool, layers->count), lm_pool_padded(pool, layers->count)}};
    self->conductances.wedge_gains = lm_pool_padded(pool, layers->count);
    self->conductances.wedge_conductances = lm_pool_padded(pool, layers->count);
    self->wedge_starts = LM_NEW(pool, lm_index, mesh->owned + 1);
    self->shared_kv = lm_pool_reserve(pool, mesh->local * (layers->count + 1));
}

void lm_horizontal_free(lm_horizontal *self) {
    lm_pool_free(&self->wedge_pool);
}

static lamina_status gather_kh(lm_horizontal *self) {
    const lm_layers *layers = self->faces.layers;
    const lm_input *kh = &self->field->horizontal_diffusivity;
    self->conductances.kh = kh->varies ? self->kh : NULL;
    self->conductances.uniform_kh = kh->view.number;
    if (!kh->varies)
        return LAMINA_OK;
    const bool valid = lm_layers_gather(layers, kh, self->kh);
    LM_TRY(lm_agree(layers->exchange.comm,
                    valid ? LAMINA_OK : lm_check_input(layers->problem, layers->mesh, kh)));
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        self->largest_kh[i] = layers->surveys[i].greatest;
    return lm_layers_share(layers, self->kh, layers->count);
}

/* The host's arrays stay as they are during a step, and those that a law has made do not. */
static bool is_as_given(const lm_problem *problem, const lm_field *field) {
    bool found = false;
    for (int f = 0; f < problem->field_count; f++)
        found |= field == &problem->fields[f];
    return found;
}

static bool has_wedges_for(const lm_horizontal *self, const lm_field *field, bool is_explicit) {
    const lm_field *last = self->wedges_of;
    return last && is_explicit == self->wedges_are_explicit &&
           lm_same_array(&field->horizontal_diffusivity.view, &last->horizontal_diffusivity.view) &&
           lm_same_array(&field->vertical_diffusivity.view, &last->vertical_diffusivity.view) &&
           lm_same_array(&field->conductance.view, &last->conductance.view) &&
           !field->conductance.key == !last->conductance.key;
}

lamina_status lm_horizontal_update(lm_horizontal *self) {
    self->wedges_of = NULL;
    return lm_faces_update(&self->faces);
}

lamina_status lm_horizontal_prepare(lm_horizontal *self, const lm_field *field, double size,
                                    bool is_explicit) {
    const lm_layers *layers = self->faces.layers;
    self->field = field;
    self->conductances.faces = &self->faces;
    self->any_held = lm_find_held_columns(layers, field, self->held);
    self->has_open_sides = lm_has_open_sides(layers->mesh, field);
    LM_TRY(gather_kh(self));
    if (!self->faces.level)
        return LAMINA_OK;
    double most[] = {size, !has_wedges_for(self, field, is_explicit)};
    LM_TRY(lm_comm_max(layers->exchange.comm, most, 2));
    self->slopes.noise = lm_max(NOISE * most[0], 1e-250);
    self->is_like_last = most[1] == 0;
    if (self->is_like_last)
        return LAMINA_OK;
    self->wedges_of = NULL;
    LM_TRY(lm_find_wedges(self, is_explicit));
    self->wedges_of = is_as_given(layers->problem, field) ? field : NULL;
    self->wedges_are_explicit = is_explicit;
    return LAMINA_OK;
}

static lm_inflow inflow_at(const lm_horizontal *self, const lm_side *side, lm_index k) {
    return lm_side_inflow(self->faces.layers, self->field, side, k,
                          lm_horizontal_kh(self, side->column, k));
}

/* Returns the largest rate of any layer. */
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
            job->rates[at] += per_area * inflow.conductance;
        stiffest = lm_max(stiffest, per_area * inflow.conductance);
    }
    return stiffest;
}

/* Returns the largest rate that they add to any layer. */
static double add_sides(const lm_horizontal *self, const lm_flux_job *job) {
    const lamina_mesh *mesh = self->faces.layers->mesh;
    for (lm_index s = 0; s < mesh->side_count; s++)
        self->side_rates[mesh->sides[s].column] = 0;
    double stiffest = 0;
    for (const lm_side *side = mesh->sides; side < mesh->sides + mesh->side_count; side++)
        if (!lm_is_closed(lm_lateral_wall(self->field, side->tag)))
            stiffest =
                lm_max(stiffest, self->side_rates[side->column] += add_side(self, side, job));
    return stiffest;
}

double lm_horizontal_apply(const lm_horizontal *self, lm_flux_job job, bool limits) {
    const lm_index stretch = lm_stretch_length(self->faces.layers) * self->faces.layers->count;
    job.ahead[job.ahead_count++] = job.result + stretch;
    if (job.rates)
        job.ahead[job.ahead_count++] = job.rates + stretch;
    lm_flux_pass pass = lm_flux_pass_start(self, job, limits);
    while (lm_flux_pass_continue(&pass))
        pass.job.result = job.result + pass.columns.end * self->faces.layers->count;
    return pass.job.stiffest +
           (self->has_open_sides && job.task != LM_INFLOWS ? add_sides(self, &job) : 0);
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
