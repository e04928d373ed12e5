/* One column of a coupled nonlinear solve, as a chain. */
#include "solver/nonlinear.h"

#include "scheme/check.h"
#include "scheme/column/drag.h"
#include "solver/rheology/newton.h"

enum { BOTH = LM_MAX_COMPONENTS }; /* a scalar's second component is zero */

/* Node r of the chain is the layer high - r, and link r the interface high - r. */
typedef struct {
    const lm_nonlinear_solve *solve;
    const lm_layers *layers;
    const lm_field *given;
    lm_chain *chain;
    lm_index i, first; /* the column, and its first cell */
    lm_range water;
} column;

static column column_at(const lm_nonlinear *work, const lm_nonlinear_solve *solve, lm_index i) {
    const lm_layers *layers = solve->laws->layers;
    return (column){solve,
                    layers,
                    solve->laws->given,
                    &work->chains[i],
                    i,
                    i * layers->count,
                    layers->active[i]};
}

static double per_column(const column *c, const lm_input *input) {
    return lm_read(&input->view, c->i, 0);
}

static lm_pair old_velocity(const column *c, lm_index k) {
    lm_pair old = {0};
    for (int m = 0; c->solve->scheme.mass > 0 && m < c->given->component_count; m++)
        old.of[m] = lm_read(&c->solve->laws->effective[m].field.values.view, c->i, k);
    return old;
}

static lm_stress ask_host(void *context, lm_slip slip) {
    const column *c = context;
    lm_stress stress;
    lm_ask_bed_law(c->chain->material->bed, c->i, 0,
                   (double[]){slip.speed, slip.depth, slip.pressure}, &stress.value, &stress.rise);
    return stress;
}

static void start_wall(const column *c, int wall) {
    const lm_wall *given = &c->given->walls[wall];
    lm_chain_wall *own = &c->chain->walls[wall];
    const double h = c->layers->thickness[c->first + lm_wall_layer(c->water, wall)];
    *own = (lm_chain_wall){
        wall == LM_BOTTOM ? (double)c->chain->layers : 0,
        .holds_value = given->kind == LM_WALL_VALUE || given->kind == LM_WALL_SLIP,
        .linear = given->kind == LM_WALL_ROBIN ? per_column(c, &given->coefficient)
                                               : lm_linear_drag(c->solve->laws, wall, c->i),
        .quadratic = per_column(c, &given->quadratic_drag) +
                     lm_log_law(h, per_column(c, &given->roughness))};
    for (int m = 0; m < c->given->component_count; m++)
        own->value.of[m] = per_column(c, &c->given[m].walls[wall].value);
    *lm_wall_node(c->chain, wall) = (lm_node){.u = own->value};
}

static double distance_of(const column *c, lm_index r) {
    const lm_node *above = &c->chain->nodes[r];
    const double span = lm_knot_span(lm_is_stretched(c->layers->problem, c->given),
                                     c->layers->count, c->water.high - r);
    const double own = lm_max(0.5 * (span * above->thickness + above[1].thickness), LM_GAP);
    if (r > 0 && r < c->chain->layers)
        return own;
    const int wall = r == 0 ? LM_SURFACE : LM_BOTTOM;
    const lm_wall *given = &c->given->walls[wall];
    const bool viscous = c->given->viscosity.law || c->chain->links[r].host_kv > 0;
    if (!lm_has_half_layer(c->chain->material, wall, given->kind, viscous))
        return 0;
    return own + (given->kind == LM_WALL_SLIP ? per_column(c, &given->coefficient) : 0);
}

void lm_start_chain(const lm_nonlinear *work, const lm_nonlinear_solve *solve, lm_index i) {
    const column c = column_at(work, solve, i);
    const lm_index n = c.layers->count;
    const lm_material *material = solve->material;
    lm_chain *chain = c.chain;
    *chain =
        (lm_chain){c.water.high - c.water.low, work->nodes + i * (n + 2), work->links + i * (n + 1),
                   .material = material,       .ask_host = ask_host,      .scheme = solve->scheme};
    for (lm_parameter p = 0; p < LM_PORE_PRESSURE; p++)
        chain->parameters[p] =
            material->of[p] ? lm_read(material->of[p], i, 0) : lm_parameter_rules[p].fallback;
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        start_wall(&c, wall);
    for (lm_index r = 1, k = c.water.high - 1; r <= chain->layers; r++, k--)
        chain->nodes[r] = (lm_node){c.layers->thickness[c.first + k],
                                    lm_retention(solve->scheme, work->sink[c.first + k]),
                                    .u = old_velocity(&c, k)};
    lm_read_diffusivity(solve->laws, i, solve->points->values);
    for (lm_index r = 0, k = c.water.high; r <= chain->layers; r++, k--) {
        chain->links[r] =
            (lm_link){.host_kv = solve->points->values[k], .host_rise = solve->points->values[k]};
        lm_start_link(BOTH, chain, r, distance_of(&c, r),
                      lm_read(&c.given->parameters[LM_PORE_PRESSURE].view, i, k),
                      lm_coupled_regularization(material));
    }
    lm_start_nodes(BOTH, chain, (lm_pair[]){chain->nodes[chain->layers].u, chain->nodes[1].u},
                   lm_coupled_regularization(material));
}

