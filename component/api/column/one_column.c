/* lamina_step_column: its checks, and its choice of solver. */
#include "api/column/workspace.h"
#include "base/floating.h"
#include "base/processor.h"
#include "solver/lone/lone.h"
#include "solver/sweep/bad_values.h"

#include <string.h>

static lamina_status check_arguments(const lm_lone_column *given, double theta,
                                     lamina_scheme scheme) {
    if (given->layers < 1)
        return LM_REFUSE("a column needs a layer, and `layers` is %td", given->layers);
    if (!given->thickness || !given->kv || !given->q)
        return LM_REFUSE("`thickness`, `kv` or `q` is NULL");
    if (!given->rate != !given->target)
        return LM_REFUSE("relaxation needs both a rate and a target");
    if (!(theta >= 0.5 && theta <= 1))
        return LM_REFUSE("`theta` is %g; it must be from 0.5 to 1", theta);
    if (scheme < LAMINA_MONOTONE || scheme > LAMINA_HIGH_ORDER)
        return LM_REFUSE("%d is no scheme", (int)scheme);
    return LAMINA_OK;
}

static const lm_array *view_of(lamina_role role, const double *values, lm_array *room) {
    *room = lamina_doubles(role, values, 0, 0, 1);
    return values ? room : NULL;
}

static lamina_status complain(const lm_checked_column *column, const lm_array *array, lm_index k,
                              const char *expected) {
    const char *wall = array->role == LAMINA_ARG_BOTTOM_FLUX ? "bottom" : "surface";
    return LM_FAIL(LAMINA_BAD_DATA, "`%s` is %g in entry %td, counting from 0; it must be %s",
                   array->data ? lm_role_of(array->role).name : wall, lm_read(array, column->i, k),
                   k, expected);
}

static lamina_status explain_failure(const lm_sweep *sweep) {
    const lm_index last = sweep->layers - 1;
    const lm_checked_column column = {sweep, .active = {0, last}, {0, last}, complain};
    LM_TRY(lm_check_entries(&column, sweep->thickness, LAMINA_ARG_THICKNESS, 0, last));
    LM_TRY(lm_check_tracer(&column, sweep->tracers));
    return LM_FAIL(LAMINA_OVERFLOW,
                   "the result overflows; check the size of the step and of the data");
}

/* Steps a copy of the field, since the other arrays may overlap it. */
static lamina_status sweep_column(const lm_lone_column *given, lm_scheme scheme, double *memory) {
    const int n = (int)given->layers;
    const double *q = memcpy(memory, given->q, (size_t)n * sizeof *q);
    memory += lm_whole_lines(n);
    lm_array views[7];
    lm_array data[LM_WALL_COUNT];
    lm_tracer tracer = {
        .values = view_of(LAMINA_ARG_FIELD, q, &views[0]),
        .result = &views[0],
        .diffusivity = view_of(LAMINA_ARG_DIFFUSIVITY, given->kv, &views[1]),
        .source = view_of(LAMINA_ARG_SOURCE, given->source, &views[2]),
        .sink = view_of(LAMINA_ARG_SINK, given->sink, &views[3]),
        .relaxation_rate = view_of(LAMINA_ARG_RELAXATION_RATE, given->rate, &views[4]),
        .relaxation_target = view_of(LAMINA_ARG_RELAXATION_TARGET, given->target, &views[5]),
        .undo = lm_sweep_undo_in(memory + lm_sweep_scratch_size(n), 1, 1, n)};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        data[wall] =
            lamina_number(lm_wall_role(LAMINA_ARG_BOTTOM_FLUX, wall), given->walls[wall].data);
        tracer.walls[wall] = given->walls[wall].kind == LM_WALL_VALUE
                                 ? (lm_sweep_wall){LM_WALL_VALUE, .value = &data[wall]}
                                 : (lm_sweep_wall){LM_WALL_FLUX, .flux = &data[wall]};
    }
    lm_sweep sweep = {scheme,
                      n,
                      .end = 1,
                      .rows = 1,
                      .thickness = view_of(LAMINA_ARG_THICKNESS, given->thickness, &views[6]),
                      .checks_wall_kv = true,
                      .tracers = &tracer,
                      .tracer_count = 1,
                      .scratch = memory};
    if (lm_sweep_run(&sweep).failed)
        return explain_failure(&sweep);
    memcpy(given->q, q, (size_t)n * sizeof *q);
    return LAMINA_OK;
}

static lamina_status step(const lm_lone_column *given, double dt, double theta,
                          lamina_scheme vertical) {
    LM_TRY(check_arguments(given, theta, vertical));
    LM_TRY(lm_check_step(dt));
    const int n = (int)given->layers;
    const lm_scheme scheme = lm_scheme_for_step(
        (lm_method){(int)vertical - LAMINA_MONOTONE + LM_MONOTONE, .theta = theta}, dt);
    double *memory = lm_workspace(LM_STEP_SPACE, LM_LONE_ARRAYS * lm_whole_lines(n));
    if (memory && LM_WIDEST_OF(lm_lone, LM_WIDEST)(&scheme, given, memory))
        return LAMINA_OK;
    memory = lm_workspace(LM_STEP_SPACE, lm_whole_lines(n) + lm_sweep_scratch_size(n) +
                                             lm_sweep_undo_size(1, 1, n));
    return memory ? sweep_column(given, scheme, memory) : LM_OUT_OF_MEMORY();
}

lamina_status lamina_step_column(int layers, double dt, double theta, lamina_scheme scheme,
                                 const double *thickness, const double *kv,
                                 lamina_condition bottom_condition, double bottom,
                                 lamina_condition surface_condition, double surface,
                                 const double *source, const double *sink,
                                 const double *relaxation_rate, const double *relaxation_target,
                                 double *q) {
    const lamina_condition conditions[] = {bottom_condition, surface_condition};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (conditions[wall] != LAMINA_FLUX && conditions[wall] != LAMINA_VALUE)
            return LM_REFUSE("%d is no wall condition", (int)conditions[wall]);
    lm_lone_column given = {
        layers,
        thickness,
        kv,
        {{bottom_condition == LAMINA_VALUE ? LM_WALL_VALUE : LM_WALL_FLUX, .data = bottom},
         {surface_condition == LAMINA_VALUE ? LM_WALL_VALUE : LM_WALL_FLUX, .data = surface}},
        source,
        sink,
        relaxation_rate,
        .target = relaxation_target};
    given.q = q;
    LM_SCOPED_ARITHMETIC();
    return step(&given, dt, theta, scheme);
}
