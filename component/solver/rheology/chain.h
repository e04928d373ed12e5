/* A column as a chain of masses and resistors, from the surface down: one column of doubles, or a
 * vector of them in a kernel.
 *
 * The first and the last node are the walls themselves. They have no mass, a half layer joins them
 * to the water, and their own resistor is the wall's law. So a bed that sticks is one of no slip.
 * Layers outside the water have no mass either, and rigid links.
 *
 * The chain keeps each link's jump apart from the velocities, whose difference in a moving plug
 * would be all round-off. */
#ifndef LM_SOLVER_RHEOLOGY_CHAIN_H
#define LM_SOLVER_RHEOLOGY_CHAIN_H

#include "scheme/column/terms.h"
#include "scheme/rheology/laws.h"
#include "solver/rheology/resistor.h"

/* Its equation is: mass u - load + its resistor's impulse, as the test functions mix that, less the
 * inflow, plus what its links carry away, is zero. */
typedef struct {
    lm_real thickness, retention, mass;
    lm_pair load, inflow;
    lm_pair u;
    lm_real side_force, side_sink; /* of the side walls: per volume, and that over the speed */
    lm_resistor resistor;
} lm_node;

/* Link r lies between the nodes r and r + 1. */
typedef struct {
    lm_resistor resistor;
    lm_real distance, per_distance; /* over which its jump is a shear; no distance makes it rigid */
    lm_real opening;                /* the part of that distance that lies in the water */
    lm_real depth, gravity; /* the pressure is their product, so gravity is less the pores' share */
    lm_real host_kv, host_rise;     /* the latter as in lm_stress, over the shear */
    lm_real kv;                     /* with the laws */
    lm_real from_above, from_below; /* of lm_coupling */
    lm_real stiffening;             /* a linear conductance besides */
    /* Of the elimination: jump = free_jump - pull x the velocity below. */
    lm_pair free_jump;
    lm_block pull;
} lm_link;

typedef struct {
    lm_real link; /* the number of its half layer's */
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
    lm_chain_wall walls[LM_WALL_COUNT];
    const lm_material *material;
    lm_real parameters[LM_PARAMETERS];
    lm_slip bed;
    lm_real last_bed_stress;
    lm_bed_callback *ask_host;
    void *context;
    lm_scheme scheme;
    lm_standard standard;
} lm_chain;

/* Powers of two, which change no digit of what passes through them. */
#define LM_RIGID 0x1p400
#define LM_STUCK 0x1p200

/* A bed slower than this many times the regularization's speed is at rest. */
#define LM_CREEP 100

LM_INLINE lm_node *lm_wall_node(const lm_chain *chain, int wall) {
    return &chain->nodes[wall == LM_BOTTOM ? chain->layers + 1 : 0];
}

LM_INLINE lm_mask lm_is_rigid(const lm_link *link) {
    return lm_equal(link->distance, lm_all(0));
}

LM_INLINE lm_mask lm_is_at_wall(const lm_chain *chain, int wall, lm_index r) {
    return lm_equal(chain->walls[wall].link, lm_all((double)r));
}

/* Whether the wall's resistor works on the wall's own velocity, beyond a half layer, and not on the
 * outer layer's. A sliding bed does so wherever there is a viscosity to carry its stress. */
LM_INLINE lm_mask lm_has_half_layer(const lm_material *material, int wall, lm_wall_kind kind,
                                    lm_mask viscous) {
    if (kind != LM_WALL_FLUX)
        return lm_mask_of(LM_ALL_LANES);
    if (wall != LM_BOTTOM || !lm_slides(material))
        return lm_mask_of(0);
    return lm_has_shear_law(material) ? lm_mask_of(LM_ALL_LANES) : viscous;
}

/* Starts link r from its nodes' thickness and velocity. `distance` is zero if it is rigid. */
LM_INLINE void lm_start_link(int components, const lm_chain *chain, lm_index r, lm_real distance,
                             lm_real pore_pressure, double regularization) {
    lm_link *link = &chain->links[r];
    const lm_node *above = &chain->nodes[r];
    const lm_mask flexible = lm_less(lm_all(0), distance);
    const lm_real length = lm_max(distance, lm_all(LM_GAP));
    link->distance = lm_where(flexible, length);
    link->per_distance = 1 / length;
    link->opening = lm_where(
        flexible,
        lm_min(0.5 * (above->thickness + above[1].thickness) * link->per_distance, lm_all(1)));
    link->depth = (r > 0 ? link[-1].depth : lm_all(0)) + above->thickness;
    link->gravity = chain->parameters[LM_GRAVITY];
    if (chain->material->of[LM_PORE_PRESSURE])
        link->gravity = lm_max(
            link->gravity - lm_where(lm_less(lm_all(0), link->depth), pore_pressure / link->depth),
            lm_all(0));
    link->from_above =
        0.125 * chain->scheme.ramp * above->thickness * lm_where(flexible, link->per_distance);
    link->from_below =
        0.125 * chain->scheme.ramp * above[1].thickness * lm_where(flexible, link->per_distance);
    link->stiffening = lm_where(lm_not(flexible), lm_all(LM_RIGID));
    link->resistor.floor = regularization * length;
    lm_put_pair(components, &link->resistor.jump,
                lm_select_pair(flexible, lm_minus(components, above->u, above[1].u), (lm_pair){0}));
}

