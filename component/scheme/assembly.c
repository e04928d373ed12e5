#include "scheme/assembly.h"

void lm_assembly_create(lm_assembly *assembly, lm_pool *pool, lm_loan loan,
                        const lm_layers *layers) {
    const lm_index n = layers->count;
    const lm_index local = layers->mesh->local;
    const lm_index owned = layers->mesh->owned;
    *assembly = (lm_assembly){
        .layers = layers,
        .q = lm_borrow(&loan, pool, local * n),
        .kv = LM_NEW(pool, double, (local * (n + 1))),
        .kh = lm_borrow(&loan, pool, local * n),
        .sink = lm_borrow(&loan, pool, local * n),
        .source = lm_borrow(&loan, pool, local * n),
        .knot = lm_borrow(&loan, pool, local * n),
        .walls = {LM_NEW(pool, lm_wall_data, local), LM_NEW(pool, lm_wall_data, local)},
        .up = lm_borrow(&loan, pool, owned * n),
        .down = lm_borrow(&loan, pool, owned * n),
        .retention = LM_NEW(pool, double, (owned * n)),
        .fixed = LM_NEW(pool, const lm_input *, owned),
        .scratch = LM_NEW(pool, double, (LM_SCRATCH_LINES * lm_whole_lines(n + 2)))};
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
        if (!assembly->fixed[i])
            continue;
        const lm_range active = assembly->layers->active[i];
        for (lm_index k = active.low, at = i * n + k; k < active.high; k++, at++) {
            const double value = *lm_at(assembly->fixed[i]->view, i, k);
            const double old = remembers(assembly, at) ? 1 - assembly->scheme.theta : 0;
            guess[at] = old * guess[at] + (1 - old) * (value - assembly->reference);
        }
        if (assembly->stretched && n > 1)
            extrapolate_to_surface(assembly, (i + 1) * n - 1);
    }
}

lamina_status lm_assemble(lm_assembly *assembly, const lm_field *field, lm_scheme scheme,
                          bool unmixed) {
    assembly->field = field;
    assembly->unmixed = unmixed;
    assembly->scheme = scheme;
    assembly->stretched = lm_is_stretched(assembly->layers->problem, field);
    LM_TRY(lm_gather_coefficients(assembly));
    lm_system_clear(&assembly->system);
    assembly->system.drifts = field->settling.velocity.key;
    make_guess(assembly);
    lm_add_layer_terms(assembly);
    lm_add_vertical_terms(assembly);
    if (assembly->stretched)
        lm_add_lifting(assembly);
    for (lm_index i = 0; !unmixed && i < assembly->layers->mesh->owned; i++)
        lm_system_fix_layers(&assembly->system, i,
                             assembly->fixed[i] ? (lm_range){0, 0} : assembly->layers->active[i]);
    return LAMINA_OK;
}

static void finish_column(const lm_assembly *assembly, lm_index i, const double *change,
                          double *result) {
    const lm_field *field = assembly->field;
    const lm_index n = assembly->layers->count;
    double *u = lm_scratch_line(assembly, 0);
    const lm_range active = assembly->layers->active[i];
    for (lm_index k = active.low; k < active.high; k++) {
        const double base =
            remembers(assembly, i * n + k) ? *lm_at(field->values.view, i, k) : assembly->reference;
        u[k] = base + change[k];
        result[k] = lm_end_of_step(assembly->scheme, base, base, change[k]);
    }
    if (assembly->scheme.theta < 1)
        lm_vanished_finish(lm_assembly_column(assembly, i), field->walls, u + active.low,
                           result + active.low);
    for (lm_index k = active.low; assembly->fixed[i] && k < active.high; k++)
        result[k] = *lm_at(assembly->fixed[i]->view, i, k);
}

lamina_status lm_assembly_finish(lm_assembly *assembly, double *change, double *result) {
    const lm_layers *layers = assembly->layers;
    const lm_index n = layers->count;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            finish_column(assembly, i, change + i * n, result + i * n);
    lm_add_scaled(layers->mesh->owned * n, 1, assembly->system.guess, change);
    if (!assembly->stretched)
        return LAMINA_OK;
    LM_TRY(lm_layers_share(layers, change, n));
    LM_TRY(lm_gather_coefficients(assembly)); /* the solve has used the borrowed arrays */
    lm_remove_lifting(assembly, change, result);
    return LAMINA_OK;
}
