/* Between thin layers, conductance x difference is all round-off. So fluxes are found as the scheme
 * conserves them: from one place where the flux is known, by adding up what each layer gains. */
#include "scheme/budget.h"

#include "scheme/laws.h"

#include <string.h>

/* The sums over columns: the statistics, and two that settle the sides' share. */
enum { UNEXPLAINED = LM_STATISTICS, FIXED_COLUMNS, SUMS };

typedef struct {
    const lm_assembly *assembly;
    lm_index i;
    lm_range active;
    double area;
    const double *h, *kv, *u, *retention;
    double *gain; /* of each layer through its two interfaces; as a flux times the area */
    double *flux; /* upward, times the area */
} column;

lm_diagnostics lm_diagnostics_new(lm_pool *pool, lm_index columns, lm_index layers) {
    return (lm_diagnostics){LM_NEW(pool, double, (columns * (layers + 1))),
                            LM_NEW(pool, double, (columns * (layers + 1))),
                            LM_NEW(pool, double, columns), LM_NEW(pool, double, columns)};
}

static void find_gains(const column *c, const double *u) {
    const lm_system *system = &c->assembly->system;
    const lm_index n = system->layers->count;
    for (lm_index k = 0; k < n; k++)
        c->gain[k] = -system->load[c->i * n + k];
    for (lm_index slot = lm_own_slot(system, c->i); slot < lm_own_slot(system, c->i + 1); slot++)
        lm_bands_apply(lm_system_bands(system, lm_system_block(system, c->i, slot)), n,
                       u + system->layers->mesh->graph.columns[slot] * n, c->gain);
    for (lm_index k = 0; k < n; k++)
        c->gain[k] /= c->assembly->scheme.rate;
}

/* An interface or a wall by its own formula: the upward flux per area is
 * conductance x jump + other, and the test functions add `transfer` for the whole area. */
typedef struct {
    double conductance, jump, other, transfer;
} link;

static link wall_link(const column *c, int wall) {
    const lm_scheme scheme = c->assembly->scheme;
    const lm_wall_data data = c->assembly->walls[wall][c->i];
    const lm_wall_kind kind = c->assembly->field->walls[wall].kind;
    const lm_index k = lm_wall_layer(c->active, wall);
    const double kv = c->kv[lm_wall_edge(c->active, wall)];
    const double upward = wall == LM_BOTTOM ? 1 : -1;
    const lm_wall_coupling coupling =
        lm_wall_interface(scheme, lm_wall_opening(kind, data.coefficient, kv, kv, c->h[k]), c->h[k],
                          kv, c->retention[k]);
    return (link){coupling.conductance / scheme.rate + data.drag, upward * (data.value - c->u[k]),
                  upward * data.flux, upward * coupling.loss * c->gain[k]};
}

static link link_at(const column *c, lm_index k) {
    const lm_scheme scheme = c->assembly->scheme;
    const lm_field *field = c->assembly->field;
    link result;
    if (k == c->active.low || k == c->active.high) {
        result = wall_link(c, k == c->active.low ? LM_BOTTOM : LM_SURFACE);
    } else {
        const lm_coupling coupling = lm_interface(scheme, c->h[k - 1], c->h[k], c->kv[k],
                                                  lm_max(c->retention[k - 1], c->retention[k]));
        const double settling = *lm_at(field->settling.velocity.view, c->i, k);
        result = (link){coupling.conductance / scheme.rate, c->u[k - 1] - c->u[k],
                        -settling * c->u[settling > 0 ? k : k - 1],
                        coupling.overlap * (c->h[k] * c->gain[k] - c->h[k - 1] * c->gain[k - 1])};
    }
    result.other += *lm_at(field->interface_flux.view, c->i, k);
    return result;
}

/* False between vanished layers, where the jump is round-off and the conductance enormous. */
static bool has_width(link at) {
    return at.conductance < 1 / sqrt(LM_GAP);
}

static double direct_flux(const column *c, lm_index k) {
    const link at = link_at(c, k);
    return c->area * (at.conductance * at.jump + at.other) + at.transfer;
}

/* A flux wall, or else the weakest link, whose formula has the least round-off. */
static lm_index choose_anchor(const column *c) {
    const lm_wall *walls = c->assembly->field->walls;
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (walls[wall].kind == LM_WALL_FLUX)
            return lm_wall_edge(c->active, wall);
    lm_index weakest = c->active.low;
    for (lm_index k = weakest + 1; k <= c->active.high; k++)
        if (link_at(c, k).conductance < link_at(c, weakest).conductance)
            weakest = k;
    return weakest;
}

/* Returns what the layers gained beyond what crossed the two walls. */
static double find_fluxes(const column *c) {
    const lm_wall *walls = c->assembly->field->walls;
    const lm_index anchor = choose_anchor(c);
    c->flux[anchor] = direct_flux(c, anchor);
    for (lm_index k = anchor; k < c->active.high; k++)
        c->flux[k + 1] = c->flux[k] - c->gain[k];
    for (lm_index k = anchor - 1; k >= c->active.low; k--)
        c->flux[k] = c->flux[k + 1] + c->gain[k];
    double unexplained = 0;
    const bool fixed = c->assembly->fixed[c->i];
    for (lm_index k = c->active.low; k <= c->active.high; k++) {
        const bool given = k == c->active.high && walls[LM_SURFACE].kind == LM_WALL_FLUX;
        if (!given && !fixed)
            continue;
        const double flux = given || has_width(link_at(c, k)) ? direct_flux(c, k) : 0;
        if (k == c->active.low || k == c->active.high)
            unexplained += (k == c->active.high ? 1 : -1) * (flux - c->flux[k]);
        c->flux[k] = flux;
    }
    return unexplained;
}

