#include "scheme/reduction.h"

#include "scheme/check.h"
#include "scheme/column/conversions.h"
#include "scheme/column/drag.h"

static double per_column(const lm_input *input, lm_index column) {
    return lm_read(&input->view, column, 0);
}

static bool depends_on_speed(const lm_wall *wall) {
    return wall->quadratic_drag.key || wall->roughness.key;
}

bool lm_is_nonlinear(const lm_field *field, bool steady) {
    const lm_wall *walls = field->walls;
    return field->viscosity.law || lm_has_any_law(&field->material) ||
           (steady &&
            (depends_on_speed(&walls[LM_BOTTOM]) || depends_on_speed(&walls[LM_SURFACE])));
}

static double downward_velocity(const lm_field *field, lm_index column, lm_index k) {
    return lm_read(&field->settling_velocity.view, column, k) -
           lm_read(&field->vertical_velocity.view, column, k);
}

double lm_deposition(const lm_field *field, lm_index column, lm_range active) {
    return field->depositing ? lm_max(0, downward_velocity(field, column, active.low)) : 0;
}

static lm_range water_of(const lm_reduction *self, lm_index i) {
    const lm_layers *layers = self->layers;
    return layers->has_empties[i] ? lm_water_in(layers, i, layers->active[i]) : layers->active[i];
}

static double linear_drag(const lm_reduction *self, int wall, lm_index i) {
    return per_column(&self->given->walls[wall].drag, i) +
           (wall == LM_BOTTOM ? lm_deposition(self->given, i, self->layers->active[i]) : 0);
}

/* From centre to centre, or from a wall to the outer centre. */
static double own_distance(const lm_layers *layers, lm_index i, lm_index k) {
    const double *h = layers->thickness + i * layers->count;
    return 0.5 *
           ((k > layers->active[i].low ? h[k - 1] : 0) + (k < layers->active[i].high ? h[k] : 0));
}

static bool has_entry(const lm_input *input, lm_range layers, lm_index k) {
    return input->location != LAMINA_AT_INNER_INTERFACES || (k > layers.low && k < layers.high);
}

void lm_read_diffusivity(const lm_reduction *self, lm_index column, double *kv) {
    const lm_field *field = self->given;
    const lm_input *given =
        field->conductance.key ? &field->conductance : &field->vertical_diffusivity;
    const lm_range active = self->layers->active[column];
    for (lm_index k = active.low; k <= active.high; k++) {
        const double own = own_distance(self->layers, column, k);
        kv[k] = has_entry(given, active, k) ? lm_read(&given->view, column, k) : 0;
        if (field->conductance.key)
            kv[k] = lm_kv_of_conductance(kv[k], own);
        else if (field->distance.key && has_entry(&field->distance, active, k))
            kv[k] = lm_kv_over(kv[k], lm_read(&field->distance.view, column, k), own);
    }
    if (!has_entry(given, active, active.low) && active.high - active.low > 1) {
        kv[active.low] = kv[active.low + 1];
        kv[active.high] = kv[active.high - 1];
    }
}

void lm_fit_diffusivity(const lm_reduction *self, lm_index column, double *kv) {
    const lm_input *velocity = &self->given->settling_velocity;
    const lm_range active = self->layers->active[column];
    for (lm_index k = active.low + 1; velocity->key && k < active.high; k++)
        kv[k] = lm_fitted_kv(kv[k], lm_read(&velocity->view, column, k),
                             own_distance(self->layers, column, k));
}

/* Points an input at an array of the library's own, with its usual count of values per column. */
static lamina_status replace(const lm_reduction *self, lm_input *input, lamina_location location,
                             double **array) {
    const lm_index count = lm_values_per_column(self->problem, location);
    if (!*array)
        *array = LM_NEW(self->pool, double, (self->mesh->owned * count));
    input->varies = true;
    input->location = location;
    input->view = lm_doubles(*array, count, 1);
    return *array ? LAMINA_OK : LM_OUT_OF_MEMORY();
}

static lamina_status apply_stress(const lm_reduction *self, int component, int wall) {
    const lm_wall *given = &self->given[component].walls[wall];
    lm_effective *out = self->effective + component;
    LM_TRY(replace(self, &out->field.walls[wall].flux, LAMINA_AT_BED, &out->stress_flux[wall]));
    for (lm_index i = 0; i < self->mesh->owned; i++) {
        const double density = per_column(&given->density, i);
        if (!(density > 0 && density <= DBL_MAX) && lm_column_is_wet(self->problem, i))
            return lm_bad_value(self->problem, self->mesh, &given->density, i, 0, density,
                                "finite and positive");
        out->stress_flux[wall][i] =
            per_column(&given->flux, i) + per_column(&given->stress, i) / density;
    }
    return LAMINA_OK;
}

