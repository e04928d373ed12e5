/* What a sweep cannot do together. Each reason is fit to show to the host. */
#include "solver/sweep/sweep.h"

const char *lm_method_conflict(lm_method method, bool transposed) {
    if (method.two_stage && method.theta != 1)
        return "the two-stage step has no theta";
    if (transposed && (method.two_stage || method.theta < 0.5))
        return "only a step with theta from 0.5 to 1 has a transpose";
    return NULL;
}

static const char *wall_conflict(const lm_sweep *sweep, const lm_tracer *tracer,
                                 const lm_sweep_wall *wall) {
    const bool is_linear = !wall->patankar_flux && !lm_has_quadratic_drag(wall);
    if (lm_wall_exchanges(wall->kind) &&
        (lm_is_inner(tracer->diffusivity) || lm_is_inner(tracer->conductance)))
        return "a wall with a value needs the diffusivity at the wall, which this array leaves out";
    if (!is_linear && (sweep->transposed || sweep->scheme.two_stage))
        return "quadratic drags and Patankar fluxes are not linear, so they have no transposed or "
               "two-stage step; give a linear drag";
    if (tracer->settling && wall->kind != LM_WALL_FLUX)
        return "settling needs a flux or a drag at the bottom and the surface";
    return NULL;
}

const char *lm_material_conflict(const lm_sweep *sweep, const lm_tracer *tracer) {
    const lm_sweep_wall *walls = tracer->walls;
    if (sweep->transposed || sweep->on_interfaces || sweep->scheme.two_stage ||
        sweep->scheme.parabolic_walls || sweep->scheme.theta < 0.5)
        return "a law of the flow needs a field in layers, a theta of 0.5 or more, and half-layer "
               "walls; it has no transpose";
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (walls[wall].patankar_flux || walls[wall].kind == LM_WALL_LAYER_VALUE)
            return "a law of the flow goes with neither a Patankar flux nor a layer value";
    if (tracer->material && lm_slides(tracer->material) && walls[LM_BOTTOM].kind != LM_WALL_FLUX)
        return "a bed that slides cannot have a value, a slip length or Robin's coefficient";
    return NULL;
}

bool lm_sweep_can_iterate(const lm_tracer *tracer) {
    return !(tracer->velocity && tracer->depositing) && !tracer->settling &&
           !tracer->interface_flux && !tracer->implicit_sinks;
}

const char *lm_tracer_conflict(const lm_sweep *sweep, const lm_tracer *tracer) {
    if (tracer->material && lm_material_conflict(sweep, tracer))
        return lm_material_conflict(sweep, tracer);
    if (tracer->conductance && (tracer->diffusivity || tracer->distance))
        return "a conductance stands in place of both the diffusivity and the distance";
    if (tracer->depositing && tracer->walls[LM_BOTTOM].kind != LM_WALL_FLUX)
        return "a depositing bed needs a flux or a drag as its condition";
    if (tracer->depositing && (lm_is_inner(tracer->settling) || lm_is_inner(tracer->velocity)))
        return "a depositing bed needs the velocity at the bed, which this array leaves out";
    if (sweep->on_interfaces && (tracer->conductance || tracer->interface_flux ||
                                 tracer->velocity || tracer->settling || tracer->diagnostics))
        return "a field on interfaces has no conductance, interface flux, velocity, settling or "
               "diagnostics";
    if (tracer->flux_result && (sweep->on_interfaces || sweep->transposed))
        return "a field on interfaces and the transposed step have no flux result";
    if (sweep->transposed && tracer->diagnostics)
        return "the transposed step has no diagnostics";
    const char *conflict = wall_conflict(sweep, tracer, &tracer->walls[LM_BOTTOM]);
    return conflict ? conflict : wall_conflict(sweep, tracer, &tracer->walls[LM_SURFACE]);
}
