#include "scheme/assembly.h"

#include "scheme/vanished.h"

void lm_assembly_create(lm_assembly *assembly, lm_pool *pool, const lm_layers *layers) {
    const lm_index n = layers->count;
    const lm_index local = layers->mesh->local;
    const lm_index owned = layers->mesh->owned;
    *assembly = (lm_assembly){
        .layers = layers,
        .q = LM_NEW(pool, double, (local * n)),
        .kv = LM_NEW(pool, double, (local * (n + 1))),
        .kh = LM_NEW(pool, double, (local * n)),
        .sink = LM_NEW(pool, double, (local * n)),
        .source = LM_NEW(pool, double, (local * n)),
        .knot = LM_NEW(pool, double, (local * n)),
        .walls = {LM_NEW(pool, lm_wall_data, local), LM_NEW(pool, lm_wall_data, local)},
        .up = LM_NEW(pool, double, (owned * n)),
        .down = LM_NEW(pool, double, (owned * n)),
        .scratch = LM_NEW(pool, double, (LM_SCRATCH_LINES * (n + 1)))};
    lm_system_create(&assembly->system, pool, layers);
}

/* Whether a cell starts from its own value, rather than from the reference. */
static bool remembers(const lm_assembly *assembly, lm_index cell) {
    return assembly->scheme.mass > 0 && !lm_vanished(assembly->layers->thickness[cell]);
}

/* A lateral value is given at mid-height, but a stretched space's last knot is at the surface. */
static void extrapolate_to_surface(const lm_assembly *assembly, lm_index top) {
    const double *h = assembly->layers->thickness;
    double *u = assembly->system.guess;
    u[top] +=
        (u[top] - u[top - 1]) * h[top] / lm_double_distance(assembly->scheme, h[top - 1], h[top]);
}

static void make_guess(const lm_assembly *assembly) {
    const lm_index n = assembly->layers->count;
    double *guess = assembly->system.guess;
    for (lm_index i = 0; i < assembly->layers->mesh->owned; i++) {
        for (lm_index at = i * n; at < (i + 1) * n; at++)
            guess[at] = remembers(assembly, at) ? assembly->q[at] : 0;
        if (!assembly->layers->wet[i] || !lm_is_fixed(assembly, i))
            continue;
        for (lm_index k = 0, at = i * n; k < n; k++, at++) {
            const double value = *lm_at(assembly->field->lateral.value.view, i, k);
            const double old = remembers(assembly, at) ? 1 - assembly->scheme.theta : 0;
            guess[at] = old * guess[at] + (1 - old) * (value - assembly->reference);
        }
        if (assembly->stretched && n > 1)
            extrapolate_to_surface(assembly, (i + 1) * n - 1);
    }
}

lamina_status lm_assemble(lm_assembly *assembly, const lm_field *field, lm_scheme scheme) {
    assembly->field = field;
    assembly->scheme = scheme;
    assembly->stretched = lm_is_stretched(assembly->layers->problem, field);
    LM_TRY(lm_gather_coefficients(assembly));
    lm_system_clear(&assembly->system);
    make_guess(assembly);
    lm_add_layer_terms(assembly);
    lm_add_vertical_terms(assembly);
    if (assembly->stretched)
        lm_add_lifting(assembly);
    for (lm_index i = 0; i < assembly->layers->mesh->owned; i++)
        if (!assembly->layers->wet[i] || lm_is_fixed(assembly, i))
            lm_system_fix_column(&assembly->system, i);
    return LAMINA_OK;
}

static void finish_column(const lm_assembly *assembly, lm_index i, const double *change,
                          double *result) {
    const lm_field *field = assembly->field;
    const lm_index n = assembly->layers->count;
    double *u = lm_scratch_line(assembly, 0);
    for (lm_index k = 0; k < n; k++) {
        const double base =
            remembers(assembly, i * n + k) ? *lm_at(field->values.view, i, k) : assembly->reference;
        u[k] = base + change[k];
        result[k] = lm_end_of_step(assembly->scheme, base, base, change[k]);
    }
    if (assembly->scheme.theta < 1) {
        const lm_column column = {n, 1, assembly->layers->thickness + i * n,
                                  assembly->kv + i * (n + 1)};
        lm_vanished_finish(column, field->walls, u, result);
    }
    for (lm_index k = 0; lm_is_fixed(assembly, i) && k < n; k++)
        result[k] = *lm_at(field->lateral.value.view, i, k);
}

lamina_status lm_assembly_finish(const lm_assembly *assembly, double *change, double *result) {
    const lm_layers *layers = assembly->layers;
    const lm_index n = layers->count;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            finish_column(assembly, i, change + i * n, result + i * n);
    if (!assembly->stretched)
        return LAMINA_OK;
    lm_add_scaled(layers->mesh->owned * n, 1, assembly->system.guess, change);
    LM_TRY(lm_layers_share(layers, change, n));
    lm_remove_lifting(assembly, change, result);
    return LAMINA_OK;
}
