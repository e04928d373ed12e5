/* Each layer's own 2D residual,
 *
 *     integral of  h (retention u - supply) lambda_i  +  rate kh h grad(u) . grad(lambda_i),
 *
 * and its mixing into the rows of three layers by the vertical test functions. The residuals are
 * built in the middle band, and mixed in place. */
#include "scheme/site.h"

#include <string.h>

static void add_diffusion(const lm_site *site, void *context) {
    (void)context;
    for (int a = 0; a < site->place.count; a++)
        for (int b = 0; lm_site_owns(site, a) && b < site->place.count; b++)
            lm_add_scaled(site->assembly->layers->count, site->sample->stiffness[a][b],
                          site->diffusion, lm_site_bands(site, a, b).same);
}

static double wall_loss(const lm_assembly *assembly, lm_index i, int wall, double span, double kv,
                        double retention) {
    const double opening = lm_wall_opening(assembly->field->walls[wall].kind,
                                           assembly->walls[wall][i].coefficient, kv, kv, span);
    return lm_wall_interface(assembly->scheme, opening, span, kv, retention).loss;
}

/* Needs the diffusion, and nothing else, in the column's own slot. */
static void build_test_functions(const lm_assembly *assembly, lm_index i) {
    const lm_index n = assembly->layers->count;
    const double *h = assembly->layers->thickness + i * n;
    const double *kv = assembly->kv + i * (n + 1);
    const double *diagonal =
        lm_system_bands(&assembly->system, lm_own_slot(&assembly->system, i)).same;
    const double area = lm_mesh_weight(assembly->layers->mesh, i);
    double *retention = lm_scratch_line(assembly, 0);
    for (lm_index k = 0; k < n; k++)
        retention[k] = lm_retention(assembly->scheme, assembly->sink[i * n + k]) +
                       diagonal[k] / (area * lm_max(h[k], LM_GAP));

    double *up = assembly->up + i * n;
    double *down = assembly->down + i * n;
    for (lm_index k = 1; k < n; k++) {
        const double span = lm_span_below(assembly, k);
        const double overlap = lm_interface(assembly->scheme, h[k - 1], span * h[k], kv[k],
                                            lm_max(retention[k - 1], retention[k]))
                                   .overlap;
        up[k - 1] = overlap * h[k - 1];
        down[k] = overlap * span * span * h[k];
    }
    const double span = lm_span_below(assembly, 0);
    down[0] = span * wall_loss(assembly, i, LM_BOTTOM, span * h[0], kv[0], retention[0]);
    up[n - 1] = wall_loss(assembly, i, LM_SURFACE, h[n - 1], kv[n], retention[n - 1]);
}

static void add_lumped_mass(const lm_assembly *assembly, lm_index i) {
    const lm_system *system = &assembly->system;
    const lm_scheme scheme = assembly->scheme;
    const lm_index n = assembly->layers->count;
    const double area = lm_mesh_weight(assembly->layers->mesh, i);
    const double perimeter = assembly->layers->mesh->perimeter[i];
    double *diagonal = lm_system_bands(system, lm_own_slot(system, i)).same;
    for (lm_index k = 0, at = i * n; k < n; k++, at++) {
        const double h = assembly->layers->thickness[at];
        const double hold = lm_vanished(h) ? area * scheme.hold : 0;
        system->retention[at] = area * h * lm_retention(scheme, assembly->sink[at]);
        system->anchored[i] |= h * assembly->sink[at] > 0;
        diagonal[k] += system->retention[at] + hold;
        double inflow = area * h * assembly->source[at];
        if (perimeter > 0)
            inflow += perimeter * h * *lm_at(assembly->field->lateral.flux.view, i, k);
        system->load[at] +=
            lm_supply(scheme, area * h * assembly->q[at], inflow) + hold * assembly->q[at];
        system->surplus[i] +=
            scheme.rate * (inflow - area * h * assembly->sink[at] * system->guess[at]);
    }
}

/* A consistent mass is the lumped one plus exchanges between pairs of nodes. Giving a pair the
 * thinner of its thicknesses keeps the matrix definite and the sum of area x h x q conserved. */
static void add_mass_exchange(const lm_site *site, int a, int b) {
    const lm_assembly *assembly = site->assembly;
    const lm_scheme scheme = assembly->scheme;
    const lm_index n = assembly->layers->count;
    const double *h = assembly->layers->thickness;
    const double area = site->sample->area * site->place.weights[a] * site->place.weights[b];
    const double nodal = assembly->field->source_projected ? 0 : 1;
    double *own = lm_site_bands(site, a, a).same;
    double *other = lm_site_bands(site, a, b).same;
    lm_index i = site->place.columns[a] * n;
    lm_index j = site->place.columns[b] * n;
    for (lm_index k = 0; k < n; k++, i++, j++) {
        const double volume = area * lm_min(h[i], h[j]);
        own[k] -= volume * lm_retention(scheme, assembly->sink[i]);
        other[k] += volume * lm_retention(scheme, assembly->sink[j]);
        assembly->system.load[i] +=
            volume * lm_supply(scheme, assembly->q[j] - assembly->q[i],
                               nodal * (assembly->source[j] - assembly->source[i]));
    }
}

static void add_consistent_mass(const lm_site *site, void *context) {
    (void)context;
    for (int a = 0; a < site->place.count; a++)
        for (int b = 0; lm_site_owns(site, a) && b < site->place.count; b++)
            if (b != a)
                add_mass_exchange(site, a, b);
}

static void mix_bands(lm_index n, const double *restrict up, const double *restrict down,
                      lm_bands bands) {
    for (lm_index k = 1; k < n; k++) {
        bands.lower[k] = up[k - 1] * bands.same[k - 1];
        bands.upper[k - 1] = down[k] * bands.same[k];
    }
    for (lm_index k = 0; k < n; k++)
        bands.same[k] *= 1 - up[k] - down[k];
}

static void mix_column(const lm_assembly *assembly, lm_index i) {
    const lm_system *system = &assembly->system;
    const lm_index n = assembly->layers->count;
    const double *up = assembly->up + i * n;
    const double *down = assembly->down + i * n;
    for (lm_index slot = lm_own_slot(system, i); slot < lm_own_slot(system, i + 1); slot++)
        mix_bands(n, up, down, lm_system_bands(system, slot));

    double *load = system->load + i * n;
    const double *plain = memcpy(lm_scratch_line(assembly, 0), load, (size_t)n * sizeof *load);
    for (lm_index k = 0; k < n; k++)
        load[k] *= 1 - up[k] - down[k];
    for (lm_index k = 1; k < n; k++) {
        load[k] += up[k - 1] * plain[k - 1];
        load[k - 1] += down[k] * plain[k];
    }
}

void lm_add_layer_terms(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    lm_visit_elements(assembly, add_diffusion, NULL);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        if (layers->wet[i]) {
            build_test_functions(assembly, i);
            add_lumped_mass(assembly, i);
        }
    }
    if (assembly->system.consistent)
        lm_visit_elements(assembly, add_consistent_mass, NULL);
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            mix_column(assembly, i);
}
