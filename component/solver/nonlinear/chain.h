/* A vector of columns, each as a chain of masses and dashpots from the surface down, and its laws
 * at the present velocities.
 *
 * The first and the last node are the walls themselves. They have only the mass of empty layers, a
 * half layer joins them to the water, and their own dashpot is the wall's law. So a bed that sticks
 * is one of no slip. A column with fewer layers has nodes without mass, on rigid links, below its
 * bed.
 *
 * The chain keeps each link's jump apart from the velocities, whose difference in a moving plug
 * would be all round-off. */
#ifndef LM_SOLVER_NONLINEAR_CHAIN_H
#define LM_SOLVER_NONLINEAR_CHAIN_H

#include "scheme/column/terms.h"
#include "scheme/rheology/laws.h"
#include "solver/nonlinear/dashpot.h"
#include "solver/nonlinear/nonlinear.h"

/* Its equation is: mass u - load + its dashpot's impulse, as the test functions mix that, less the
 * inflow, plus what its links carry away, is zero. */
typedef struct {
    lm_real thickness, retention, mass;
    lm_real inertia; /* the part of the mass that the old velocity has in the load */
    lm_real weight;  /* by which it raises the pressure */
    lm_pair load, inflow, u, old;
    lm_real sink;
    lm_real side_force, side_sink; /* of the side walls: per volume, and that over the speed */
    lm_real creep_speed;           /* below which it is at rest */
    lm_dashpot dashpot;
    lm_real material[LM_LAYER_PARAMETERS];
} lm_node;

/* Material of one kind, sheared over a distance. */
typedef struct {
    lm_dashpot dashpot;
    lm_real distance, per_distance;
    const lm_real *material;
} lm_slab;

/* Link r lies between the nodes r and r + 1. It is one slab, or two in series where the layers'
 * materials differ. */
typedef struct {
    lm_slab upper;
    lm_mask flexible, split;
    bool is_split;                  /* in any lane */
    lm_real opening;                /* the part of its distance that lies in the water */
    lm_real pressure;               /* less that in the pores */
    lm_real host_kv, host_rise;     /* the latter as in lm_stress, over the shear */
    lm_real kv;                     /* with the laws */
    lm_real from_above, from_below; /* of lm_coupling */
    lm_upwind linear;     /* it carries this besides: the exchange of mass, or a conductance */
    lm_affine eliminated; /* its jump, from minus the velocity below */
    lm_slab lower;
    lm_real material[LM_LAYER_PARAMETERS]; /* of the upper slab */
} lm_link;

typedef struct {
    lm_pair value;
    bool holds_value;
    lm_real linear, quadratic; /* its drags, or Robin's coefficient */
} lm_chain_wall;

/* A host's law for the bed, in each lane. NaN stands for a failure. */
typedef lm_stress lm_bed_callback(void *context, lm_slip slip);

typedef struct {
    lm_index layers;
    lm_node *nodes; /* layers + 2 */
    lm_link *links; /* layers + 1 */
    lm_real bed_link;
    lm_chain_wall walls[LM_WALL_COUNT];
    const lm_material *material;
    lm_real parameters[LM_PARAMETERS];
    lm_real regularization;
    lm_real fastest; /* speed in the last solve */
    lm_slip bed;
    lm_stress bed_law; /* at bed.speed */
    lm_pair mean;      /* of the velocity, if the bed's law takes that */
    lm_bed_callback *ask_host;
    void *context;
    lm_scheme scheme;
    bool settles_creep; /* no jump is negligible */
    bool may_freeze;    /* its test functions, in place of damping them */
    lm_criterion criterion;
} lm_chain;

/* Powers of two, which change no digit of what passes through them. */
#define LM_RIGID 0x1p400
#define LM_STUCK 0x1p200

LM_INLINE lm_node *lm_wall_node(const lm_chain *chain, int wall) {
    return &chain->nodes[wall == LM_BOTTOM ? chain->layers + 1 : 0];
}

LM_INLINE lm_mask lm_is_at_wall(const lm_chain *chain, int wall, lm_index r) {
    return lm_equal(wall == LM_BOTTOM ? chain->bed_link : lm_all(0), lm_all((double)r));
}

LM_INLINE lm_mask lm_is_water(const lm_chain *chain, lm_index node) {
    return lm_at_most(lm_all((double)node), chain->bed_link);
}

LM_INLINE bool lm_has_sides(const lm_chain *chain, lm_index node) {
    return chain->material->of[LM_SIDE_FRICTION] && node > 0 && node <= chain->layers;
}

/* The regularization of a dashpot that works on a velocity, and not on a shear. */
LM_INLINE lm_real lm_wall_creep(const lm_chain *chain) {
    return chain->regularization * chain->bed.depth;
}

LM_INLINE lm_real lm_distance_of(const lm_link *link) {
    return link->upper.distance +
           (link->is_split ? lm_where(link->split, link->lower.distance) : lm_all(0));
}