lamina_status lm_start_effective(const lm_reduction *self, const lm_input *values) {
    for (int c = 0; c < self->given->component_count; c++) {
        lm_field *field = &self->effective[c].field;
        *field = self->given[c];
        if (values) {
            field->values = values[c];
            field->content = false;
        }
        if (self->only_vertical) {
            field->horizontal_diffusivity = (lm_input){.location = LAMINA_AT_LAYERS};
            field->lateral = (lm_lateral){.wall.kind = LM_WALL_FLUX};
        }
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            if (field->walls[wall].stress.key)
                LM_TRY(apply_stress(self, c, wall));
    }
    return LAMINA_OK;
}

lamina_status lm_read_old_values(const lm_reduction *self, lm_input values[LM_MAX_COMPONENTS]) {
    const lm_layers *layers = self->layers;
    for (int c = 0; c < self->given->component_count; c++) {
        values[c] = self->given[c].values;
        if (!self->given->content || self->scheme.mass == 0)
            continue;
        LM_TRY(replace(self, &values[c], LAMINA_AT_LAYERS, &self->effective[c].values));
        for (lm_index i = 0; i < self->mesh->owned; i++)
            for (lm_index k = layers->given[i].low, at = i * layers->count + k;
                 k < layers->given[i].high; k++, at++)
                self->effective[c].values[at] = lm_value_of_content(
                    lm_read(&self->given[c].values.view, i, k), layers->thickness[at]);
    }
    return LAMINA_OK;
}

lamina_status lm_start_from_values(const lm_reduction *self) {
    lm_input values[LM_MAX_COMPONENTS] = {0};
    LM_TRY(lm_read_old_values(self, values));
    return lm_start_effective(self, values);
}

/* A loss in proportion to q' = (u - (1 - theta) q) / theta is a larger one for u, and a gain. */
typedef struct {
    double loss, gain;
} split_loss;

static split_loss of_new_value(lm_scheme scheme, double loss, double q) {
    return (split_loss){loss / scheme.theta,
                        scheme.theta < 1 ? loss * (1 / scheme.theta - 1) * q : 0};
}

static lamina_status reduce_sinks(const lm_reduction *self, int component) {
    const lm_field *given = self->given + component;
    lm_effective *out = self->effective + component;
    LM_TRY(replace(self, &out->field.sink, LAMINA_AT_LAYERS, &self->effective->sink));
    LM_TRY(replace(self, &out->field.source, LAMINA_AT_LAYERS, &out->source));
    out->field.relaxation_rate = out->field.relaxation_target = (lm_input){0};
    out->field.implicit_sinks = false;
    for (lm_index i = 0; i < self->mesh->owned; i++) {
        const lm_range active = self->layers->active[i];
        for (lm_index k = active.low, at = i * self->layers->count + k; k < active.high;
             k++, at++) {
            const double rate = lm_read(&given->relaxation_rate.view, i, k);
            split_loss sink = {lm_read(&given->sink.view, i, k) + rate, 0};
            if (given->implicit_sinks)
                sink =
                    of_new_value(self->scheme, sink.loss, lm_read(&out->field.values.view, i, k));
            self->effective->sink[at] = sink.loss;
            out->source[at] = lm_read(&given->source.view, i, k) + sink.gain +
                              rate * lm_read(&given->relaxation_target.view, i, k);
        }
    }
    return LAMINA_OK;
}

/* Where a nonlinear iteration fills the drag, the components share it. */
static lamina_status reduce_wall(const lm_reduction *self, int component, int wall,
                                 bool nonlinear) {
    lm_effective *out = self->effective + component;
    lm_wall *reduced = &out->field.walls[wall];
    const lm_wall given = *reduced;
    reduced->quadratic_drag = reduced->roughness = reduced->patankar_flux = (lm_input){0};
    LM_TRY(replace(self, &reduced->drag, LAMINA_AT_BED,
                   &(nonlinear ? self->effective : out)->drag[wall]));
    if (nonlinear && wall == LM_BOTTOM && lm_slides(&self->given->material)) {
        reduced->kind = LM_WALL_ROBIN;
        return replace(self, &reduced->coefficient, LAMINA_AT_BED,
                       &self->effective->bed_coefficient);
    }
    if (nonlinear)
        return LAMINA_OK;
    LM_TRY(replace(self, &reduced->flux, LAMINA_AT_BED, &out->flux[wall]));
    for (lm_index i = 0; i < self->mesh->owned; i++) {
        if (!self->layers->wet[i])
            continue;
        const double q =
            lm_read(&out->field.values.view, i, lm_wall_layer(water_of(self, i), wall));
        const double patankar = per_column(&given.patankar_flux, i);
        const split_loss late =
            of_new_value(self->scheme,
                         (given.patankar_flux.key ? lm_patankar_drag(patankar, q) : 0) +
                             (self->found_drags[wall] ? self->found_drags[wall][i] : 0),
                         q);
        out->drag[wall][i] = linear_drag(self, wall, i) + late.loss;
        out->flux[wall][i] = per_column(&given.flux, i) + lm_max(patankar, 0) + late.gain;
    }
    return LAMINA_OK;
}

