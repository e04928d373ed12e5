#include "scheme/laws.h"

#include "scheme/check.h"
#include "scheme/vanished.h"

#define VON_KARMAN 0.4

static double per_column(const lm_input *input, lm_index column) {
    return *lm_at(input->view, column, 0);
}

static bool depends_on_speed(const lm_wall *wall) {
    return wall->quadratic_drag.key || wall->roughness.key || wall->friction.key;
}

bool lm_is_nonlinear(const lm_field *field, bool steady) {
    const lm_wall *walls = field->walls;
    return field->rheology.given || field->viscosity.law || walls[LM_BOTTOM].friction.key ||
           (steady &&
            (depends_on_speed(&walls[LM_BOTTOM]) || depends_on_speed(&walls[LM_SURFACE])));
}

double lm_deposition(const lm_field *field, lm_index column, lm_range active) {
    if (field->settling.bed != LM_DEPOSITING)
        return 0;
    return lm_max(0, *lm_at(field->settling.velocity.view, column, active.low));
}

/* For the speed half a layer from the wall: (kappa / ln(1 + z / z0))^2. */
static double log_law(double thickness, double roughness) {
    const double ratio = VON_KARMAN / lm_max(log1p(0.5 * thickness / roughness), 1e-6);
    return roughness > 0 ? ratio * ratio : 0;
}

double lm_wall_drag(const lm_laws *laws, int wall, lm_index column, double speed) {
    const lm_wall *given = &laws->given->walls[wall];
    const lm_view thickness = laws->problem->thickness.view;
    const lm_range active = lm_active_layers(laws->problem, column);
    double quadratic = per_column(&given->quadratic_drag, column);
    if (given->roughness.key)
        quadratic += log_law(*lm_at(thickness, column, lm_wall_layer(active, wall)),
                             per_column(&given->roughness, column));
    double drag = per_column(&given->drag, column) + quadratic * speed;
    for (lm_index k = active.low; given->friction.key && k < active.high; k++)
        drag += per_column(&given->friction, column) * per_column(&laws->given->gravity, column) *
                *lm_at(thickness, column, k) / speed;
    return wall == LM_BOTTOM ? drag + lm_deposition(laws->given, column, active) : drag;
}

/* mu(I) = mu_s + (mu_2 - mu_s) I / (I_0 + I), with I = shear d / sqrt(packing g depth). */
double lm_granular_viscosity(const lm_field *field, lm_index column, double depth, double shear) {
    const lm_rheology *law = &field->rheology;
    const double pressure = per_column(&field->gravity, column) * depth;
    const double moving = shear * law->diameter;
    const double fraction = moving / (law->inertial_scale * sqrt(law->packing * pressure) + moving);
    return (law->static_friction + (law->limit_friction - law->static_friction) * fraction) *
           pressure / shear;
}

/* Exponential fitting is upwinding plus diffusion by kv Pe / (exp(Pe) - 1). */
static double fitted(double kv, double transport) {
    if (transport == 0 || kv == 0)
        return kv;
    return transport / expm1(transport / kv);
}

void lm_fit_diffusivity(const lm_laws *laws, lm_index column, double *kv) {
    const lm_field *field = laws->given;
    if (!lm_is_transported(field))
        return;
    const lm_range active = lm_active_layers(laws->problem, column);
    const lm_view h = laws->problem->thickness.view;
    const lm_view velocity = field->settling.velocity.view;
    lm_index run = active.low; /* where the vanished layers below interface k start */
    for (lm_index k = active.low + 1; k < active.high; k++) {
        const double below = *lm_at(h, column, k - 1);
        const double above = *lm_at(h, column, k);
        kv[k] = fitted(kv[k], fabs(*lm_at(velocity, column, k)) * 0.5 * (below + above));
        /* What is carried into a run of vanished layers must have a way out of it. */
        if (!lm_vanished(below))
            run = k;
        else if (lm_vanished(above))
            kv[k] = lm_max(kv[k], LM_NO_RESISTANCE);
        else if (kv[k] < LM_GAP && (run == active.low || kv[run] < LM_GAP))
            kv[run > active.low && *lm_at(velocity, column, run) < 0 ? run : k] = LM_NO_RESISTANCE;
    }
    if (run > active.low && lm_vanished(*lm_at(h, column, active.high - 1)) && kv[run] < LM_GAP)
        kv[run] = LM_NO_RESISTANCE;
}

/* Points an input at an array of the library's own, with its usual count of values per column. */
static lamina_status replace(const lm_laws *laws, lm_input *input, lamina_location location,
                             double **array) {
    const lm_index count = lm_values_per_column(laws->problem, location);
    if (!*array)
        *array = LM_NEW(laws->pool, double, (laws->mesh->owned * count));
    input->name = "derived";
    input->view = (lm_view){*array, count, 1};
    return *array ? LAMINA_OK : LM_OUT_OF_MEMORY();
}