static void add_volume_terms(const column *c, lm_sum sums[SUMS]) {
    const lm_assembly *assembly = c->assembly;
    for (lm_index k = c->active.low, at = c->i * assembly->layers->count + k; k < c->active.high;
         k++, at++) {
        const double volume = c->area * c->h[k];
        const double now = *lm_at(assembly->field->values.view, c->i, k) - assembly->reference;
        if (assembly->scheme.mass > 0)
            lm_sum_add(&sums[LAMINA_CHANGE], volume * (now - assembly->q[at]));
        lm_sum_add(&sums[LAMINA_BY_SOURCES], volume * assembly->source[at]);
        lm_sum_add(&sums[LAMINA_BY_SINKS], -volume * assembly->sink[at] * c->u[k]);
    }
}

static void record(const column *c, double duration, const lm_diagnostics *out, lm_sum sums[SUMS]) {
    const lm_index first = c->i * (c->assembly->layers->count + 1);
    for (lm_index k = c->active.low; k <= c->active.high; k++) {
        const link at = link_at(c, k);
        out->flux[first + k] = c->area > 0
                                   ? c->flux[k] / c->area
                                   : (has_width(at) ? at.conductance * at.jump : 0) + at.other;
        out->dissipation[first + k] = has_width(at) ? at.conductance * at.jump * at.jump : 0;
        lm_sum_add(&sums[LAMINA_TOTAL_DISSIPATED], c->area * out->dissipation[first + k]);
    }
    const double settled = lm_deposition(c->assembly->field, c->i, c->active) * c->u[c->active.low];
    out->bed_stress[c->i] = -out->flux[first + c->active.low];
    out->deposited[c->i] = duration * settled;
    lm_sum_add(&sums[LAMINA_TOTAL_DEPOSITED], c->area * settled);
    lm_sum_add(&sums[LAMINA_THROUGH_BOTTOM], c->flux[c->active.low]);
    lm_sum_add(&sums[LAMINA_THROUGH_SURFACE], -c->flux[c->active.high]);
}

static void add_column(const lm_assembly *assembly, lm_index i, const double *u, double duration,
                       const lm_diagnostics *out, lm_sum sums[SUMS]) {
    const lm_layers *layers = assembly->layers;
    const lm_index n = layers->count;
    const column c = {assembly,
                      i,
                      layers->active[i],
                      layers->weight[i],
                      layers->thickness + i * n,
                      assembly->kv + i * (n + 1),
                      u + i * n,
                      assembly->retention + i * n,
                      lm_scratch_line(assembly, 0),
                      lm_scratch_line(assembly, 1)};
    lm_sum ignored[SUMS] = {{0}};
    if (c.area != layers->mesh->area[i])
        sums = ignored;
    find_gains(&c, u);
    lm_sum_add(&sums[UNEXPLAINED], find_fluxes(&c));
    sums[FIXED_COLUMNS].high += assembly->fixed[i] != NULL;
    add_volume_terms(&c, sums);
    record(&c, duration, out, sums);
}

static void add_sides(const lm_assembly *assembly, const double *u, lm_sum *sum) {
    const lm_layers *layers = assembly->layers;
    for (lm_index s = 0; s < layers->mesh->side_count; s++) {
        const lm_side *side = &layers->mesh->sides[s];
        for (lm_index k = layers->active[side->column].low; k < layers->active[side->column].high;
             k++) {
            const lm_inflow inflow = lm_side_inflow(assembly, side, k);
            lm_sum_add(sum,
                       (inflow.given - inflow.conductance * u[side->column * layers->count + k]) /
                           assembly->scheme.rate);
        }
    }
}

lamina_status lm_diagnose(const lm_assembly *assembly, double *u, double duration,
                          const lm_diagnostics *out, double statistics[LM_STATISTICS]) {
    const lm_layers *layers = assembly->layers;
    const size_t per_column = (size_t)layers->mesh->owned * sizeof(double);
    memset(out->flux, 0, per_column * (size_t)(layers->count + 1));
    memset(out->dissipation, 0, per_column * (size_t)(layers->count + 1));
    memset(out->bed_stress, 0, per_column);
    memset(out->deposited, 0, per_column);
    LM_TRY(lm_layers_share(layers, u, layers->count));
    lm_sum sums[SUMS] = {{0}};
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            add_column(assembly, i, u, duration, out, sums);
    add_sides(assembly, u, &sums[LAMINA_THROUGH_SIDES]);
    LM_TRY(lm_comm_sum(layers->exchange.comm, sums, SUMS));
    /* A column that is held at a value takes whatever that needs from outside. */
    if (sums[FIXED_COLUMNS].high > 0)
        lm_sum_add(&sums[LAMINA_THROUGH_SIDES], lm_sum_value(sums[UNEXPLAINED]));
    for (int s = LAMINA_CHANGE; s < LM_STATISTICS; s++)
        statistics[s] = (s == LAMINA_CHANGE ? 1 : duration) * lm_sum_value(sums[s]);
    return LAMINA_OK;
}