/* After the links. `outer` is the velocity of each wall's outer layer. */
LM_INLINE void lm_start_nodes(int components, lm_chain *chain, const lm_pair outer[LM_WALL_COUNT],
                              double regularization) {
    const lm_real depth = chain->links[chain->layers].depth;
    lm_real pressure = lm_all(0);
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_link *link = &chain->links[r];
        lm_node *node = &chain->nodes[r];
        pressure =
            lm_select(lm_is_at_wall(chain, LM_BOTTOM, r), link->gravity * link->depth, pressure);
        node->side_sink = lm_all(0);
        if (r == 0 || !chain->material->of[LM_SIDE_FRICTION])
            continue;
        node->side_force =
            lm_side_wall_force(chain->parameters, 0.5 * lm_fma(link->gravity, link->depth,
                                                               link[-1].gravity * link[-1].depth));
        node->resistor.floor = regularization * depth;
        node->resistor.jump = node->u;
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        lm_node *node = lm_wall_node(chain, wall);
        node->side_sink = lm_all(0);
        node->resistor.floor = regularization * depth;
        node->resistor.jump = lm_minus(components, outer[wall], chain->walls[wall].value);
    }
    const lm_real speed = lm_length(components, outer[LM_BOTTOM]);
    chain->bed =
        (lm_slip){.pressure = pressure,
                  .depth = depth,
                  .old_speed = lm_where(lm_less(LM_CREEP * regularization * depth, speed), speed)};
}

LM_INLINE lm_real lm_shear_of(int components, lm_link *link) {
    return lm_measure(components, &link->resistor) * link->per_distance;
}

/* The test functions put some thickness on the other side of a link. The pressure must count it as
 * they count the weight that drives the flow, or the angle of repose would be off by a layer's
 * part. */
LM_INLINE void lm_evaluate_link(int components, const lm_chain *chain, lm_index r) {
    lm_link *link = &chain->links[r];
    const lm_real shear = lm_shear_of(components, link);
    const lm_real moved = lm_fma(link->from_below, chain->nodes[r + 1].thickness,
                                 -(link->from_above * chain->nodes[r].thickness));
    const lm_stress law = lm_shear_stress(chain->material, chain->parameters, shear,
                                          link->gravity * lm_max(link->depth + moved, lm_all(0)));
    const lm_mask flexible = lm_not(lm_is_rigid(link));
    link->resistor.stress =
        (lm_stress){lm_where(flexible, lm_fma(link->host_kv, shear, law.value)),
                    lm_where(flexible, lm_fma(link->host_rise, shear, law.rise))};
    link->kv = lm_fma(law.value * link->resistor.per_size, link->distance, link->host_kv);
}

LM_INLINE void lm_evaluate_wall(int components, lm_chain *chain, int wall) {
    const lm_chain_wall *own = &chain->walls[wall];
    lm_resistor *resistor = &lm_wall_node(chain, wall)->resistor;
    const lm_real speed = lm_measure(components, resistor);
    const lm_real linear =
        (own->holds_value ? lm_all(LM_STUCK / chain->scheme.rate) : own->linear) * speed;
    const lm_real quadratic = own->quadratic * speed * speed;
    resistor->stress = (lm_stress){linear + quadratic, linear + 2 * quadratic};
    if (wall != LM_BOTTOM)
        return;
    const lm_real last_speed = chain->bed.speed;
    chain->bed.speed = speed;
    lm_stress law = lm_bed_stress(chain->material, chain->parameters, chain->bed);
    if (chain->material->bed.law)
        law = lm_sum_of_stresses(law, chain->ask_host(chain->context, chain->bed));
    /* Newton's method would circle round a kink, were its slope less than the chord across that. */
    const lm_real chord = speed * (law.value - chain->last_bed_stress) / (speed - last_speed);
    const lm_mask apart =
        lm_less(lm_all(0), last_speed) & lm_less(LM_NUDGE * speed, lm_abs(speed - last_speed));
    law.rise = lm_max(lm_where(apart, lm_min(chord, law.value)), law.rise);
    chain->last_bed_stress = law.value;
    resistor->stress = lm_sum_of_stresses(resistor->stress, law);
}

/* The laws at the current jumps. */
LM_INLINE void lm_evaluate_laws(int components, lm_chain *chain) {
    for (lm_index r = 0; r <= chain->layers; r++)
        lm_evaluate_link(components, chain, r);
    for (lm_index r = 1; chain->material->of[LM_SIDE_FRICTION] && r <= chain->layers; r++) {
        lm_node *node = &chain->nodes[r];
        lm_measure(components, &node->resistor);
        node->resistor.stress = (lm_stress){node->side_force * node->thickness, lm_all(0)};
        node->side_sink = node->side_force * node->resistor.per_size;
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        lm_evaluate_wall(components, chain, wall);
}

/* What a wall's law comes to as a linear drag, or as Robin's coefficient. */
LM_INLINE lm_real lm_wall_coefficient(const lm_chain *chain, int wall) {
    const lm_resistor *resistor = &lm_wall_node(chain, wall)->resistor;
    return resistor->stress.value * resistor->per_size;
}

/* At the start, a wall's resistor and its half layer have both been evaluated at the whole jump
 * between the outer layer and the wall's value. It goes to the weaker. */
LM_INLINE void lm_share_wall_jump(int components, const lm_chain *chain, int wall) {
    lm_resistor *own = &lm_wall_node(chain, wall)->resistor;
    const lm_real coefficient = lm_wall_coefficient(chain, wall);
    lm_mask sticks = lm_mask_of(0);
    for (lm_index r = 0; r <= chain->layers; r++) {
        lm_link *link = &chain->links[r];
        const lm_mask here = lm_is_at_wall(chain, wall, r) & lm_not(lm_is_rigid(link));
        if (!lm_any(here))
            continue;
        const lm_mask weaker = lm_less(link->kv * link->per_distance, coefficient);
        sticks |= here & weaker;
        lm_put_pair(components, &link->resistor.jump,
                    lm_select_pair(here & lm_not(weaker), (lm_pair){0}, link->resistor.jump));
    }
    own->jump = lm_select_pair(sticks, (lm_pair){0}, own->jump);
}

#endif
