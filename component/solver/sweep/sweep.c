#include "solver/sweep/sweep.h"

#include "base/processor.h"

lm_index lm_sweep_scratch_size(int layers) {
    return (layers + (lm_index)3) * LM_TILE_LANES * LM_TILE_ARRAYS;
}

static bool takes_one_lane(const lm_sweep *sweep) {
    return sweep->end - sweep->first == 1 && lm_has_single_kernel(sweep->instructions);
}

int lm_sweep_width(const lm_sweep *sweep) {
    return takes_one_lane(sweep) ? 1 : lm_vector_width(sweep->instructions);
}

static lm_sweep_outcome run_kernel(const lm_sweep *sweep) {
    return (takes_one_lane(sweep) ? lm_sweep_single
                                  : LM_WIDEST_OF(lm_sweep, sweep->instructions))(sweep);
}

LM_INLINE bool add_the_same(lamina_role role, const lm_array *a, const lm_array *b) {
    const lm_entering enters = lm_roles[role].enters;
    return (!a && !b) || enters == LM_IN_LOAD || (enters == LM_IN_MATRIX && lm_same_array(a, b));
}

#define COMPARE(ROLE, member, ...)                                                                 \
    same = same && add_the_same(LAMINA_ARG_##ROLE, a->member, b->member);
#define COMPARE_AT_WALL(ROLE, ...) COMPARE(BOTTOM_##ROLE, __VA_ARGS__)

static bool have_same_wall(const lm_sweep_wall *a, const lm_sweep_wall *b) {
    bool same = a->kind == b->kind && lm_same_array(a->coefficient, b->coefficient);
    LM_WALL_TERMS(COMPARE_AT_WALL)
    return same;
}

bool lm_have_same_matrix(const lm_tracer *a, const lm_tracer *b) {
    bool same = a->implicit_sinks == b->implicit_sinks && a->signed_sink == b->signed_sink &&
                a->reduced == b->reduced && a->depositing == b->depositing && !a->lateral &&
                !b->lateral;
    LM_FIELD_TERMS(COMPARE)
    return same && have_same_wall(&a->walls[LM_BOTTOM], &b->walls[LM_BOTTOM]) &&
           have_same_wall(&a->walls[LM_SURFACE], &b->walls[LM_SURFACE]);
}

/* A quadratic drag at the surface depends on the field, and the elimination starts from there. */
static bool can_share_factors(const lm_tracer *a, const lm_tracer *b) {
    return !lm_has_quadratic_drag(&a->walls[LM_SURFACE]) && lm_have_same_matrix(a, b);
}

/* Moves each tracer up behind the last one whose factors it can use. */
static void group_tracers(const lm_sweep *sweep) {
    lm_tracer *tracers = sweep->tracers;
    for (int t = 0; t < sweep->tracer_count; t++) {
        int leader = t - 1;
        while (leader >= 0 &&
               !(tracers[t].second_component ? tracers[leader].id == tracers[t].id - 1
                                             : can_share_factors(&tracers[leader], &tracers[t])))
            leader--;
        tracers[t].follows = leader >= 0;
        for (int at = t; leader >= 0 && at > leader + 1; at--) {
            const lm_tracer later = tracers[at];
            tracers[at] = tracers[at - 1];
            tracers[at - 1] = later;
        }
    }
}

lm_sweep_outcome lm_sweep_find_drags(lm_sweep *sweep, int wall) {
    lm_sweep probe = *sweep;
    probe.finds_drag = true;
    probe.upside_down = wall == LM_SURFACE;
    lm_sweep_outcome outcome = {0};
    for (int t = 0; t < sweep->tracer_count && !outcome.failed; t += probe.tracer_count) {
        probe.tracers = &sweep->tracers[t];
        probe.tracer_count = lm_components_of(sweep, probe.tracers);
        for (int c = 0; c < probe.tracer_count; c++)
            probe.tracers[c].follows = c > 0;
        if (lm_has_quadratic_drag(&probe.tracers->walls[wall]))
            outcome = run_kernel(&probe);
    }
    return outcome;
}

lm_sweep_outcome lm_sweep_run(lm_sweep *sweep) {
    bool drags_at_surface = false;
    for (int t = 0; t < sweep->tracer_count; t++) {
        if (!sweep->continues)
            sweep->tracers[t].undo.count = 0;
        drags_at_surface |= lm_has_quadratic_drag(&sweep->tracers[t].walls[LM_SURFACE]);
    }
    lm_sweep_outcome outcome = {0};
    if (lm_sweep_rows(sweep) == 0 || sweep->end == sweep->first)
        return outcome;
    if (drags_at_surface)
        outcome = lm_sweep_find_drags(sweep, LM_SURFACE);
    group_tracers(sweep);
    if (!outcome.failed)
        outcome = run_kernel(sweep);
    if (outcome.failed)
        lm_sweep_undo(sweep);
    return outcome;
}
