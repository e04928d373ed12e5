#include "scheme/assembly/assembly.h"

#include "scheme/assembly/terms.h"

static lm_assembly_lines new_lines(lm_pool *pool, lm_index count) {
    lm_assembly_lines lines = {0};
    lm_interfaces *at = &lines.interfaces;
    double **named[] = {&lines.thinnest, &lines.thickness, &lines.kh,        &lines.diffusion,
                        &lines.kv,       &lines.squared,   &at->conductance, &at->below,
                        &at->above,      &at->span,        &at->low,         &at->high,
                        &lines.column,   &lines.gain,      &lines.flux,      &lines.zeros};
    for (size_t i = 0; i < sizeof named / sizeof *named; i++)
        *named[i] = lm_pool_padded(pool, count + 1);
    for (int a = 0; a < LM_MAX_NODES; a++) {
        lines.rise[a] = lm_pool_padded(pool, count);
        lines.toward[a] = lm_pool_padded(pool, count);
    }
    return lines;
}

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
        .depth = LM_NEW(pool, double, local),
        .walls = {LM_NEW(pool, lm_wall_data, local), LM_NEW(pool, lm_wall_data, local)},
        .up = LM_NEW(pool, double, (owned * n)),
        .down = LM_NEW(pool, double, (owned * n)),
        .reach = lm_pool_take(pool, owned, sizeof *assembly->reach),
        .retention = LM_NEW(pool, double, (owned * n)),
        .held = LM_NEW(pool, const lm_input *, owned),
        .tilt = LM_NEW(pool, double, owned),
        .normal = LM_NEW(pool, double, owned),
        .lines = new_lines(pool, n)};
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
        if (!assembly->held[i])
            continue;
        const lm_range active = assembly->layers->active[i];
        for (lm_index k = active.low, at = i * n + k; k < active.high; k++, at++) {
            const double value = lm_read(&assembly->held[i]->view, i, k);
            const double old = remembers(assembly, at) ? 1 - assembly->scheme.theta : 0;
            guess[at] = old * guess[at] + (1 - old) * (value - assembly->reference);
        }
        if (assembly->stretched && n > 1)
            extrapolate_to_surface(assembly, (i + 1) * n - 1);
    }
}

lamina_status lm_assemble(lm_assembly *assembly, const lm_field *field, lm_scheme scheme,
                          lm_system_form form) {
    assembly->faces = form.faces;
    assembly->field = field;
    assembly->unmixed = form.unmixed;
    assembly->scheme = scheme;
    assembly->stretched = lm_is_stretched(assembly->layers->problem, field);
    LM_TRY(lm_gather_coefficients(assembly));
    lm_system_clear(&assembly->system);
    assembly->system.drifts = lm_drifts(field);
    make_guess(assembly);
    LM_TRY(lm_add_layer_terms(assembly));
    lm_add_vertical_terms(assembly);
    if (assembly->stretched)
        lm_add_lifting(assembly);
    for (lm_index i = 0; !form.unmixed && i < assembly->layers->mesh->owned; i++)
        lm_system_fix_layers(&assembly->system, i,
                             assembly->held[i] ? (lm_range){0, 0} : assembly->layers->active[i]);
    return LAMINA_OK;
}

/* The value at a wall, which the empty layers beyond it take. */
static double value_at_wall(const lm_assembly *assembly, lm_index i, int wall,
                            const double *result) {
    const lm_range active = assembly->layers->active[i];
    const lm_index k = lm_wall_layer(active, wall);
    const lm_wall_data data = assembly->walls[wall][i];
    const double kv = assembly->kv[i * (assembly->layers->count + 1) + lm_wall_edge(active, wall)];
    const lm_offset_line offset = lm_assembly_offset(assembly, i, wall);
    return (offset.shift - offset.pull * (result[k] - assembly->reference)) +
           lm_value_at_wall(
               lm_wall_opening(assembly->field->walls[wall].kind, data.coefficient, kv, kv,
                               assembly->layers->thickness[i * assembly->layers->count + k]),
               result[k], lm_read(&assembly->field->walls[wall].value.view, i, 0));
}

static void finish_column(const lm_assembly *assembly, lm_index i, const double *change,
                          double *result) {
    const lm_layers *layers = assembly->layers;
    const lm_field *field = assembly->field;
    const lm_index n = layers->count;
    double *u = assembly->lines.column;
    const lm_range active = layers->active[i];
    for (lm_index k = active.low; k < active.high; k++) {
        /* Adding the reference back would round, so the host's value serves where it was kept. */
        double base = assembly->reference;
        if (remembers(assembly, i * n + k)) {
            const double given = lm_read(&field->values.view, i, k);
            base = given - base == assembly->q[i * n + k] ? given : base + assembly->q[i * n + k];
        }
        u[k] = base + change[k];
        result[k] = lm_end_of_step(1 / assembly->scheme.theta, base, base, change[k]);
    }
    const bool held[] = {field->walls[LM_BOTTOM].kind == LM_WALL_VALUE,
                         field->walls[LM_SURFACE].kind == LM_WALL_VALUE};
    if (assembly->scheme.theta < 1)
        lm_finish_vanished_layers(lm_assembly_column(assembly, i), held, u + active.low,
                                  result + active.low);
    for (int wall = 0; layers->has_empties[i] && wall < LM_WALL_COUNT; wall++)
        lm_layers_fill_empties(layers, i, wall, value_at_wall(assembly, i, wall, result), result);
    for (lm_index k = layers->given[i].low; assembly->held[i] && k < layers->given[i].high; k++)
        result[k] = lm_read(&assembly->held[i]->view, i, k);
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
    assembly->u = change;
    lm_remove_lifting(assembly, result);
    return LAMINA_OK;
}
