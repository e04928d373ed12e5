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
 *
 * As kv at the wall vanishes, that g holds in a sublayer far thinner than the half layer, and has
 * no limit on a level wall. So for g, kv counts as at least half the next interface's, kept between
 * 1 and 100 times kh (h / 20 dx)^2. The share of `normal` that this adds takes that interface's
 * gradient instead. */
#include "scheme/assembly/quadrature.h"

typedef struct {
    const lm_quadrature_point *point;
    const lm_knot_slope *slope;
    int wall;
    lm_index k;
    double outward; /* +1 at the surface */
    lm_wall_data data;
    double span; /* twice the distance from knot to wall */
    double kv, kh, normal, opening;
    double added; /* to `normal`, for g */
} half_layer;

static double tilt_by_node(const half_layer *half, int b) {
    return half->outward * half->kh * half->slope->toward[b][half->k] / half->point->sample->area;
}

static double conductance(const half_layer *half, double opening, double diffusivity) {
    return lm_wall_conductance(half->point->assembly->scheme, opening, half->span, diffusivity);
}

/* What depends on a given value: the last term of the inflow. */
static void add_exchange(const half_layer *half, int a) {
    const lm_quadrature_point *point = half->point;
    const lm_assembly *assembly = point->assembly;
    const lm_index column = point->place.columns[a];
    const double area = point->sample->area * point->place.weights[a];
    double exchange = conductance(half, half->opening, half->normal);
    if (!point->carries_vertical) {
        const double flat = lm_wall_opening(assembly->field->walls[half->wall].kind,
                                            half->data.coefficient, half->kv, half->kv, half->span);
        exchange -= conductance(half, flat, half->kv);
    }
    assembly->system.open[column] = true;
    assembly->system.anchored[column] |= exchange > 0;
    assembly->system.load[column * assembly->layers->count + half->k] +=
        area * exchange * half->data.value;
    for (int b = 0; b < point->place.count; b++)
        lm_point_bands(point, a, b).same[half->k] +=
            area * (exchange * point->place.weights[b] +
                    assembly->scheme.rate * half->opening * tilt_by_node(half, b));
}

static void add_flux(const half_layer *half, int a) {
    const lm_quadrature_point *point = half->point;
    const lm_system *system = &point->assembly->system;
    const double inflow = point->assembly->scheme.rate * point->sample->area *
                          point->place.weights[a] * half->data.flux;
    system->load[point->place.columns[a] * system->layers->count + half->k] += inflow;
    system->net_gain[point->place.columns[a]] += inflow;
}

/* -kh m g . grad(phi) for node a. */
static void add_tilt_of_flux(const half_layer *half, int a) {
    const lm_quadrature_point *point = half->point;
    const lm_assembly *assembly = point->assembly;
    const lm_index column = point->place.columns[a];
    const lm_index at = column * assembly->layers->count + half->k;
    const bool bottom = half->wall == LM_BOTTOM;
    const double below = 0.5 * lm_span_below(assembly, half->k);
    const double part = bottom ? below - lm_mixing(assembly, assembly->down, column)[half->k]
                               : 1 - below - lm_mixing(assembly, assembly->up, column)[half->k];
    const double factor =
        -half->outward * part * point->diffusion[half->k] * half->slope->toward[a][half->k];
    const double by_flux =
        half->normal + half->added > 0 ? (1 - half->opening) / (half->normal + half->added) : 0;
    const double by_value = half->opening / (0.5 * lm_max(half->span, LM_GAP));
    assembly->system.load[at] -= factor * (by_flux * half->data.flux + by_value * half->data.value);
    for (int b = 0; b < point->place.count; b++)
        lm_point_bands(point, a, b).same[half->k] +=
            factor * (by_flux * tilt_by_node(half, b) - by_value * point->place.weights[b]);
}

static half_layer describe(const lm_quadrature_point *point, const lm_knot_slope *slope,
                           const double *kv, int wall) {
    const lm_assembly *assembly = point->assembly;
    const bool bottom = wall == LM_BOTTOM;
    const lm_index k = lm_wall_layer(point->active, wall);
    const double h = point->thickness[k];
    half_layer half = {.point = point,
                       .slope = slope,
                       .wall = wall,
                       .k = k,
                       .outward = bottom ? -1 : 1,
                       .data = lm_point_wall_data(point, wall),
                       .span = bottom ? lm_span_below(assembly, k) * h : h,
                       .kv = kv[lm_wall_edge(point->active, wall)],
                       .kh = lm_point_kh(point, k)};
    half.normal = half.kv + half.kh * slope->squared[k] / point->sample->area;
    half.opening = lm_wall_opening(assembly->field->walls[wall].kind, half.data.coefficient,
                                   half.kv, half.normal, half.span);
    double per_width = DBL_MAX; /* squared */
    for (int a = 0; a < point->place.count; a++)
        per_width = lm_min(per_width, point->sample->stiffness[a][a] / point->sample->area);
    const double most = half.kh * per_width * half.span * half.span / 4;
    const double inner = kv[lm_wall_edge(point->active, wall) + (bottom ? 1 : -1)];
    if (bottom || !assembly->stretched)
        half.added = lm_max(lm_clamp(inner / 2, most / 100, most) - half.kv, 0);
    return half;
}

double lm_wall_leaning(const lm_quadrature_point *point, const lm_knot_slope *slope,
                       const double *kv, int wall) {
    if (slope->flat || point->active.high - point->active.low < 2)
        return 0;
    const half_layer half = describe(point, slope, kv, wall);
    return half.added > 0 ? (1 - half.opening) * half.added / (half.normal + half.added) : 0;
}

void lm_add_wall_terms(const lm_quadrature_point *point, const lm_knot_slope *slope,
                       const double *kv, int wall) {
    const half_layer half = describe(point, slope, kv, wall);
    for (int a = 0; a < point->place.count; a++) {
        if (!lm_point_owns(point, a))
            continue;
        if (point->carries_vertical && !point->assembly->unmixed)
            add_flux(&half, a);
        if (!point->assembly->unmixed && half.opening > 0 && point->place.weights[a] != 0)
            add_exchange(&half, a);
        if (!slope->flat)
            add_tilt_of_flux(&half, a);
    }
}
