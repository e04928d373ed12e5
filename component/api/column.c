/* lamina_step_column: its checks, and its work space. */
#include "base/error.h"
#include "base/floating.h"
#include "scheme/check.h"
#include "solver/single_column.h"

#include <stdlib.h>
#include <string.h>

/* Work space: kv, source and sink, then the solver's. Usual columns keep it on the stack. */
enum { ARRAYS = 3 + LM_SINGLE_COLUMN_ARRAYS, STACK_LAYERS = 256 };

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

/* Without a branch, so that it vectorizes. */
LM_WIDE static bool are_valid(const double *values, lm_index count, bool nonnegative) {
    lm_index valid = 0;
    for (lm_index k = 0; k < count; k++)
        valid += lm_is_valid(values[k], nonnegative);
    return valid == count;
}

static lamina_status check_values(const char *name, const double *values, lm_index count,
                                  bool nonnegative) {
    if (!values || are_valid(values, count, nonnegative))
        return LAMINA_OK;
    for (lm_index k = 0; k < count; k++)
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
    if (given->scheme < LAMINA_MONOTONE || given->scheme > LAMINA_LUMPED)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "%d is no scheme", (int)given->scheme);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (given->conditions[wall] != LAMINA_FLUX && given->conditions[wall] != LAMINA_VALUE)
            return LM_FAIL(LAMINA_BAD_ARGUMENT, "%d is no wall condition",
                           (int)given->conditions[wall]);
    LM_TRY(lm_check_step(given->dt));
    return check_values("thickness", given->thickness, given->layers, true);
}

static lamina_status check_data(const arguments *given) {
    LM_TRY(check_values("kv", given->kv, given->layers + 1, true));
    LM_TRY(check_values("bottom", &given->data[LM_BOTTOM], 1, false));
    LM_TRY(check_values("surface", &given->data[LM_SURFACE], 1, false));
    LM_TRY(check_values("source", given->source, given->layers, false));
    LM_TRY(check_values("sink", given->sink, given->layers, true));
    LM_TRY(check_values("relaxation_rate", given->rate, given->layers, true));
    LM_TRY(check_values("relaxation_target", given->target, given->layers, false));
    return check_values("q", given->q, given->layers, false);
}

static lamina_status solve(const arguments *given, double *work) {
    const lm_index n = given->layers;
    double *source = work + n + 1;
    double *sink = source + n;
    for (lm_index k = 0; k < n; k++) {
        const double rate = given->rate ? given->rate[k] : 0;
        source[k] =
            (given->source ? given->source[k] : 0) + (given->target ? rate * given->target[k] : 0);
        sink[k] = (given->sink ? given->sink[k] : 0) + rate;
    }
    const lm_problem settings = {.vertical = (int)given->scheme - LAMINA_MONOTONE + LM_MONOTONE,
                                 .theta = given->theta};
    lm_single_column column = {
        .scheme = lm_scheme_for_step(&settings, given->dt),
        .column = {n, 1, given->thickness, memcpy(work, given->kv, (size_t)(n + 1) * sizeof *work)},
        .q = given->q,
        .source = source,
        .sink = sink};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        column.kinds[wall] = given->conditions[wall] == LAMINA_VALUE ? LM_WALL_VALUE : LM_WALL_FLUX;
        column.data[wall] = given->data[wall];
    }
    const double *result = lm_single_column_step(&column, sink + n);
    if (!are_valid(result, n, false))
        return LM_FAIL(LAMINA_OVERFLOW,
                       "the result overflows; check the size of the step and of the data");
    memcpy(given->q, result, (size_t)n * sizeof *result);
    return LAMINA_OK;
}

static lamina_status step(const arguments *given) {
    LM_TRY(check_arguments(given));
    double depth = 0;
    for (lm_index k = 0; k < given->layers && lm_vanished(depth); k++)
        depth += given->thickness[k];
    if (lm_vanished(depth))
        return LAMINA_OK;
    LM_TRY(check_data(given));
    if (given->layers <= STACK_LAYERS) {
        double work[ARRAYS * STACK_LAYERS + 1];
        return solve(given, work);
    }
    double *work = malloc((size_t)(ARRAYS * given->layers + 1) * sizeof *work);
    const lamina_status status = work ? solve(given, work) : LM_OUT_OF_MEMORY();
    free(work);
    return status;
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
    fenv_t host;
    lm_floating_enter(&host);
    const lamina_status status = step(&given);
    lm_floating_leave(&host);
    return status;
}