static lamina_status apply_relaxation(const lm_laws *laws, int component) {
    const lm_field *given = laws->given + component;
    lm_effective *out = laws->effective + component;
    LM_TRY(replace(laws, &out->field.sink, LAMINA_AT_LAYERS, &laws->effective->sink));
    LM_TRY(replace(laws, &out->field.source, LAMINA_AT_LAYERS, &out->source));
    for (lm_index i = 0; i < laws->mesh->owned; i++) {
        const lm_range active = lm_active_layers(laws->problem, i);
        for (lm_index k = active.low; k < active.high; k++) {
            const double rate = *lm_at(given->relaxation.rate.view, i, k);
            *lm_at(out->field.sink.view, i, k) = *lm_at(given->sink.view, i, k) + rate;
            *lm_at(out->field.source.view, i, k) =
                *lm_at(given->source.view, i, k) +
                rate * *lm_at(given->relaxation.target.view, i, k);
        }
    }
    return LAMINA_OK;
}

static lamina_status apply_stress(const lm_laws *laws, int component, int wall) {
    const lm_wall *given = &laws->given[component].walls[wall];
    lm_effective *out = laws->effective + component;
    LM_TRY(replace(laws, &out->field.walls[wall].flux, LAMINA_AT_BED, &out->flux[wall]));
    for (lm_index i = 0; i < laws->mesh->owned; i++) {
        const double density = per_column(&given->density, i);
        if (!(density > 0 && density <= DBL_MAX) && lm_column_is_wet(laws->problem, i))
            return lm_bad_value(laws->problem, laws->mesh, &given->density, i, 0, density,
                                "finite and positive");
        out->flux[wall][i] = per_column(&given->flux, i) + per_column(&given->stress, i) / density;
    }
    return LAMINA_OK;
}

static lamina_status apply_drag(const lm_laws *laws, int wall) {
    const lm_wall *given = &laws->given->walls[wall];
    const lm_input *parts[] = {&given->drag, &given->quadratic_drag, &given->roughness};
    for (size_t p = 0; p < sizeof parts / sizeof(void *); p++)
        LM_TRY(lm_check_input(laws->problem, laws->mesh, parts[p]));
    for (lm_index i = 0; i < laws->mesh->owned; i++) {
        const lm_range active = lm_active_layers(laws->problem, i);
        if (active.high == 0)
            continue;
        double squares = 0;
        for (int c = 0; depends_on_speed(given) && c < laws->given->component_count; c++) {
            const double u = *lm_at(laws->given[c].values.view, i, lm_wall_layer(active, wall));
            squares += u * u;
        }
        laws->effective->drag[wall][i] = lm_wall_drag(laws, wall, i, sqrt(squares));
    }
    return LAMINA_OK;
}

static void apply_fitting(const lm_laws *laws) {
    for (lm_index i = 0; i < laws->mesh->owned; i++) {
        const lm_range edges =
            lm_entries_of(lm_active_layers(laws->problem, i), LAMINA_AT_INTERFACES);
        double *kv = lm_at(laws->effective->field.vertical_diffusivity.view, i, 0);
        for (lm_index k = edges.low; k < edges.high; k++)
            kv[k] = *lm_at(laws->given->vertical_diffusivity.view, i, k);
        lm_fit_diffusivity(laws, i, kv);
    }
}

static bool has_derived_drag(const lm_field *field, int wall) {
    return depends_on_speed(&field->walls[wall]) ||
           (wall == LM_BOTTOM && field->settling.bed == LM_DEPOSITING);
}

static lamina_status prepare_component(const lm_laws *laws, int component, bool nonlinear) {
    const lm_field *given = laws->given + component;
    lm_effective *shared = laws->effective;
    lm_field *field = &laws->effective[component].field;
    *field = *given;
    /* Sums and exponentials could hide a bad value from the solvers' own checks. */
    if (given->relaxation.rate.key || lm_is_transported(given))
        LM_TRY(lm_check_field(laws->problem, laws->mesh, given, laws->steady));
    if (given->relaxation.rate.key)
        LM_TRY(apply_relaxation(laws, component));
    if (nonlinear || lm_is_transported(given))
        LM_TRY(replace(laws, &field->vertical_diffusivity, LAMINA_AT_INTERFACES, &shared->kv));
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        if (given->walls[wall].stress.key)
            LM_TRY(apply_stress(laws, component, wall));
        if (nonlinear || has_derived_drag(given, wall))
            LM_TRY(replace(laws, &field->walls[wall].drag, LAMINA_AT_BED, &shared->drag[wall]));
    }
    return LAMINA_OK;
}

lamina_status lm_apply_laws(const lm_laws *laws) {
    const bool nonlinear = lm_is_nonlinear(laws->given, laws->steady);
    for (int c = 0; c < laws->given->component_count; c++)
        LM_TRY(prepare_component(laws, c, nonlinear));
    if (nonlinear)
        return LAMINA_OK;
    if (lm_is_transported(laws->given))
        apply_fitting(laws);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (has_derived_drag(laws->given, wall))
            LM_TRY(apply_drag(laws, wall));
    return LAMINA_OK;
}
