/* Columns that are independent: Newton's method, and then the sweep with its coefficients. */
#include "solver/nonlinear/nonlinear.h"

#include "base/elementary.h"
#include "base/processor.h"
#include "solver/sweep/bad_values.h"

#include <string.h>

static lm_index list_size(lm_index columns) {
    return lm_whole_lines(columns * (lm_index)(sizeof(lm_wet_column) / sizeof(double)));
}

lm_index lm_law_space_size(lm_index columns, int layers) {
    return lm_chain_size(layers) + list_size(columns) +
           lm_plane_stride(columns) * lm_plane_of(layers, LM_CONDUCTANCES, 0);
}

static double read_at(const lm_array *array, const lm_wet_column *column, lm_index k,
                      double fallback) {
    return lm_read_or(array, column->i, column->j, k, fallback);
}

/* The first level from `from` toward `to` that is not empty, or the one past `to`. A bad thickness
 * is not empty, so that it is reported. */
static lm_index skip_empty(const lm_sweep *sweep, const lm_wet_column *column, lm_index from,
                           lm_index to, double limit, double *mass) {
    const lm_array thickness = *sweep->thickness;
    const lm_index step = from <= to ? 1 : -1;
    double sum = 0;
    for (; from != to + step; from += step) {
        const double h = read_at(&thickness, column, from, 0);
        if (!(h >= 0 && h <= limit))
            break;
        sum += h;
    }
    *mass = sum;
    return from;
}

/* A quick look for what most of an avalanche's columns are: all zeros. */
static bool is_plainly_dry(const lm_array *thickness, const lm_wet_column *column) {
    if (!thickness->data || thickness->type != LAMINA_DOUBLE)
        return false;
    const double *h =
        (const double *)thickness->data + lm_offset(thickness, column->i, column->j, 0);
    const ptrdiff_t step = thickness->strides[LM_ALONG_K];
    lm_bits any = lm_bits_of(h[column->active[0] * step]);
    if (any)
        return false;
    _Pragma("GCC unroll 4") for (lm_index k = column->active[0]; k <= column->active[1]; k++) any |=
        lm_bits_of(h[k * step]);
    return !any;
}

/* Returns whether the column has any water. In a film, only vanished layers are empty. */
static bool find_water(const lm_sweep *sweep, lm_wet_column *column) {
    const lm_index top = column->active[!sweep->top_down];
    const lm_index bed = column->active[sweep->top_down];
    double *mass = column->empty_mass;
    double limit = sweep->scheme.empty_thickness;
    column->top = skip_empty(sweep, column, top, bed, limit, &mass[LM_SURFACE]);
    if (column->top < column->active[0] || column->top > column->active[1]) {
        if (lm_vanished(mass[LM_SURFACE]))
            return false;
        column->top = skip_empty(sweep, column, top, bed, limit = LM_VANISHED, &mass[LM_SURFACE]);
        if (column->top < column->active[0] || column->top > column->active[1])
            return false;
    }
    const lm_index lowest = skip_empty(sweep, column, bed, column->top, limit, &mass[LM_BOTTOM]);
    column->count = (sweep->top_down ? lowest - column->top : column->top - lowest) + 1;
    return true;
}

static lm_sweep_outcome list_columns(lm_newton *newton, lm_wet_column *list) {
    const lm_sweep *sweep = newton->sweep;
    const bool along_i = sweep->axis == LM_ACROSS_I;
    const bool is_ranged = sweep->first_layer || sweep->last_layer;
    lm_wet_column *next = list;
    for (lm_index row = sweep->first_row; row < sweep->rows; row++) {
        for (lm_index at = sweep->first; at < sweep->end; at++) {
            *next = (lm_wet_column){along_i ? at : row, along_i ? row : at,
                                    row * (sweep->end - sweep->first) + at - sweep->first,
                                    .active = {0, sweep->layers - 1}};
            if (read_at(sweep->water, next, 0, 1) == 0 || read_at(sweep->land, next, 0, 0) != 0)
                continue;
            if (is_ranged && lm_read_active_layers(sweep, next->i, next->j, next->active))
                return (lm_sweep_outcome){true, next->i, next->j, .tracer = sweep->tracers->id};
            if (is_ranged)
                lm_sweep_active_levels(sweep, at, row, next->active);
            next += next->active[0] <= next->active[1] && !is_plainly_dry(sweep->thickness, next) &&
                    find_water(sweep, next);
        }
    }
    newton->columns = list;
    newton->count = next - list;
    return (lm_sweep_outcome){0};
}

