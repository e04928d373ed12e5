/* Each layer's own 2D residual,
 *
 *     integral of  h (retention u - supply) lambda_i  +  rate kh h grad(u) . grad(lambda_i),
 *
 * and its mixing into the rows of three layers by the vertical test functions. The residuals are
 * built in the middle band, and mixed in place. */
#include "scheme/assembly/quadrature.h"
#include "scheme/assembly/terms.h"

#include <string.h>

LM_WIDE static void add_diffusion(const lm_quadrature_point *point) {
    for (int a = 0; a < point->place.count; a++)
        for (int b = 0; lm_point_owns(point, a) && b < point->place.count; b++)
            lm_add_scaled(point->assembly->layers->count, point->sample->stiffness[a][b],
                          point->diffusion, lm_point_bands(point, a, b).same);
}

static void add_side(const lm_assembly *assembly, const lm_side *side) {
    const lm_system *system = &assembly->system;
    const lm_index i = side->column;
    const lm_range active = assembly->layers->active[i];
    for (lm_index k = active.low, at = i * assembly->layers->count + k; k < active.high;
         k++, at++) {
        const lm_inflow inflow = lm_assembly_inflow(assembly, side, k);
        lm_system_bands(system, i).same[k] += inflow.conductance;
        system->load[at] += inflow.flux;
        system->storage[at] += inflow.conductance;
        system->net_gain[i] += inflow.flux - inflow.conductance * system->guess[at];
        system->anchored[i] |= inflow.conductance > 0;
    }
}

/* Needs the horizontal diffusion, and nothing else, in the column's own slot. */
LM_WIDE static void build_test_functions(const lm_assembly *assembly, lm_index i) {
    const lm_index n = assembly->layers->count;
    const lm_range active = assembly->layers->active[i];
    const lm_index first = i * n + active.low;
    const double *h = assembly->layers->thickness + i * n;
    const double *diagonal = lm_system_bands(&assembly->system, i).same;
    const double area = assembly->layers->weight[i];
    double *retention = assembly->retention + i * n;
    for (lm_index k = active.low; k < active.high; k++)
        retention[k] = lm_retention(assembly->scheme, assembly->sink[i * n + k]) +
                       (area > 0 ? diagonal[k] / (area * lm_max(h[k], LM_GAP)) : 0);

    const lm_wall *walls = assembly->field->walls;
    const lm_column_data data = {
        lm_assembly_column(assembly, i),
        assembly->retention + first,
        {walls[LM_BOTTOM].kind, walls[LM_SURFACE].kind},
        {assembly->walls[LM_BOTTOM][i].coefficient, assembly->walls[LM_SURFACE][i].coefficient},
        assembly->stretched};
    lm_test_functions found = {assembly->up + first, assembly->down + first,
                               .kv = assembly->lines.column};
    lm_find_test_functions(assembly->scheme, &data, &found);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        const double kv = data.column.kv[wall == LM_BOTTOM ? 0 : data.column.count];
        /* The slope terms do not follow a residual that far. */
        assembly->reach[i][wall] = lm_has_slope_terms(assembly) ? 0 : found.closures[wall].reach;
        if (walls[wall].kind == LM_WALL_SLIP && kv > 0) /* Robin's coefficient is kv over this */
            assembly->walls[wall][i].coefficient *= found.closures[wall].kv / kv;
    }
    memcpy(data.column.kv, found.kv, (size_t)(data.column.count + 1) * sizeof(double));
}

