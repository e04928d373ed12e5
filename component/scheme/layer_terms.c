/* Each layer's own 2D residual,
 *
 *     integral of  h (retention u - supply) lambda_i  +  rate kh h grad(u) . grad(lambda_i),
 *
 * and its mixing into the rows of three layers by the vertical test functions. The residuals are
 * built in the middle band, and mixed in place. */
#include "scheme/site.h"

#include <string.h>

LM_WIDE static void add_diffusion(const lm_site *site, void *context) {
    (void)context;
    for (int a = 0; a < site->place.count; a++)
        for (int b = 0; lm_site_owns(site, a) && b < site->place.count; b++)
            lm_add_scaled(site->assembly->layers->count, site->sample->stiffness[a][b],
                          site->diffusion, lm_site_bands(site, a, b).same);
}

lm_inflow lm_side_inflow(const lm_assembly *assembly, const lm_side *side, lm_index k) {
    const lm_wall *wall = lm_lateral_wall(assembly->field, side->tag);
    const lm_index at = side->column * assembly->layers->count + k;
    const double face = assembly->scheme.rate * side->length * assembly->layers->thickness[at];
    if (assembly->layers->weight[side->column] != assembly->layers->mesh->area[side->column])
        return (lm_inflow){0,
                           0}; /* it stands for no area, and no neighbour could take the inflow */
    if (wall->kind == LM_WALL_FLUX)
        return (lm_inflow){face * *lm_at(wall->flux.view, side->column, k), 0};
    const double conductance = side->distance > 0 ? face * assembly->kh[at] / side->distance : 0;
    return (lm_inflow){conductance *
                           (*lm_at(wall->value.view, side->column, k) - assembly->reference),
                       conductance};
}

static void add_side(const lm_assembly *assembly, const lm_side *side) {
    const lm_system *system = &assembly->system;
    const lm_index i = side->column;
    const lm_range active = assembly->layers->active[i];
    for (lm_index k = active.low, at = i * assembly->layers->count + k; k < active.high;
         k++, at++) {
        const lm_inflow inflow = lm_side_inflow(assembly, side, k);
        lm_system_bands(system, i).same[k] += inflow.conductance;
        system->load[at] += inflow.given;
        system->retention[at] += inflow.conductance;
        system->surplus[i] += inflow.given - inflow.conductance * system->guess[at];
        system->anchored[i] |= inflow.conductance > 0;
    }
}

static double wall_loss(const lm_assembly *assembly, lm_index i, int wall, double span, double kv,
                        double retention) {
    const double opening = lm_wall_opening(assembly->field->walls[wall].kind,
                                           assembly->walls[wall][i].coefficient, kv, kv, span);
    return lm_wall_interface(assembly->scheme, opening, span, kv, retention).loss;
}

/* Needs the horizontal diffusion, and nothing else, in the column's own slot. */
LM_WIDE static void build_test_functions(const lm_assembly *assembly, lm_index i) {
    const lm_index n = assembly->layers->count;
    const lm_index low = assembly->layers->active[i].low;
    const lm_index top = assembly->layers->active[i].high - 1;
    const double *h = assembly->layers->thickness + i * n;
    const double *kv = assembly->kv + i * (n + 1);
    const double *diagonal = lm_system_bands(&assembly->system, i).same;
    const double area = assembly->layers->weight[i];
    double *retention = assembly->retention + i * n;
    for (lm_index k = low; k <= top; k++)
        retention[k] = lm_retention(assembly->scheme, assembly->sink[i * n + k]) +
                       (area > 0 ? diagonal[k] / (area * lm_max(h[k], LM_GAP)) : 0);

    double *up = assembly->up + i * n;
    double *down = assembly->down + i * n;
    if (assembly->unmixed)
        return;
    for (lm_index k = low + 1; k <= top; k++) {
        const double span = lm_span_below(assembly, k);
        const double overlap = lm_interface(assembly->scheme, h[k - 1], span * h[k], kv[k],
                                            lm_max(retention[k - 1], retention[k]))
                                   .overlap;
        up[k - 1] = overlap * h[k - 1];
        down[k] = overlap * span * span * h[k];
    }
    const double span = lm_span_below(assembly, low);
    down[low] = span * wall_loss(assembly, i, LM_BOTTOM, span * h[low], kv[low], retention[low]);
    up[top] = wall_loss(assembly, i, LM_SURFACE, h[top], kv[top + 1], retention[top]);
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
        const double retention = volume * lm_retention(scheme, assembly->sink[at]);
        system->retention[at] += retention;
        system->anchored[i] |= volume * assembly->sink[at] > 0;
        diagonal[k] += retention + hold;
        system->load[at] += volume * lm_supply(scheme, assembly->q[at], assembly->source[at]) +
                            hold * assembly->q[at];
        system->surplus[i] +=
            scheme.rate * volume * (assembly->source[at] - assembly->sink[at] * system->guess[at]);
    }
}