/* A wall's entry holds through the empty layers there. */
static void fill_flux(const lm_layers *layers, const lm_input *flux, lm_index i, double *column) {
    const lm_range given = layers->given[i];
    const lm_range water = layers->active[i];
    for (lm_index k = given.low; given.high > 0 && k <= given.high; k++) {
        const lm_index from = k <= water.low ? given.low : k >= water.high ? given.high : k;
        column[k] = has_entry(flux, given, from) ? lm_read(&flux->view, i, from) : 0;
    }
}

/* The drift becomes one downward velocity, and both it and the explicit flux get all entries. */
static lamina_status reduce_transport(const lm_reduction *self, int component) {
    const lm_field *given = self->given + component;
    lm_effective *out = self->effective + component;
    const lm_input *flux = &given->interface_flux;
    const bool fills_flux = flux->location == LAMINA_AT_INNER_INTERFACES || flux->varies;
    if (given->vertical_velocity.key) {
        LM_TRY(replace(self, &out->field.settling_velocity, LAMINA_AT_INTERFACES, &out->drift));
        out->field.vertical_velocity.view = lm_number(0);
        out->field.vertical_velocity.varies = false;
    }
    if (fills_flux)
        LM_TRY(
            replace(self, &out->field.interface_flux, LAMINA_AT_INTERFACES, &out->interface_flux));
    for (lm_index i = 0; (fills_flux || given->vertical_velocity.key) && i < self->mesh->owned;
         i++) {
        const lm_range active = self->layers->active[i];
        for (lm_index k = active.low, at = i * (self->layers->count + 1) + k;
             active.high > 0 && k <= active.high; k++, at++) {
            const bool inner = k > active.low && k < active.high;
            if (given->vertical_velocity.key)
                out->drift[at] = inner || (k == active.low && given->depositing)
                                     ? downward_velocity(given, i, k)
                                     : 0;
        }
        if (fills_flux)
            fill_flux(self->layers, flux, i, out->interface_flux + i * (self->layers->count + 1));
    }
    return LAMINA_OK;
}

static bool has_own_diffusivity(const lm_field *field) {
    return field->settling_velocity.key || field->distance.key || field->conductance.key ||
           field->vertical_diffusivity.location == LAMINA_AT_INNER_INTERFACES;
}

static bool has_own_sinks(const lm_field *field) {
    return field->relaxation_rate.key || field->implicit_sinks ||
           field->material.of[LM_SIDE_FRICTION];
}

static bool has_own_drag(const lm_field *field, int wall) {
    return depends_on_speed(&field->walls[wall]) || field->walls[wall].patankar_flux.key ||
           (wall == LM_BOTTOM && field->depositing);
}

bool lm_needs_reducing(const lm_field *field) {
    return has_own_diffusivity(field) || has_own_sinks(field) || has_own_drag(field, LM_BOTTOM) ||
           has_own_drag(field, LM_SURFACE) || lm_is_nonlinear(field, false);
}

static lamina_status reduce_component(const lm_reduction *self, int component, bool nonlinear) {
    const lm_field *given = self->given + component;
    lm_field *field = &self->effective[component].field;
    field->is_reduced = true;
    field->distance = field->conductance = (lm_input){0};
    if (has_own_sinks(given))
        LM_TRY(reduce_sinks(self, component));
    if (nonlinear || has_own_diffusivity(given))
        LM_TRY(replace(self, &field->vertical_diffusivity, LAMINA_AT_INTERFACES,
                       &self->effective->kv));
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (nonlinear || has_own_drag(given, wall))
            LM_TRY(reduce_wall(self, component, wall, nonlinear));
    return reduce_transport(self, component);
}

lamina_status lm_reduce(const lm_reduction *self) {
    const bool nonlinear = lm_is_nonlinear(self->given, self->scheme.mass == 0);
    for (int c = 0; c < self->given->component_count; c++)
        LM_TRY(reduce_component(self, c, nonlinear));
    for (lm_index i = 0; !nonlinear && has_own_diffusivity(self->given) && i < self->mesh->owned;
         i++) {
        double *kv = self->effective->kv + i * (self->layers->count + 1);
        if (!self->layers->wet[i])
            continue;
        lm_read_diffusivity(self, i, kv);
        lm_fit_diffusivity(self, i, kv);
    }
    return LAMINA_OK;
}
