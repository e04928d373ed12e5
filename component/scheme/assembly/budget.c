/* Between thin layers, conductance x difference is all round-off. So fluxes are found as the scheme
 * conserves them: from one place where the flux is known, by adding up what each layer gains. */
#include "scheme/assembly/assembly.h"

#include "scheme/reduction.h"

/* The sums over columns: the statistics, and two that settle the sides' share. */
enum { UNEXPLAINED = LM_STATISTICS, HELD_COLUMNS, SUMS };

typedef struct {
    const lm_assembly *assembly;
    lm_index i;
    lm_range active;
    double area;
    const double *h, *kv, *u, *result, *up, *down;
    double *gain; /* of each layer through its two interfaces; as a flux times the area */
    double *flux; /* upward, times the area */
} column;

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
    const lm_index next = c->active.high - c->active.low > 1 ? k + (lm_index)upward : k;
    const double conductance = lm_wall_conductance(
        scheme, lm_wall_opening(kind, data.coefficient, kv, kv, c->h[k]), c->h[k], kv);
    if (kind == LM_WALL_LAYER_VALUE) /* its flux is whatever the layer needs */
        return (link){.conductance = LM_NO_WIDTH};
    return (link){conductance / scheme.rate + data.drag, upward * (data.value - c->u[k]),
                  upward * data.flux,
                  upward * ((wall == LM_BOTTOM ? c->down : c->up)[k] * c->gain[k] -
                            c->assembly->reach[c->i][wall] * c->gain[next])};
}

static link link_at(const column *c, lm_index k) {
    const lm_scheme scheme = c->assembly->scheme;
    const lm_field *field = c->assembly->field;
    link result;
    if (k == c->active.low || k == c->active.high) {
        result = wall_link(c, k == c->active.low ? LM_BOTTOM : LM_SURFACE);
    } else {
        const lm_upwind drift = lm_upwind_of(-lm_read(&field->settling_velocity.view, c->i, k));
        result = (link){2 * c->kv[k] / lm_double_distance(scheme, c->h[k - 1], c->h[k]),
                        c->u[k - 1] - c->u[k], lm_carried(drift, c->u[k - 1], c->u[k]),
                        c->down[k] * c->gain[k] - c->up[k - 1] * c->gain[k - 1]};
    }
    result.other += lm_read(&field->interface_flux.view, c->i, k);
    return result;
}

/* False between vanished layers, where the jump is round-off and the conductance enormous. */
static bool has_width(link at) {
    return at.conductance < LM_NO_WIDTH;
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
    const bool held = c->assembly->held[c->i];
    for (lm_index k = c->active.low; k <= c->active.high; k++) {
        const bool given = k == c->active.high && walls[LM_SURFACE].kind == LM_WALL_FLUX;
        if (!given && !held)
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
        if (assembly->scheme.mass > 0)
            lm_sum_add(&sums[LAMINA_CHANGE],
                       c->area * lm_layers_mass(assembly->layers, c->i, k) *
                           ((c->result[k] - assembly->reference) - assembly->q[at]));
        lm_sum_add(&sums[LAMINA_BY_SOURCES], volume * assembly->source[at]);
        lm_sum_add(&sums[LAMINA_BY_SINKS], -volume * assembly->sink[at] * c->u[k]);
    }
}

/* The empty layers beyond a wall get their difference to the outer layer from there. */
static void add_empty_layers(const column *c, int wall, lm_sum sums[SUMS]) {
    const lm_layers *layers = c->assembly->layers;
    const double rise = c->result[lm_wall_layer(layers->given[c->i], wall)] -
                        c->result[lm_wall_layer(c->active, wall)];
    const double gained =
        c->assembly->scheme.mass > 0 ? c->area * layers->empty_mass[c->i][wall] * rise : 0;
    lm_sum_add(&sums[LAMINA_CHANGE], gained);
    if (lm_wall_exchanges(c->assembly->field->walls[wall].kind))
        lm_sum_add(&sums[wall == LM_BOTTOM ? LAMINA_THROUGH_BOTTOM : LAMINA_THROUGH_SURFACE],
                   gained / c->assembly->scheme.dt);
}

