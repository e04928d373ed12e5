/* Vertical diffusion and the slope terms between two knots. With g the interpolant's vertical
 * derivative and m the slope of a layer, each half layer contributes
 *
 *     F . (grad(phi) - m dphi/dz) + kv g dphi/dz,    F = kh (grad(u) - m g).
 *
 * layer_terms.c has added kh grad(u) . grad(phi); here is the rest. */
#include "scheme/assembly/quadrature.h"
#include "scheme/assembly/terms.h"

static void measure_interfaces(const lm_quadrature_point *point, const lm_knot_slope *slope,
                               lm_interfaces at) {
    const lm_scheme scheme = point->assembly->scheme;
    const lm_index n = point->assembly->layers->count;
    const double area = point->carries_vertical ? point->sample->area : 0;
    const lm_range active = point->active;
    const double *h = point->thickness;
    const double *diffusion = point->diffusion;
    const double *squared = slope->squared;
    for (lm_index k = 0; active.high - active.low < n && k < n; k++)
        at.below[k] = at.above[k] = at.conductance[k] = 0;
    LM_INDEPENDENT
    for (lm_index k = active.low; k < active.high - 1; k++) {
        const double inverse = 2 / lm_double_distance(scheme, h[k], at.span[k] * h[k + 1]);
        const double below = at.below[k] = diffusion[k] * inverse;
        const double above = at.above[k] = diffusion[k + 1] * inverse;
        const double along_slope = 0.5 * (below * squared[k] + at.span[k] * above * squared[k + 1]);
        at.conductance[k] = (area * scheme.rate * at.kv[k + 1] + along_slope) * inverse;
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        const lm_index k = wall == LM_BOTTOM ? active.low : active.high - 2;
        if (at.leaning[wall] > 0)
            at.conductance[k] += at.leaning[wall] * squared[lm_wall_layer(active, wall)] *
                                 (wall == LM_BOTTOM ? at.below : at.above)[k] /
                                 lm_double_distance(scheme, h[k], at.span[k] * h[k + 1]);
    }
}

/* Adds the outer half layers, of which a test function weighs 1/2 less its loss to the wall. */
static void add_leaning(const lm_quadrature_point *point, lm_interfaces at, const double *toward,
                        const double *up, const double *down) {
    const lm_index low = point->active.low;
    const lm_index top = point->active.high - 1;
    if (at.leaning[LM_BOTTOM] > 0)
        at.low[low] += at.leaning[LM_BOTTOM] * (0.5 - down[low]) * at.below[low] * toward[low];
    if (at.leaning[LM_SURFACE] > 0)
        at.high[top - 1] +=
            at.leaning[LM_SURFACE] * (0.5 - up[top]) * at.above[top - 1] * toward[top];
}

/* Adds a 2 x 2 block at each interface: weight x (low, high)' (1, -1), or if `transposed`,
 * weight x (1, -1)' (low, high). */
static void add_pairs(lm_index n, lm_interfaces at, double weight, bool transposed,
                      lm_bands bands) {
    LM_INDEPENDENT
    for (lm_index k = 0; k < n; k++) {
        bands.same[k] += weight * (at.low[k] - at.high[k - 1]);
        bands.upper[k] += weight * (transposed ? at.high[k] : -at.low[k]);
        bands.lower[k] += weight * (transposed ? -at.low[k - 1] : at.high[k - 1]);
    }
}

/* -kh m g . grad(phi) for node a, whose test function weighs the two half layers. */
static void add_tilt_of_flux(const lm_quadrature_point *point, const lm_knot_slope *slope,
                             lm_interfaces at, int a) {
    const lm_assembly *assembly = point->assembly;
    const lm_index n = assembly->layers->count;
    const double *up = lm_mixing(assembly, assembly->up, point->place.columns[a]);
    const double *down = lm_mixing(assembly, assembly->down, point->place.columns[a]);
    const double *toward = slope->toward[a];
    LM_INDEPENDENT
    for (lm_index k = 0; k < n - 1; k++) {
        const double below = at.below[k] * toward[k];
        const double above = at.above[k] * toward[k + 1];
        at.low[k] = (0.5 - up[k]) * below + down[k + 1] * above;
        at.high[k] = up[k] * below + (0.5 * at.span[k] - down[k + 1]) * above;
    }
    add_leaning(point, at, toward, up, down);
    for (int b = 0; b < point->place.count; b++)
        if (point->place.weights[b] != 0)
            add_pairs(n, at, point->place.weights[b], false, lm_point_bands(point, a, b));
}