/* Leaves the host's viscosities at `factor` times the links' shears in points->values. */
static lamina_status ask_for_viscosity(const column *c, double factor) {
    lamina_points *points = c->solve->points;
    for (lm_index k = 0, r = c->water.high; k <= c->layers->count; k++, r--) {
        const bool sheared = r >= 0 && r <= c->chain->layers && !lm_is_rigid(&c->chain->links[r]);
        points->shear[k] =
            factor * (sheared ? lm_shear_of(BOTH, &c->chain->links[r]) : c->given->regularization);
    }
    LM_TRY(lm_points_evaluate(points, c->given->viscosity, LAMINA_AT_INTERFACES));
    for (lm_index k = c->water.high; k >= c->water.low; k--)
        if (!lm_is_valid(points->values[k], true))
            return lm_bad_value(c->layers->problem, c->layers->mesh,
                                &c->given->vertical_diffusivity, c->i, k, points->values[k],
                                "finite and not negative");
    return LAMINA_OK;
}

static lamina_status evaluate(column *c) {
    lm_link *links = c->chain->links;
    const double *values = c->solve->points->values + c->water.high;
    if (c->given->viscosity.law) {
        lm_points_enter_column(c->solve->points, &c->i);
        LM_TRY(ask_for_viscosity(c, 1));
        for (lm_index r = 0; r <= c->chain->layers; r++)
            links[r].host_kv = values[-r];
        LM_TRY(ask_for_viscosity(c, 1 + LM_NUDGE));
        for (lm_index r = 0; r <= c->chain->layers; r++)
            links[r].host_rise = lm_rise_from_nudge(links[r].host_kv, values[-r] * (1 + LM_NUDGE));
    }
    c->chain->context = c;
    lm_evaluate_laws(BOTH, c->chain);
    c->chain->context = NULL;
    const bool refused =
        c->chain->material->bed.law && isnan(lm_wall_coefficient(c->chain, LM_BOTTOM));
    return refused ? lm_bed_law_failed(c->layers->mesh, c->given, c->i) : LAMINA_OK;
}

static lm_link *link_at_wall(const column *c, int wall) {
    return &c->chain->links[wall == LM_BOTTOM ? c->chain->layers : 0];
}

lamina_status lm_evaluate_chain(const lm_nonlinear *work, const lm_nonlinear_solve *solve,
                                lm_index i) {
    column c = column_at(work, solve, i);
    lm_effective *out = solve->laws->effective;
    LM_TRY(evaluate(&c));
    if (solve->iterations == 1) {
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            lm_share_wall_jump(BOTH, c.chain, wall);
        LM_TRY(evaluate(&c));
    }
    double *kv = out->kv + i * (c.layers->count + 1);
    for (lm_index r = 0, k = c.water.high; r <= c.chain->layers; r++, k--) {
        kv[k] = c.chain->links[r].kv;
        if (lm_has_sides(c.chain, r))
            out->sink[c.first + k] = work->sink[c.first + k] + c.chain->nodes[r].side_sink;
    }
    lm_fit_diffusivity(solve->laws, i, kv);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        out->drag[wall][i] =
            lm_is_rigid(link_at_wall(&c, wall)) ? lm_wall_coefficient(c.chain, wall) : 0;
    if (lm_slides(solve->material))
        out->bed_coefficient[i] = lm_wall_coefficient(c.chain, LM_BOTTOM) - out->drag[LM_BOTTOM][i];
    return LAMINA_OK;
}

/* What link r carries down in the linear step. At a wall it is in series with the wall's own law.
 */
