/* The half layer between a wall and the nearest knot. Its outward derivative g follows from the
 * wall condition, in which a slope m adds to the diffusivity across the wall and makes a flux of
 * the gradient along the layer:
 *
 *     inflow = normal g - tilt,    normal = kv + kh |m|^2,    tilt = +-kh m . grad(u).
 *
 * Without this elimination the scheme is of first order on a sloping wall. With o = 1 - t,
 *
 *     g = t (flux + tilt) / normal + o (value - u) / (h / 2),
 *     inflow = flux + o (normal (value - u) / (h / 2) - tilt).
 */
#include "scheme/site.h"

typedef struct {
    const lm_site *site;
    const lm_slope *slope;
    int wall;
    lm_index k;
    double outward; /* +1 at the surface */
    lm_wall_data data;
    double span; /* twice the distance from knot to wall */
    double kv, kh, normal, opening;
} half_layer;

static double tilt_by_node(const half_layer *half, int b) {
    return half->outward * half->kh * half->slope->toward[b][half->k] / half->site->sample->area;
}

static double conductance(const half_layer *half, double opening, double diffusivity) {
    const lm_scheme scheme = half->site->assembly->scheme;
    return lm_wall_interface(scheme, opening, half->span, diffusivity, 1).conductance;
}

/* What depends on a given value: the last term of the inflow. */
static void add_exchange(const half_layer *half, int a) {
    const lm_site *site = half->site;
    const lm_assembly *assembly = site->assembly;
    const lm_index column = site->place.columns[a];
    const double area = site->sample->area * site->place.weights[a];
    double exchange = conductance(half, half->opening, half->normal);
    if (!site->carries_vertical) {
        const double flat = lm_wall_opening(assembly->field->walls[half->wall].kind,
                                            half->data.coefficient, half->kv, half->kv, half->span);
        exchange -= conductance(half, flat, half->kv);
    }
    assembly->system.open[column] = true;
    assembly->system.anchored[column] |= exchange > 0;
    assembly->system.load[column * assembly->layers->count + half->k] +=
        area * exchange * half->data.value;
    for (int b = 0; b < site->place.count; b++)
        lm_site_bands(site, a, b).same[half->k] +=
            area * (exchange * site->place.weights[b] +
                    assembly->scheme.rate * half->opening * tilt_by_node(half, b));
}

static void add_flux(const half_layer *half, int a) {
    const lm_site *site = half->site;
    const lm_system *system = &site->assembly->system;
    const double inflow =
        site->assembly->scheme.rate * site->sample->area * site->place.weights[a] * half->data.flux;
    system->load[site->place.columns[a] * system->layers->count + half->k] += inflow;
    system->surplus[site->place.columns[a]] += inflow;
}

/* -kh m g . grad(phi) for node a. A flux through a wall with kv = 0 implies no gradient. */
static void add_tilt_of_flux(const half_layer *half, int a) {
    const lm_site *site = half->site;
    const lm_assembly *assembly = site->assembly;
    const lm_index at = site->place.columns[a] * assembly->layers->count + half->k;
    const bool bottom = half->wall == LM_BOTTOM;
    const double below = 0.5 * lm_span_below(assembly, half->k);
    const double part = bottom ? below - assembly->down[at] : 1 - below - assembly->up[at];
    const double factor =
        -half->outward * part * site->diffusion[half->k] * half->slope->toward[a][half->k];
    const double by_flux = half->normal > 0 ? (1 - half->opening) / half->normal : 0;
    const double by_value = half->opening / (0.5 * lm_max(half->span, LM_GAP));
    const double flux = half->kv > 0 ? half->data.flux : 0;
    assembly->system.load[at] -= factor * (by_flux * flux + by_value * half->data.value);
    for (int b = 0; b < site->place.count; b++)
        lm_site_bands(site, a, b).same[half->k] +=
            factor * (by_flux * tilt_by_node(half, b) - by_value * site->place.weights[b]);
}

static half_layer describe(const lm_site *site, const lm_slope *slope, const double *kv, int wall) {
    const lm_assembly *assembly = site->assembly;
    const bool bottom = wall == LM_BOTTOM;
    const lm_index k = lm_wall_layer(site->active, wall);
    const double h = site->thickness[k];
    half_layer half = {.site = site,
                       .slope = slope,
                       .wall = wall,
                       .k = k,
                       .outward = bottom ? -1 : 1,
                       .data = lm_site_wall_data(site, wall),
                       .span = bottom ? lm_span_below(assembly, k) * h : h,
                       .kv = kv[lm_wall_edge(site->active, wall)],
                       .kh = lm_site_kh(site, k)};
    half.normal = half.kv + half.kh * slope->squared[k] / site->sample->area;
    half.opening = lm_wall_opening(assembly->field->walls[wall].kind, half.data.coefficient,
                                   half.kv, half.normal, half.span);
    return half;
}

void lm_add_wall_terms(const lm_site *site, const lm_slope *slope, const double *kv, int wall) {
    const half_layer half = describe(site, slope, kv, wall);
    for (int a = 0; a < site->place.count; a++) {
        if (!lm_site_owns(site, a))
            continue;
        if (site->carries_vertical && !site->assembly->unmixed)
            add_flux(&half, a);
        if (!site->assembly->unmixed && half.opening > 0 && site->place.weights[a] != 0)
            add_exchange(&half, a);
        if (!slope->flat)
            add_tilt_of_flux(&half, a);
    }
}