lm_offset_line lm_assembly_offset(const lm_assembly *assembly, lm_index i, int wall) {
    const lm_layers *layers = assembly->layers;
    const lm_scheme scheme = assembly->scheme;
    const lm_wall *given = &assembly->field->walls[wall];
    const lm_index edge = lm_wall_edge(layers->active[i], wall);
    const lm_index at = i * layers->count + lm_wall_layer(layers->active[i], wall);
    if (lm_input_is_zero(&given->flux) || !lm_input_is_zero(&given->drag) || scheme.theta < 1 ||
        assembly->faces || edge == lm_wall_edge(layers->given[i], wall))
        return (lm_offset_line){0};
    const double mass = layers->empty_mass[i][wall];
    const double h = layers->thickness[at];
    return lm_offset_of_empties(
        scheme, (lm_own_terms){mass, scheme.mass * mass, scheme.mass * mass * assembly->q[at]},
        assembly->kv[i * (layers->count + 1) + edge],
        (lm_own_terms){h, h * lm_retention(scheme, assembly->sink[at]),
                       h * lm_supply(scheme, assembly->q[at], assembly->source[at])},
        scheme.rate * assembly->walls[wall][i].flux);
}

/* The empty layers beyond a wall follow the outer layer, and no test function mixes them. */
static void add_empty_mass(const lm_assembly *assembly, lm_index i, int wall) {
    const lm_layers *layers = assembly->layers;
    const lm_system *system = &assembly->system;
    const lm_index k = lm_wall_layer(layers->active[i], wall);
    const lm_index at = i * layers->count + k;
    const lm_offset_line offset = lm_assembly_offset(assembly, i, wall);
    const double mass = assembly->scheme.mass * layers->weight[i] * layers->empty_mass[i][wall];
    lm_system_bands(system, i).same[k] += mass * (1 - offset.pull);
    system->storage[at] += mass * (1 - offset.pull);
    system->load[at] += mass * (assembly->q[at] - offset.shift);
    system->net_gain[i] -= mass * (offset.shift - offset.pull * system->guess[at]);
}

LM_WIDE static void add_lumped_mass(const lm_assembly *assembly, lm_index i) {
    const lm_system *system = &assembly->system;
    const lm_scheme scheme = assembly->scheme;
    const lm_range active = assembly->layers->active[i];
    const double area = assembly->layers->weight[i];
    double *diagonal = lm_system_bands(system, i).same;
    for (lm_index k = active.low, at = i * assembly->layers->count + k; k < active.high;
         k++, at++) {
        const double volume = area * assembly->layers->thickness[at];
        const double hold =
            lm_vanished(assembly->layers->thickness[at]) || area == 0 ? scheme.hold : 0;
        const double storage = volume * lm_retention(scheme, assembly->sink[at]);
        system->storage[at] += storage;
        system->anchored[i] |= volume * assembly->sink[at] > 0;
        diagonal[k] += storage + hold;
        system->load[at] += volume * lm_supply(scheme, assembly->q[at], assembly->source[at]) +
                            hold * assembly->q[at];
        system->net_gain[i] +=
            scheme.rate * volume * (assembly->source[at] - assembly->sink[at] * system->guess[at]);
    }
}

/* A consistent mass is the lumped one plus exchanges between pairs of nodes. Giving them the
 * element's least thickness keeps the matrix definite and the sum of area x h x q conserved. */
static void add_mass_exchange(const lm_quadrature_point *point, const double *thinnest, int a,
                              int b) {
    const lm_assembly *assembly = point->assembly;
    const lm_scheme scheme = assembly->scheme;
    const lm_index n = assembly->layers->count;
    const double area = point->sample->area * point->place.weights[a] * point->place.weights[b];
    const double nodal = assembly->field->source_projected ? 0 : 1;
    double *own = lm_point_bands(point, a, a).same;
    double *other = lm_point_bands(point, a, b).same;
    const lm_index row = point->place.columns[a] * n;
    const lm_index column = point->place.columns[b] * n;
    LM_INDEPENDENT
    for (lm_index k = 0; k < n; k++) {
        const lm_index i = row + k;
        const lm_index j = column + k;
        const double volume = area * thinnest[k];
        own[k] -= volume * lm_retention(scheme, assembly->sink[i]);
        other[k] += volume * lm_retention(scheme, assembly->sink[j]);
        assembly->system.load[i] +=
            volume * lm_supply(scheme, assembly->q[j] - assembly->q[i],
                               nodal * (assembly->source[j] - assembly->source[i]));
    }
}