static lm_pair linear_flux(const column *c, const lm_pair *linear, lm_index r) {
    const lm_chain *chain = c->chain;
    const lm_link *link = &chain->links[r];
    const lm_index k = c->water.high - r;
    double conductance = link->resistor.secant + link->stiffening;
    if (r == 0 || r == chain->layers)
        conductance =
            1 / (1 / conductance +
                 1 / lm_wall_node(chain, r == 0 ? LM_SURFACE : LM_BOTTOM)->resistor.secant);
    return lm_scaled(BOTH, conductance,
                     lm_minus(BOTH, r == 0 ? chain->walls[LM_SURFACE].value : linear[k],
                              r == chain->layers ? chain->walls[LM_BOTTOM].value : linear[k - 1]));
}

/* Gives the chain the loads with which its secants would make the linear step's solution. */
static void match_linear_step(const lm_nonlinear *work, const column *c) {
    const lm_coupled *assembled = c->solve->coupled;
    const lm_pair *linear = work->linear + c->first;
    const double area = c->layers->weight[c->i];
    for (lm_index r = 1; assembled && area > 0 && r < c->chain->layers; r++) {
        const double with_slopes =
            lm_system_conductance(assembled->blocks.system, c->i)[c->water.high - r - 1] / area;
        c->chain->links[r].stiffening = lm_max(with_slopes - c->chain->links[r].resistor.secant, 0);
    }
    for (lm_index r = 1, k = c->water.high - 1; r <= c->chain->layers; r++, k--) {
        lm_node *node = &c->chain->nodes[r];
        node->load = lm_scaled(
            BOTH, node->mass + (lm_has_sides(c->chain, r) ? node->resistor.secant : 0), linear[k]);
        node->inflow = lm_minus(BOTH, linear_flux(c, linear, r), linear_flux(c, linear, r - 1));
    }
}

double lm_correct_chain(const lm_nonlinear *work, const lm_nonlinear_solve *solve, lm_index i) {
    const column c = column_at(work, solve, i);
    const lm_chain *chain = c.chain;
    lm_pair *linear = work->linear + c.first;
    const bool held = solve->faces ? solve->faces->horizontal.held[i]
                                   : solve->coupled->iteration->assembly.fixed[i];
    double largest = 0;
    for (lm_index r = 1, k = c.water.high - 1; r <= chain->layers; r++, k--) {
        lm_node *node = &chain->nodes[r];
        node->retention =
            lm_max(work->retention[c.first + k] - solve->scheme.rate * node->side_sink,
                   solve->scheme.mass);
        node->mass = held ? 1e-20 * LM_STUCK : node->thickness * node->retention;
        largest = lm_max(largest, lm_length(BOTH, lm_minus(BOTH, linear[k], node->u)));
    }
    /* The test functions must stay those of the linear step, however long this takes. */
    lm_linearize_chain(BOTH, chain, solve->iterations > 1);
    match_linear_step(work, &c);
    lm_solve_chain(BOTH, c.chain, solve->iterations - 1);
    for (lm_index r = 1, k = c.water.high - 1; r <= chain->layers; r++, k--) {
        const double move = lm_length(BOTH, lm_minus(BOTH, linear[k], chain->nodes[r].u));
        largest = isfinite(move) ? lm_max(largest, move) : INFINITY;
    }
    return largest;
}

bool lm_chain_reverses(const lm_nonlinear *work, const lm_nonlinear_solve *solve, lm_index i) {
    const column c = column_at(work, solve, i);
    const lm_pair *linear = work->linear + c.first;
    const lm_pair bed = c.chain->walls[LM_BOTTOM].value;
    double size = 0;
    for (lm_index k = c.water.low; k < c.water.high; k++)
        size = lm_max(size, lm_extent(BOTH, old_velocity(&c, k)));
    bool any = false;
    for (lm_index k = c.water.low; k < c.water.high; k++) {
        const lm_pair old = old_velocity(&c, k);
        any |= lm_reverses(BOTH, solve->scheme.theta, lm_minus(BOTH, old, bed),
                           lm_minus(BOTH, linear[k], bed), size);
        if (k > c.water.low && lm_has_shear_law(solve->material))
            any |=
                lm_reverses(BOTH, solve->scheme.theta, lm_minus(BOTH, old, old_velocity(&c, k - 1)),
                            lm_minus(BOTH, linear[k], linear[k - 1]), size);
    }
    return any;
}
