/* lamina_step_column: its checks, and its sweep. */
#include "api/column/workspace.h"
#include "base/floating.h"
#include "solver/sweep/sweep.h"

typedef struct {
    lm_index layers;
    double dt, theta;
    lamina_scheme scheme;
    const double *thickness, *kv;
    lamina_condition conditions[LM_WALL_COUNT];
    double data[LM_WALL_COUNT];
    const double *source, *sink, *rate, *target;
    double *q;
} arguments;

static lamina_status check_values(const char *name, const double *values, lm_index count,
                                  bool nonnegative) {
    for (lm_index k = 0; values && k < count; k++)
        if (!lm_is_valid(values[k], nonnegative))
            return LM_FAIL(LAMINA_BAD_DATA,
                           "`%s` is %g in entry %td, counting from 0; it must be finite%s", name,
                           values[k], k, nonnegative ? " and not negative" : "");
    return LAMINA_OK;
}

static lamina_status check_arguments(const arguments *given) {
    if (given->layers < 1)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "a column needs a layer, and `layers` is %td",
                       given->layers);
    if (!given->thickness || !given->kv || !given->q)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "`thickness`, `kv` or `q` is NULL");
    if (!given->rate != !given->target)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "relaxation needs both a rate and a target");
    if (!(given->theta >= 0.5 && given->theta <= 1))
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "`theta` is %g; it must be from 0.5 to 1",
                       given->theta);
    if (given->scheme < LAMINA_MONOTONE || given->scheme > LAMINA_HIGH_ORDER)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "%d is no scheme", (int)given->scheme);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (given->conditions[wall] != LAMINA_FLUX && given->conditions[wall] != LAMINA_VALUE)
            return LM_FAIL(LAMINA_BAD_ARGUMENT, "%d is no wall condition",
                           (int)given->conditions[wall]);
    return lm_check_step(given->dt);
}

static lamina_status check_data(const arguments *given) {
    LM_TRY(check_values("thickness", given->thickness, given->layers, true));
    LM_TRY(check_values("kv", given->kv, given->layers + 1, true));
    LM_TRY(check_values("bottom", &given->data[LM_BOTTOM], 1, false));
    LM_TRY(check_values("surface", &given->data[LM_SURFACE], 1, false));
    LM_TRY(check_values("source", given->source, given->layers, false));
    LM_TRY(check_values("sink", given->sink, given->layers, true));
    LM_TRY(check_values("relaxation_rate", given->rate, given->layers, true));
    LM_TRY(check_values("relaxation_target", given->target, given->layers, false));
    return check_values("q", given->q, given->layers, false);
}

static const lm_array *view_of(const double *values, lm_array *room) {
    *room = lm_doubles(values, 0, 1);
    return values ? room : NULL;
}

static bool sweep_column(const arguments *given, lm_scheme scheme, double *memory) {
    const int n = (int)given->layers;
    lm_array views[7];
    lm_array data[LM_WALL_COUNT];
    lm_tracer tracer = {.values = view_of(given->q, &views[0]),
                        .result = &views[0],
                        .diffusivity = view_of(given->kv, &views[1]),
                        .source = view_of(given->source, &views[2]),
                        .sink = view_of(given->sink, &views[3]),
                        .relaxation_rate = view_of(given->rate, &views[4]),
                        .relaxation_target = view_of(given->target, &views[5]),
                        .undo = lm_sweep_undo_in(memory + lm_sweep_scratch_size(n), 1, 1, n)};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        data[wall] = lm_number(given->data[wall]);
        tracer.walls[wall] = given->conditions[wall] == LAMINA_VALUE
                                 ? (lm_sweep_wall){LM_WALL_VALUE, .value = &data[wall]}
                                 : (lm_sweep_wall){LM_WALL_FLUX, .flux = &data[wall]};
    }
    lm_sweep sweep = {scheme,
                      n,
                      .end = 1,
                      .rows = 1,
                      .thickness = view_of(given->thickness, &views[6]),
                      .checks_wall_kv = true,
                      .tracers = &tracer,
                      .tracer_count = 1,
                      .scratch = memory};
    return !lm_sweep_run(&sweep).failed;
}

static lamina_status step(const arguments *given) {
    LM_TRY(check_arguments(given));
    const int n = (int)given->layers;
    const lm_method method = {(int)given->scheme - LAMINA_MONOTONE + LM_MONOTONE,
                              .theta = given->theta};
    double *memory = lm_workspace(lm_sweep_scratch_size(n) + lm_sweep_undo_size(1, 1, n));
    if (!memory)
        return LM_OUT_OF_MEMORY();
    if (sweep_column(given, lm_scheme_for_step(method, given->dt), memory))
        return LAMINA_OK;
    LM_TRY(check_data(given));
    return LM_FAIL(LAMINA_OVERFLOW,
                   "the result overflows; check the size of the step and of the data");
}

lamina_status lamina_step_column(int layers, double dt, double theta, lamina_scheme scheme,
                                 const double *thickness, const double *kv,
                                 lamina_condition bottom_condition, double bottom,
                                 lamina_condition surface_condition, double surface,
                                 const double *source, const double *sink,
                                 const double *relaxation_rate, const double *relaxation_target,
                                 double *q) {
    arguments given = {layers,
                       dt,
                       theta,
                       scheme,
                       thickness,
                       kv,
                       {bottom_condition, surface_condition},
                       {bottom, surface},
                       source,
                       sink,
                       relaxation_rate,
                       .target = relaxation_target};
    given.q = q;
    const lm_arithmetic host = lm_arithmetic_enter();
    const lamina_status status = step(&given);
    lm_arithmetic_leave(host);
    return status;
}