lm_sweep_outcome lm_run_newton(lm_newton *newton) {
    return LM_WIDEST_OF(lm_newton, newton->sweep->instructions)(newton);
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

/* Of the columns that have been accepted. Adds to the tracers' undo records. */
static lm_sweep_outcome step_linearly(const lm_newton *newton) {
    const lm_sweep *group = newton->sweep;
    const linear_arrays found = {
        lm_profile_view(newton, LM_VISCOSITIES),
        lm_profile_view(newton, LM_SINKS),
        {lm_plane_view(newton, LM_WALL_DRAGS), lm_plane_view(newton, LM_WALL_DRAGS + 1)},
        {lm_plane_view(newton, LM_ROBIN_COEFFICIENTS),
         lm_plane_view(newton, LM_ROBIN_COEFFICIENTS + 1)}};
    const lm_array accepted = lm_plane_view(newton, LM_ACCEPTED);
    lm_tracer tracers[LM_MAX_COMPONENTS];
    lm_sweep sweep = *group;
    sweep.scheme = newton->scheme;
    sweep.scheme.with_laws = true;
    sweep.water = &accepted;
    sweep.land = NULL;
    sweep.continues = true;
    sweep.tracers = tracers;
    for (int c = 0; c < group->tracer_count; c++)
        tracers[c] = linear_tracer(&group->tracers[c], &found);
    const lm_sweep_outcome outcome = lm_sweep_run(&sweep);
    for (int c = 0; c < group->tracer_count && !outcome.failed; c++)
        group->tracers[c].undo.count = tracers[c].undo.count;
    return outcome;
}

static void write_at(const lm_array *array, const lm_wet_column *column, lm_index k, double value) {
    lm_write_at(array, lm_offset(array, column->i, column->j, k), value);
}

static void stop_creep(const lm_newton *newton, const lm_wet_column *column) {
    const lm_array *first = newton->sweep->tracers->result;
    const lm_array *last = newton->sweep->tracers[newton->sweep->tracer_count - 1].result;
    for (lm_index k = column->active[0]; k <= column->active[1]; k++) {
        const double speed = *lm_profile_entry(newton, LM_CREEP_SPEEDS, k, column);
        if (fabs(read_at(first, column, k, 0)) <= speed &&
            fabs(read_at(last, column, k, 0)) <= speed) {
            write_at(first, column, k, 0);
            write_at(last, column, k, 0);
        }
    }
}

static void write_results(const lm_newton *newton, const lm_material *material,
                          const lm_wet_column *column) {
    const lm_index inner = lm_is_inner(material->kv_result);
    if (material->static_height)
        write_at(material->static_height, column, 0, *lm_entry(newton, LM_STATIC_HEIGHT, column));
    for (lm_index k = column->active[0] + inner;
         material->kv_result && k <= column->active[1] + 1 - inner; k++)
        write_at(material->kv_result, column, k,
                 *lm_profile_entry(newton, LM_VISCOSITIES, k, column));
}

void lm_finish_columns(const lm_newton *newton) {
    const lm_tracer *tracers = newton->sweep->tracers;
    for (const lm_wet_column *column = newton->columns; column < newton->columns + newton->count;
         column++) {
        if (tracers->material->stops)
            stop_creep(newton, column);
        for (int c = 0; c < newton->sweep->tracer_count; c++)
            write_results(newton, tracers[c].material, column);
    }
}

static lm_sweep_outcome take_step(lm_newton *newton) {
    const lm_index start = newton->sweep->first_row * (newton->sweep->end - newton->sweep->first);
    memset(newton->planes + LM_ACCEPTED * newton->plane_size + start, 0,
           (size_t)(newton->plane_size - start) * sizeof(double));
    const lm_sweep_outcome outcome = lm_run_newton(newton);
    return outcome.failed ? outcome : step_linearly(newton);
}

/* Moves the columns with that verdict to the front of the list, and takes their step again. */
static lm_sweep_outcome retake(lm_newton *newton, lm_verdict verdict, lm_scheme scheme) {
    lm_newton again = *newton;
    again.scheme = scheme;
    again.count = 0;
    for (lm_index at = 0; at < newton->count; at++) {
        const lm_wet_column own = newton->columns[at];
        if (own.verdict != verdict)
            continue;
        newton->columns[at] = newton->columns[again.count];
        newton->columns[again.count++] = own;
    }
    const lm_sweep_outcome outcome = again.count > 0 ? take_step(&again) : (lm_sweep_outcome){0};
    newton->iterations = again.iterations;
    return outcome;
}

lm_newton lm_last_newton(const lm_sweep *sweep) {
    const lm_index size = lm_plane_size(sweep);
    return (lm_newton){sweep, .plane_size = lm_plane_stride(size),
                       .planes = sweep->law_space + lm_chain_size(sweep->layers) + list_size(size)};
}

static lm_sweep_outcome step_group(const lm_sweep *group) {
    const lm_material *material = group->tracers->material;
    lm_wet_column *list = (lm_wet_column *)(group->law_space + lm_chain_size(group->layers));
    lm_newton newton = {group,
                        group->scheme,
                        !material->lagged ? LM_CONVERGED
                        : material->stops ? LM_LAGGED_UNLESS_YIELD
                                          : LM_LAGGED,
                        lm_regularization_of(material),
                        .chain = group->law_space,
                        .planes = lm_last_newton(group).planes,
                        .iterations = material->lagged};
    newton.plane_size = lm_plane_stride(lm_plane_size(group));
    lm_sweep_outcome outcome = list_columns(&newton, list);
    if (!outcome.failed)
        outcome = take_step(&newton);
    if (!outcome.failed)
        outcome = retake(&newton, LM_REVERSED, lm_at_theta_one(group->scheme));
    if (!outcome.failed)
        outcome = retake(&newton, LM_STALLED, lm_as_finite_volumes(lm_at_theta_one(group->scheme)));
    if (!outcome.failed)
        lm_finish_columns(&newton);
    group->tracers->iterations = newton.iterations;
    return outcome;
}

lm_sweep_outcome lm_sweep_with_laws(lm_sweep *sweep) {
    lm_tracer *end = sweep->tracers + sweep->tracer_count;
    for (lm_tracer *tracer = sweep->tracers; tracer < end && !sweep->continues; tracer++)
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