static void record(const column *c, const lm_diagnostics *out, lm_sum sums[SUMS]) {
    const lm_range given = c->assembly->layers->given[c->i];
    for (lm_index k = 0; k <= c->assembly->layers->count; k++) {
        const lm_index nearest = k < c->active.low    ? c->active.low
                                 : k > c->active.high ? c->active.high
                                                      : k;
        const link at = link_at(c, nearest);
        const double flux = c->area > 0 ? c->flux[nearest] / c->area
                                        : (has_width(at) ? at.conductance * at.jump : 0) + at.other;
        const double dissipation =
            k == nearest && has_width(at) ? at.conductance * at.jump * at.jump : 0;
        out->flux[k * out->columns + c->i] = k >= given.low && k <= given.high ? flux : 0;
        out->dissipation[k * out->columns + c->i] = dissipation;
        lm_sum_add(&sums[LAMINA_TOTAL_DISSIPATED], c->area * dissipation);
    }
    const double settled = lm_deposition(c->assembly->field, c->i, c->active) * c->u[c->active.low];
    out->totals[LM_THROUGH_BOTTOM * out->columns + c->i] =
        out->flux[c->active.low * out->columns + c->i];
    out->totals[LM_DEPOSITED * out->columns + c->i] = settled;
    out->totals[LM_WAS_WET * out->columns + c->i] = 1;
    lm_sum_add(&sums[LAMINA_TOTAL_DEPOSITED], c->area * settled);
    lm_sum_add(&sums[LAMINA_THROUGH_BOTTOM], c->flux[c->active.low]);
    lm_sum_add(&sums[LAMINA_THROUGH_SURFACE], -c->flux[c->active.high]);
}

static void add_column(const lm_assembly *assembly, lm_index i, const double *u,
                       const double *result, const lm_diagnostics *out, lm_sum sums[SUMS]) {
    const lm_layers *layers = assembly->layers;
    const lm_index n = layers->count;
    const column c = {assembly,
                      i,
                      layers->active[i],
                      layers->weight[i],
                      layers->thickness + i * n,
                      assembly->kv + i * (n + 1),
                      u + i * n,
                      result + i * n,
                      assembly->up + i * n,
                      assembly->down + i * n,
                      assembly->lines.gain,
                      assembly->lines.flux};
    lm_sum ignored[SUMS] = {{0}};
    if (c.area != layers->mesh->area[i])
        sums = ignored;
    find_gains(&c, u);
    lm_sum_add(&sums[UNEXPLAINED], find_fluxes(&c));
    sums[HELD_COLUMNS].high += assembly->held[i] != NULL;
    add_volume_terms(&c, sums);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        add_empty_layers(&c, wall, sums);
    record(&c, out, sums);
}

static void add_sides(const lm_assembly *assembly, const double *u, lm_sum *sum) {
    const lm_layers *layers = assembly->layers;
    for (lm_index s = 0; s < layers->mesh->side_count; s++) {
        const lm_side *side = &layers->mesh->sides[s];
        for (lm_index k = layers->active[side->column].low; k < layers->active[side->column].high;
             k++) {
            const lm_inflow inflow = lm_assembly_inflow(assembly, side, k);
            lm_sum_add(sum,
                       (inflow.flux - inflow.conductance * u[side->column * layers->count + k]) /
                           assembly->scheme.rate);
        }
    }
}

lamina_status lm_diagnose(const lm_assembly *assembly, double *u, const double *result,
                          const lm_diagnostics *out, double statistics[LM_STATISTICS]) {
    const lm_layers *layers = assembly->layers;
    LM_TRY(lm_layers_share(layers, u, layers->count));
    lm_sum sums[SUMS] = {{0}};
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            add_column(assembly, i, u, result, out, sums);
    add_sides(assembly, u, &sums[LAMINA_THROUGH_SIDES]);
    LM_TRY(lm_comm_sum(layers->exchange.comm, sums, SUMS));
    /* A column that is held at a value takes whatever that needs from outside. */
    if (sums[HELD_COLUMNS].high > 0)
        lm_sum_add(&sums[LAMINA_THROUGH_SIDES], lm_sum_value(sums[UNEXPLAINED]));
    for (int s = LAMINA_CHANGE; s <= LAMINA_TOTAL_DISSIPATED; s++)
        statistics[s] = (s == LAMINA_CHANGE ? 1 : assembly->scheme.dt) * lm_sum_value(sums[s]);
    return LAMINA_OK;
}