LM_WIDE static void add_consistent_mass(const lm_quadrature_point *point) {
    if (!point->carries_vertical)
        return;
    for (int a = 0; a < point->place.count; a++)
        for (int b = 0; lm_point_owns(point, a) && b < point->place.count; b++)
            if (b != a)
                add_mass_exchange(point, point->thinnest, a, b);
}

/* A projected source has been weighed already. */
static bool has_mass_terms(const lm_assembly *assembly) {
    const lm_field *field = assembly->field;
    return assembly->scheme.mass > 0 || !lm_input_is_zero(&field->sink) ||
           !(field->source_projected || lm_input_is_zero(&field->source));
}

/* `reach` is of the layers next to the outer ones. */
static void mix_bands(lm_index n, const double *restrict up, const double *restrict down,
                      lm_range active, const double reach[LM_WALL_COUNT], lm_bands bands) {
    bands.lower[0] = bands.upper[n - 1] = 0;
    LM_INDEPENDENT
    for (lm_index k = 1; k < n; k++) {
        bands.lower[k] = up[k - 1] * bands.same[k - 1];
        bands.upper[k - 1] = down[k] * bands.same[k];
    }
    if (active.high - active.low > 1) {
        bands.upper[active.low] += reach[LM_BOTTOM] * bands.same[active.low + 1];
        bands.lower[active.high - 1] += reach[LM_SURFACE] * bands.same[active.high - 2];
    }
    for (lm_index k = 0; k < n; k++)
        bands.same[k] *= 1 - up[k] - down[k];
}

/* What a wall loses lands in an inactive row, if there is one, which is later replaced. */
LM_WIDE static void mix_column(const lm_assembly *assembly, lm_index i) {
    const lm_system *system = &assembly->system;
    const lm_index n = assembly->layers->count;
    const double *up = lm_mixing(assembly, assembly->up, i);
    const double *down = lm_mixing(assembly, assembly->down, i);
    const double *reach = assembly->unmixed ? assembly->lines.zeros : assembly->reach[i];
    const lm_range active = assembly->layers->active[i];
    for (lm_index slot = lm_own_slot(system, i); slot < lm_own_slot(system, i + 1); slot++)
        mix_bands(n, up, down, active, reach,
                  lm_system_bands(system, lm_system_block(system, i, slot)));

    double *load = system->load + i * n;
    const double *plain = memcpy(assembly->lines.column, load, (size_t)n * sizeof *load);
    for (lm_index k = 0; k < n; k++)
        load[k] *= 1 - up[k] - down[k];
    for (lm_index k = 1; k < n; k++) {
        load[k] += up[k - 1] * plain[k - 1];
        load[k - 1] += down[k] * plain[k];
    }
    if (active.high - active.low > 1) {
        load[active.low] += reach[LM_BOTTOM] * plain[active.low + 1];
        load[active.high - 1] += reach[LM_SURFACE] * plain[active.high - 2];
    }
}

lamina_status lm_add_layer_terms(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    for (lm_index i = 0; assembly->faces && i < layers->mesh->owned; i++)
        lm_add_face_totals(assembly, i);
    if (!assembly->faces)
        lm_visit_elements(assembly, add_diffusion);
    for (lm_index s = 0; s < layers->mesh->side_count; s++)
        add_side(assembly, &layers->mesh->sides[s]);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        memset(assembly->up + i * layers->count, 0, (size_t)layers->count * sizeof(double));
        memset(assembly->down + i * layers->count, 0, (size_t)layers->count * sizeof(double));
        if (layers->wet[i]) {
            build_test_functions(assembly, i);
            add_lumped_mass(assembly, i);
        }
    }
    if (assembly->layers->consistent && has_mass_terms(assembly))
        lm_visit_elements(assembly, add_consistent_mass);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        mix_column(assembly, i);
        if (assembly->faces && lm_has_profiles(assembly->faces))
            lm_shift_face_totals(assembly, i);
        for (int wall = 0; layers->has_empties[i] && wall < LM_WALL_COUNT; wall++)
            add_empty_mass(assembly, i, wall);
    }
    return lm_share_vertical_coefficients(assembly);
}