/* -kh (m . grad(u)) dphi/dz, through the value of node b. */
static void add_tilt_of_test(const lm_quadrature_point *point, const lm_knot_slope *slope,
                             lm_interfaces at, int b) {
    const lm_index n = point->assembly->layers->count;
    const double *toward = slope->toward[b];
    LM_INDEPENDENT
    for (lm_index k = 0; k < n - 1; k++) {
        at.low[k] = 0.5 * at.below[k] * toward[k];
        at.high[k] = 0.5 * at.span[k] * at.above[k] * toward[k + 1];
    }
    add_leaning(point, at, toward, point->assembly->lines.zeros, point->assembly->lines.zeros);
    for (int a = 0; a < point->place.count; a++)
        if (point->place.weights[a] != 0 && lm_point_owns(point, a))
            add_pairs(n, at, point->place.weights[a], true, lm_point_bands(point, a, b));
}

static void add_conductance(const lm_quadrature_point *point, lm_interfaces at, int a) {
    const lm_assembly *assembly = point->assembly;
    for (int b = 0; b < point->place.count; b++) {
        const double weight = point->place.weights[a] * point->place.weights[b];
        if (weight != 0)
            lm_add_scaled(assembly->layers->count - 1, weight, at.conductance,
                          lm_system_conductance(&assembly->system, point->blocks[a][b]));
    }
}

LM_WIDE static void add_point(const lm_quadrature_point *point) {
    const lm_assembly *assembly = point->assembly;
    const lm_knot_slope slope = lm_point_slope(point);
    if (slope.flat && !point->carries_vertical)
        return;
    lm_interfaces at = assembly->lines.interfaces;
    at.kv = lm_interpolate_size(point->place, assembly->kv, assembly->layers->count + 1,
                                assembly->lines.kv);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        at.leaning[wall] = lm_wall_leaning(point, &slope, at.kv, wall);
    measure_interfaces(point, &slope, at);
    for (int a = 0; a < point->place.count; a++) {
        if (lm_point_owns(point, a))
            add_conductance(point, at, a);
        if (lm_point_owns(point, a) && !slope.flat)
            add_tilt_of_flux(point, &slope, at, a);
        if (!slope.flat && !assembly->unmixed)
            add_tilt_of_test(point, &slope, at, a);
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        lm_add_wall_terms(point, &slope, at.kv, wall);
}

/* With a weight that outdoes all else in the row. */
static void hold_layer(const lm_assembly *assembly, lm_index i, int wall) {
    const lm_system *system = &assembly->system;
    const lm_scheme scheme = assembly->scheme;
    const lm_index k = lm_wall_layer(assembly->layers->active[i], wall);
    const lm_index at = i * assembly->layers->count + k;
    const double weight = 1e60 * assembly->layers->weight[i] * lm_max(scheme.mass, scheme.rate);
    lm_system_bands(system, i).same[k] += weight;
    system->load[at] += weight * (scheme.theta * assembly->walls[wall][i].value +
                                  (1 - scheme.theta) * assembly->q[at]);
    system->open[i] = system->anchored[i] = true;
}

/* Drags, the drift and the explicit flux act in each column alone. */
static void add_transport(const lm_assembly *assembly, lm_index i) {
    const lm_system *system = &assembly->system;
    const lm_field *field = assembly->field;
    const lm_range active = assembly->layers->active[i];
    const lm_index first = i * assembly->layers->count;
    const double scale = assembly->scheme.rate * assembly->layers->weight[i];
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        const lm_index k = lm_wall_layer(active, wall);
        const double drag = scale * assembly->walls[wall][i].drag;
        const double upward =
            scale * lm_read(&field->interface_flux.view, i, lm_wall_edge(active, wall));
        lm_system_bands(system, i).same[k] += drag;
        system->storage[first + k] += drag;
        system->net_gain[i] +=
            (wall == LM_BOTTOM ? upward : -upward) - drag * system->guess[first + k];
        system->anchored[i] |= drag > 0;
        if (field->walls[wall].kind == LM_WALL_LAYER_VALUE)
            hold_layer(assembly, i, wall);
    }
    for (lm_index k = active.low; field->interface_flux.key && k < active.high; k++)
        system->load[first + k] += scale * (lm_read(&field->interface_flux.view, i, k) -
                                            lm_read(&field->interface_flux.view, i, k + 1));
    for (lm_index k = active.low + 1; lm_drifts(field) && k < active.high; k++)
        system->drift[first + k - 1] = -scale * lm_read(&field->settling_velocity.view, i, k);
}

void lm_add_vertical_terms(const lm_assembly *assembly) {
    for (lm_index i = 0; !assembly->unmixed && i < assembly->layers->mesh->owned; i++)
        if (assembly->layers->wet[i])
            add_transport(assembly, i);
    for (lm_index k = 0; k < assembly->layers->count; k++)
        assembly->lines.interfaces.span[k] = lm_span_below(assembly, k + 1);
    lm_visit_columns(assembly, add_point);
    if (assembly->layers->consistent || lm_has_slope_terms(assembly))
        lm_visit_elements(assembly, add_point);
}
