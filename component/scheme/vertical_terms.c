/* Vertical diffusion and the slope terms between two knots. With g the interpolant's vertical
 * derivative and m the slope of a layer, each half layer contributes
 *
 *     F . (grad(phi) - m dphi/dz) + kv g dphi/dz,    F = kh (grad(u) - m g).
 *
 * layer_terms.c has added kh grad(u) . grad(phi); here is the rest. */
#include "scheme/site.h"

/* Indexed by the layer below the interface. */
typedef struct {
    const double *kv;
    double *conductance;
    double *below, *above; /* rate kh h / d of the two layers */
    double *span;          /* lm_span_below of the upper one */
    double *low, *high;    /* work space, with a zero on either side */
} interfaces;

static void measure_interfaces(const lm_site *site, const lm_slope *slope, interfaces at) {
    const lm_scheme scheme = site->assembly->scheme;
    const lm_index n = site->assembly->layers->count;
    const double area = site->carries_vertical ? site->sample->area : 0;
    const lm_range active = site->active;
    const double *h = site->thickness;
    const double *diffusion = site->diffusion;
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
}

/* Adds a 2 x 2 block at each interface: weight x (low, high)' (1, -1), or if `transposed`,
 * weight x (1, -1)' (low, high). */
static void add_pairs(lm_index n, interfaces at, double weight, bool transposed, lm_bands bands) {
    LM_INDEPENDENT
    for (lm_index k = 0; k < n; k++) {
        bands.same[k] += weight * (at.low[k] - at.high[k - 1]);
        bands.upper[k] += weight * (transposed ? at.high[k] : -at.low[k]);
        bands.lower[k] += weight * (transposed ? -at.low[k - 1] : at.high[k - 1]);
    }
}

/* -kh m g . grad(phi) for node a, whose test function weighs the two half layers. */
static void add_tilt_of_flux(const lm_site *site, const lm_slope *slope, interfaces at, int a) {
    const lm_assembly *assembly = site->assembly;
    const lm_index n = assembly->layers->count;
    const double *up = assembly->up + site->place.columns[a] * n;
    const double *down = assembly->down + site->place.columns[a] * n;
    const double *toward = slope->toward[a];
    LM_INDEPENDENT
    for (lm_index k = 0; k < n - 1; k++) {
        const double below = at.below[k] * toward[k];
        const double above = at.above[k] * toward[k + 1];
        at.low[k] = (0.5 - up[k]) * below + down[k + 1] * above;
        at.high[k] = up[k] * below + (0.5 * at.span[k] - down[k + 1]) * above;
    }
    for (int b = 0; b < site->place.count; b++)
        if (site->place.weights[b] != 0)
            add_pairs(n, at, site->place.weights[b], false, lm_site_bands(site, a, b));
}

/* -kh (m . grad(u)) dphi/dz, through the value of node b. */
static void add_tilt_of_test(const lm_site *site, const lm_slope *slope, interfaces at, int b) {
    const lm_index n = site->assembly->layers->count;
    const double *toward = slope->toward[b];
    LM_INDEPENDENT
    for (lm_index k = 0; k < n - 1; k++) {
        at.low[k] = 0.5 * at.below[k] * toward[k];
        at.high[k] = 0.5 * at.span[k] * at.above[k] * toward[k + 1];
    }
    for (int a = 0; a < site->place.count; a++)
        if (site->place.weights[a] != 0 && lm_site_owns(site, a))
            add_pairs(n, at, site->place.weights[a], true, lm_site_bands(site, a, b));
}

static void add_conductance(const lm_site *site, interfaces at, int a) {
    const lm_assembly *assembly = site->assembly;
    for (int b = 0; b < site->place.count; b++) {
        const double weight = site->place.weights[a] * site->place.weights[b];
        if (weight != 0)
            lm_add_scaled(assembly->layers->count - 1, weight, at.conductance,
                          lm_system_conductance(&assembly->system, site->blocks[a][b]));
    }
}

LM_WIDE static void add_site(const lm_site *site, void *context) {
    const lm_assembly *assembly = site->assembly;
    const lm_slope slope = lm_site_slope(site);
    if (slope.flat && !site->carries_vertical)
        return;
    interfaces at = *(const interfaces *)context;
    at.kv = lm_interpolate_size(site->place, assembly->kv, assembly->layers->count + 1,
                                lm_scratch_line(assembly, LM_SLOPE_LINES));
    measure_interfaces(site, &slope, at);
    for (int a = 0; a < site->place.count; a++) {
        if (lm_site_owns(site, a))
            add_conductance(site, at, a);
        if (lm_site_owns(site, a) && !slope.flat)
            add_tilt_of_flux(site, &slope, at, a);
        if (!slope.flat && !assembly->unmixed)
            add_tilt_of_test(site, &slope, at, a);
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        lm_add_wall_terms(site, &slope, at.kv, wall);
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
            scale * *lm_at(field->interface_flux.view, i, lm_wall_edge(active, wall));
        lm_system_bands(system, i).same[k] += drag;
        system->retention[first + k] += drag;
        system->surplus[i] +=
            (wall == LM_BOTTOM ? upward : -upward) - drag * system->guess[first + k];
        system->anchored[i] |= drag > 0;
    }
    for (lm_index k = active.low; field->interface_flux.key && k < active.high; k++)
        system->load[first + k] += scale * (*lm_at(field->interface_flux.view, i, k) -
                                            *lm_at(field->interface_flux.view, i, k + 1));
    for (lm_index k = active.low + 1; field->settling.velocity.key && k < active.high; k++)
        system->drift[first + k - 1] = -scale * *lm_at(field->settling.velocity.view, i, k);
}

static interfaces make_room(const lm_assembly *assembly) {
    const lm_index n = assembly->layers->count;
    const interfaces at = {.conductance = lm_scratch_line(assembly, LM_SLOPE_LINES + 1),
                           .below = lm_scratch_line(assembly, LM_SLOPE_LINES + 2),
                           .above = lm_scratch_line(assembly, LM_SLOPE_LINES + 3),
                           .span = lm_scratch_line(assembly, LM_SLOPE_LINES + 4),
                           .low = lm_scratch_line(assembly, LM_SLOPE_LINES + 5),
                           .high = lm_scratch_line(assembly, LM_SLOPE_LINES + 6)};
    for (lm_index k = 0; k < n; k++)
        at.span[k] = lm_span_below(assembly, k + 1);
    at.low[-1] = at.high[-1] = at.low[n - 1] = at.high[n - 1] = 0;
    return at;
}

void lm_add_vertical_terms(const lm_assembly *assembly) {
    for (lm_index i = 0; !assembly->unmixed && i < assembly->layers->mesh->owned; i++)
        if (assembly->layers->wet[i])
            add_transport(assembly, i);
    interfaces at = make_room(assembly);
    lm_visit_columns(assembly, add_site, &at);
    lm_visit_elements(assembly, add_site, &at);
}
