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
    double *low, *high;    /* work space */
} interfaces;

static void measure_interfaces(const lm_site *site, const lm_slope *slope, const interfaces *at) {
    const lm_assembly *assembly = site->assembly;
    const double area = site->carries_vertical ? site->sample->area : 0;
    for (lm_index k = 0; k + 1 < assembly->layers->count; k++) {
        const double span = lm_span_below(assembly, k + 1);
        const bool inside = (k >= site->active.low) & (k + 1 < site->active.high);
        const double inverse =
            (inside ? 2 : 0) /
            lm_double_distance(assembly->scheme, site->thickness[k], span * site->thickness[k + 1]);
        at->below[k] = site->diffusion[k] * inverse;
        at->above[k] = site->diffusion[k + 1] * inverse;
        const double along_slope =
            0.5 * (at->below[k] * slope->squared[k] + span * at->above[k] * slope->squared[k + 1]);
        at->conductance[k] = (area * assembly->scheme.rate * at->kv[k + 1] + along_slope) * inverse;
    }
}

/* -kh m g . grad(phi) for node a, whose test function weighs the two half layers. */
static void add_tilt_of_flux(const lm_site *site, const lm_slope *slope, const interfaces *at,
                             int a) {
    const lm_assembly *assembly = site->assembly;
    const lm_index n = assembly->layers->count;
    const double *up = assembly->up + site->place.columns[a] * n;
    const double *down = assembly->down + site->place.columns[a] * n;
    for (lm_index k = 0; k + 1 < n; k++) {
        const double below = at->below[k] * slope->toward[a][k];
        const double above = at->above[k] * slope->toward[a][k + 1];
        at->low[k] = (0.5 - up[k]) * below + down[k + 1] * above;
        at->high[k] = up[k] * below + (0.5 * lm_span_below(assembly, k + 1) - down[k + 1]) * above;
    }
    for (int b = 0; b < site->place.count; b++) {
        const double weight = site->place.weights[b];
        if (weight == 0)
            continue;
        const lm_bands bands = lm_site_bands(site, a, b);
        lm_add_scaled(n - 1, weight, at->low, bands.same);
        lm_add_scaled(n - 1, -weight, at->low, bands.upper);
        lm_add_scaled(n - 1, weight, at->high, bands.lower + 1);
        lm_add_scaled(n - 1, -weight, at->high, bands.same + 1);
    }
}

/* -kh (m . grad(u)) dphi/dz, through the value of node b. */
static void add_tilt_of_test(const lm_site *site, const lm_slope *slope, const interfaces *at,
                             int b) {
    const lm_index n = site->assembly->layers->count;
    for (lm_index k = 0; k + 1 < n; k++) {
        at->low[k] = 0.5 * at->below[k] * slope->toward[b][k];
        at->high[k] =
            0.5 * lm_span_below(site->assembly, k + 1) * at->above[k] * slope->toward[b][k + 1];
    }
    for (int a = 0; a < site->place.count; a++) {
        const double weight = site->place.weights[a];
        if (weight == 0 || !lm_site_owns(site, a))
            continue;
        const lm_bands bands = lm_site_bands(site, a, b);
        lm_add_scaled(n - 1, weight, at->low, bands.same);
        lm_add_scaled(n - 1, weight, at->high, bands.upper);
        lm_add_scaled(n - 1, -weight, at->low, bands.lower + 1);
        lm_add_scaled(n - 1, -weight, at->high, bands.same + 1);
    }
}

static void add_conductance(const lm_site *site, const interfaces *at, int a) {
    const lm_assembly *assembly = site->assembly;
    for (int b = 0; b < site->place.count; b++) {
        const double weight = site->place.weights[a] * site->place.weights[b];
        if (weight != 0)
            lm_add_scaled(assembly->layers->count - 1, weight, at->conductance,
                          lm_system_conductance(&assembly->system, site->blocks[a][b]));
    }
}

LM_WIDE static void add_site(const lm_site *site, void *context) {
    (void)context;
    const lm_assembly *assembly = site->assembly;
    const lm_slope slope = lm_site_slope(site);
    if (slope.flat && !site->carries_vertical)
        return;
    double *kv = lm_scratch_line(assembly, LM_SLOPE_LINES);
    lm_interpolate_size(site->place, assembly->kv, assembly->layers->count + 1, kv);
    const interfaces at = {.kv = kv,
                           .conductance = lm_scratch_line(assembly, LM_SLOPE_LINES + 1),
                           .below = lm_scratch_line(assembly, LM_SLOPE_LINES + 2),
                           .above = lm_scratch_line(assembly, LM_SLOPE_LINES + 3),
                           .low = lm_scratch_line(assembly, LM_SLOPE_LINES + 4),
                           .high = lm_scratch_line(assembly, LM_SLOPE_LINES + 5)};
    measure_interfaces(site, &slope, &at);
    for (int a = 0; a < site->place.count; a++) {
        if (lm_site_owns(site, a))
            add_conductance(site, &at, a);
        if (lm_site_owns(site, a) && !slope.flat)
            add_tilt_of_flux(site, &slope, &at, a);
        if (!slope.flat && !assembly->unmixed)
            add_tilt_of_test(site, &slope, &at, a);
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        lm_add_wall_terms(site, &slope, kv, wall);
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

void lm_add_vertical_terms(const lm_assembly *assembly) {
    for (lm_index i = 0; !assembly->unmixed && i < assembly->layers->mesh->owned; i++)
        if (assembly->layers->wet[i])
            add_transport(assembly, i);
    lm_visit_columns(assembly, add_site, NULL);
    lm_visit_elements(assembly, add_site, NULL);
}