LM_INLINE lm_pair lm_jump_of(int components, const lm_link *link) {
    const lm_pair upper = link->upper.dashpot.jump;
    return link->is_split
               ? lm_select_pair(link->split, lm_plus(components, upper, link->lower.dashpot.jump),
                                upper)
               : upper;
}

LM_INLINE lm_pair lm_mean_velocity(int components, const lm_chain *chain, bool old) {
    lm_pair sum = {0};
    for (const lm_node *node = chain->nodes + 1; node <= chain->nodes + chain->layers; node++)
        sum = lm_pair_sum(components, node->thickness, old ? node->old : node->u, sum);
    return lm_scaled(components, 1 / chain->bed.depth, sum);
}

/* Returns its viscosity. */
LM_INLINE lm_real lm_evaluate_slab(int components, const lm_chain *chain, const lm_link *link,
                                   lm_slab *slab, lm_real pressure) {
    const lm_real shear =
        lm_measure(components, &slab->dashpot, chain->regularization * slab->distance) *
        slab->per_distance;
    const lm_stress law = lm_shear_stress(chain->material, slab->material, shear, pressure);
    slab->dashpot.stress =
        (lm_stress){lm_where(link->flexible, lm_fma(link->host_kv, shear, law.value)),
                    lm_where(link->flexible, lm_fma(link->host_rise, shear, law.rise))};
    return lm_where(link->flexible, law.value * slab->dashpot.per_size * slab->distance) +
           link->host_kv;
}

/* The test functions put a part of each layer on the other side of a link. The pressure must count
 * that as they count the weight that drives the flow, or the angle of repose would be off. */
LM_INLINE void lm_evaluate_link(int components, const lm_chain *chain, lm_index r) {
    lm_link *link = &chain->links[r];
    const lm_real moved = lm_fma(link->from_below, chain->nodes[r + 1].weight,
                                 -(link->from_above * chain->nodes[r].weight));
    const lm_real pressure = lm_max(link->pressure + moved, lm_all(0));
    const lm_real upper = link->kv =
        lm_evaluate_slab(components, chain, link, &link->upper, pressure);
    if (!link->is_split)
        return;
    const lm_real lower = lm_evaluate_slab(components, chain, link, &link->lower, pressure);
    const lm_real resistance = link->upper.distance / upper + link->lower.distance / lower;
    link->kv = lm_select(link->split, lm_distance_of(link) / resistance, upper);
}

LM_INLINE void lm_evaluate_bed(int components, lm_chain *chain, lm_real slip) {
    const lm_real last_speed = chain->bed.speed;
    lm_real speed = slip;
    if (chain->material->mean_speed) {
        lm_dashpot mean = {.jump = chain->mean = lm_mean_velocity(components, chain, false)};
        speed = lm_measure(components, &mean, lm_wall_creep(chain));
    }
    chain->bed.speed = speed;
    lm_stress law = lm_bed_stress(chain->material, chain->parameters, chain->bed);
    if (chain->material->bed.law)
        law = lm_sum_of_stresses(law, chain->ask_host(chain->context, chain->bed));
    /* Newton's method would circle round a kink, were its slope less than the chord across that. */
    const lm_real chord = speed * (law.value - chain->bed_law.value) / (speed - last_speed);
    const lm_mask apart =
        lm_less(lm_all(0), last_speed) & lm_less(LM_NUDGE * speed, lm_abs(speed - last_speed));
    law.rise = lm_max(lm_where(apart, lm_min(chord, law.value)), law.rise);
    chain->bed_law = law;
    lm_stress *whole = &lm_wall_node(chain, LM_BOTTOM)->dashpot.stress;
    *whole = lm_sum_of_stresses(
        *whole, (lm_stress){law.value, chain->material->mean_speed ? lm_all(0) : law.rise});
}

LM_INLINE void lm_evaluate_wall(int components, lm_chain *chain, int wall) {
    const lm_chain_wall *own = &chain->walls[wall];
    lm_dashpot *dashpot = &lm_wall_node(chain, wall)->dashpot;
    const lm_real slip = lm_measure(components, dashpot, lm_wall_creep(chain));
    const lm_real linear =
        (own->holds_value ? lm_all(LM_STUCK / chain->scheme.rate) : own->linear) * slip;
    const lm_real quadratic = own->quadratic * slip * slip;
    dashpot->stress = (lm_stress){linear + quadratic, linear + 2 * quadratic};
    if (wall == LM_BOTTOM)
        lm_evaluate_bed(components, chain, slip);
}

LM_INLINE void lm_evaluate_laws(int components, lm_chain *chain) {
    for (lm_index r = 0; r <= chain->layers; r++)
        lm_evaluate_link(components, chain, r);
    for (lm_index r = 1; lm_has_sides(chain, r); r++) {
        lm_node *node = &chain->nodes[r];
        lm_measure(components, &node->dashpot, lm_wall_creep(chain));
        node->dashpot.stress = (lm_stress){node->side_force * node->thickness, lm_all(0)};
        node->side_sink = node->side_force * node->dashpot.per_size;
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        lm_evaluate_wall(components, chain, wall);
}

#endif