/* A consistent mass is the lumped one plus exchanges between pairs of nodes. Giving them the
 * element's least thickness keeps the matrix definite and the sum of area x h x q conserved. */
static void add_mass_exchange(const lm_site *site, const double *thinnest, int a, int b) {
    const lm_assembly *assembly = site->assembly;
    const lm_scheme scheme = assembly->scheme;
    const lm_index n = assembly->layers->count;
    const double area = site->sample->area * site->place.weights[a] * site->place.weights[b];
    const double nodal = assembly->field->source_projected ? 0 : 1;
    double *own = lm_site_bands(site, a, a).same;
    double *other = lm_site_bands(site, a, b).same;
    const lm_index row = site->place.columns[a] * n;
    const lm_index column = site->place.columns[b] * n;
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

LM_WIDE static void add_consistent_mass(const lm_site *site, void *context) {
    (void)context;
    if (!site->carries_vertical)
        return;
    const lm_layers *layers = site->assembly->layers;
    double *thinnest = lm_scratch_line(site->assembly, LM_SITE_LINES);
    for (int a = 0; a < site->place.count; a++) {
        const double *h = layers->thickness + site->place.columns[a] * layers->count;
        for (lm_index k = 0; k < layers->count; k++)
            thinnest[k] = a == 0 ? h[k] : lm_min(thinnest[k], h[k]);
    }
    for (int a = 0; a < site->place.count; a++)
        for (int b = 0; lm_site_owns(site, a) && b < site->place.count; b++)
            if (b != a)
                add_mass_exchange(site, thinnest, a, b);
}

/* A projected source has been weighed already. */
static bool has_mass_terms(const lm_assembly *assembly) {
    const lm_field *field = assembly->field;
    return assembly->scheme.mass > 0 || !lm_input_is_zero(&field->sink) ||
           !(field->source_projected || lm_input_is_zero(&field->source));
}

static void mix_bands(lm_index n, const double *restrict up, const double *restrict down,
                      lm_bands bands) {
    bands.lower[0] = bands.upper[n - 1] = 0;
    LM_INDEPENDENT
    for (lm_index k = 1; k < n; k++) {
        bands.lower[k] = up[k - 1] * bands.same[k - 1];
        bands.upper[k - 1] = down[k] * bands.same[k];
    }
    for (lm_index k = 0; k < n; k++)
        bands.same[k] *= 1 - up[k] - down[k];
}

/* What a wall loses lands in an inactive row, if there is one, which is later replaced. */
LM_WIDE static void mix_column(const lm_assembly *assembly, lm_index i) {
    const lm_system *system = &assembly->system;
    const lm_index n = assembly->layers->count;
    const double *up = assembly->up + i * n;
    const double *down = assembly->down + i * n;
    for (lm_index slot = lm_own_slot(system, i); slot < lm_own_slot(system, i + 1); slot++)
        mix_bands(n, up, down, lm_system_bands(system, lm_system_block(system, i, slot)));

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
    if (assembly->system.consistent && has_mass_terms(assembly))
        lm_visit_elements(assembly, add_consistent_mass, NULL);
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        mix_column(assembly, i);
}
