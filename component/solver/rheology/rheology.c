#include "solver/rheology/rheology.h"

#include "base/processor.h"

#include <string.h>

static lm_array view_of(const lm_sweep *sweep, lm_index plane) {
    lm_array view = lm_doubles(lm_plane(sweep, plane) - sweep->first, 0, lm_plane_size(sweep));
    view.strides[sweep->axis] = 1;
    view.strides[!sweep->axis] = sweep->end - sweep->first;
    return view;
}

typedef struct {
    lm_array kv, sink, drags[LM_WALL_COUNT], coefficients[LM_WALL_COUNT];
} linear_arrays;

static lm_tracer linear_tracer(const lm_tracer *given, const linear_arrays *found) {
    lm_tracer tracer = *given;
    tracer.diffusivity = &found->kv;
    tracer.distance = tracer.conductance = NULL;
    tracer.sink = given->material->of[LM_SIDE_FRICTION] ? &found->sink : given->sink;
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        lm_sweep_wall *own = &tracer.walls[wall];
        const bool slides = wall == LM_BOTTOM && lm_slides(given->material);
        if (slides || lm_has_quadratic_drag(own))
            own->drag = &found->drags[wall];
        own->quadratic_drag = own->roughness = NULL;
        own->kind = slides ? LM_WALL_ROBIN : own->kind;
        own->coefficient = slides ? &found->coefficients[wall] : own->coefficient;
    }
    return tracer;
}

/* Of the columns that the plane `chosen` marks. Adds to the tracers' undo records. */
static lm_sweep_outcome step_linearly(const lm_sweep *group, lm_scheme scheme, int chosen) {
    const linear_arrays found = {
        view_of(group, LM_VISCOSITIES),
        view_of(group, LM_VISCOSITIES + group->layers + 1L),
        {view_of(group, LM_WALL_DRAGS), view_of(group, LM_WALL_DRAGS + 1)},
        {view_of(group, LM_WALL_COEFFICIENTS), view_of(group, LM_WALL_COEFFICIENTS + 1)}};
    const lm_array water = view_of(group, chosen);
    lm_tracer tracers[LM_MAX_COMPONENTS];
    lm_sweep sweep = *group;
    sweep.scheme = scheme;
    sweep.scheme.with_laws = true;
    sweep.water = &water;
    sweep.land = NULL;
    sweep.tracers = tracers;
    for (int c = 0; c < group->tracer_count; c++) {
        const lm_undo undo = group->tracers[c].undo;
        tracers[c] = linear_tracer(&group->tracers[c], &found);
        tracers[c].undo =
            (lm_undo){undo.values + undo.count * group->layers * lm_sweep_width(group),
                      undo.places + undo.count, 0};
    }
    const lm_sweep_outcome outcome = lm_sweep_run(&sweep);
    for (int c = 0; c < group->tracer_count && !outcome.failed; c++)
        group->tracers[c].undo.count += tracers[c].undo.count;
    return outcome;
}

void lm_bring_to_rest(const lm_array *const results[], int components, const lm_index place[2],
                      lm_index first, lm_index last, double speed) {
    for (lm_index k = first; k <= last; k++) {
        bool rests = true;
        for (int c = 0; c < components; c++)
            rests &=
                fabs(lm_read_at(results[c], lm_offset(results[c], place[0], place[1], k))) <= speed;
        for (int c = 0; rests && c < components; c++)
            lm_write_at(results[c], lm_offset(results[c], place[0], place[1], k), 0);
    }
}

static void stop_creep(const lm_sweep *group) {
    const lm_array *results[] = {group->tracers->result,
                                 group->tracers[group->tracer_count - 1].result};
    const double *speed = lm_plane(group, LM_CREEP_SPEED);
    for (lm_index row = 0; row < group->rows; row++) {
        for (lm_index column = group->first; column < group->end; column++, speed++) {
            if (*speed == 0)
                continue;
            lm_index levels[2];
            lm_sweep_active_levels(group, column, row, levels);
            const bool along_i = group->axis == LM_ACROSS_I;
            lm_bring_to_rest(results, group->tracer_count,
                             (lm_index[]){along_i ? column : row, along_i ? row : column},
                             levels[0], levels[1], *speed);
        }
    }
}

static lm_sweep_outcome step_group(const lm_sweep *group) {
    memset(lm_plane(group, 0), 0, (size_t)(LM_WALL_DRAGS * lm_plane_size(group)) * sizeof(double));
    lm_sweep_outcome outcome =
        (lm_sweep_width(group) == 1 ? lm_converge_single
                                    : LM_WIDEST_OF(lm_converge, group->instructions))(group);
    if (!outcome.failed)
        outcome = step_linearly(group, group->scheme, LM_AT_THETA);
    if (!outcome.failed && group->scheme.theta < 1)
        outcome = step_linearly(group, lm_at_theta_one(group->scheme), LM_AT_THETA_ONE);
    if (!outcome.failed && group->tracers->material->stops)
        stop_creep(group);
    return outcome;
}

lm_sweep_outcome lm_sweep_with_laws(lm_sweep *sweep) {
    lm_tracer *end = sweep->tracers + sweep->tracer_count;
    for (lm_tracer *tracer = sweep->tracers; tracer < end; tracer++)
        tracer->undo.count = 0;
    lm_sweep_outcome outcome = {0};
    lm_sweep part = *sweep;
    for (; part.tracers < end && !outcome.failed && lm_plane_size(sweep) > 0;
         part.tracers += part.tracer_count) {
        const lm_tracer *next = part.tracers + 1;
        while (next < end && (part.tracers->material ? next->second_component : !next->material))
            next++;
        part.tracer_count = (int)(next - part.tracers);
        outcome = part.tracers->material ? step_group(&part) : lm_sweep_run(&part);
    }
    if (outcome.failed)
        lm_sweep_undo(sweep);
    return outcome;
}
