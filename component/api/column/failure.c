/* Why a sweep of lamina_diffuse failed, in the host's own indices. */
#include "api/column/call.h"

#include "scheme/column/empty.h"

#include <stdio.h>

typedef struct {
    const lm_sweep *sweep;
    const lm_given *given;
    lm_index i, j;
    lm_index active[2], water[2]; /* the first and last layer, as the arrays count them */
    char field[32];               /* for messages, if there are several */
} column;

static double entry(const column *c, lamina_role role, lm_index k) {
    const lm_array *array = c->given->of[role];
    return array ? lm_read_at(array, lm_offset(array, c->i, c->j, k)) : 0;
}

static lamina_status complain(const column *c, lamina_role role, lm_index k, const char *expected) {
    const lm_index base = c->sweep->index_base;
    const lm_array *array = c->given->of[role];
    if (!array)
        return LAMINA_OK; /* what is not given is zero, and valid */
    char place[96];
    (void)snprintf(place, sizeof place,
                   lm_shape_of(array) == LM_PER_COLUMN ? "(%td, %td)" : "(%td, %td, %td)",
                   c->i + base, c->j + base, k + base - (array->form == LAMINA_INNER));
    return LM_FAIL(LAMINA_BAD_DATA, "%s`%s` is %g at %s; it must be %s",
                   lm_is_of_the_call(role) ? "" : c->field, lm_role_of(array->role).name,
                   entry(c, role, k), place, expected);
}

static lamina_status check_entries(const column *c, lamina_role role, lm_index first,
                                   lm_index last) {
    const bool nonnegative =
        lm_role_of(role).low == 0 &&
        !(role == LAMINA_ARG_SINK && lm_is_on(c->given, LAMINA_ARG_IMPLICIT_SINKS));
    for (lm_index k = first; k <= last; k++)
        if (!lm_is_valid(entry(c, role, k), nonnegative))
            return complain(c, role, k, nonnegative ? "finite and not negative" : "finite");
    return LAMINA_OK;
}

static lamina_status find_layers(column *c) {
    const lamina_role ends[] = {LAMINA_ARG_FIRST, LAMINA_ARG_LAST};
    for (int e = 0; e < 2; e++) {
        const double k = c->given->of[ends[e]] ? entry(c, ends[e], 0) - c->sweep->index_base
                                               : e * (c->sweep->layers - 1);
        if (!(k + e >= 0 && k + e <= c->sweep->layers && k == floor(k)))
            return complain(c, ends[e], 0, "a layer's number");
        c->water[e] = c->active[e] = (lm_index)k;
    }
    LM_TRY(check_entries(c, LAMINA_ARG_THICKNESS, c->active[0], c->active[1]));
    const double empty = lm_max(c->sweep->scheme.empty_thickness, LM_VANISHED);
    double limit = LM_VANISHED;
    for (lm_index k = c->active[0]; k <= c->active[1]; k++)
        limit = entry(c, LAMINA_ARG_THICKNESS, k) > empty ? empty : limit;
    for (int e = 0; e < 2; e++)
        while (c->water[0] < c->water[1] && entry(c, LAMINA_ARG_THICKNESS, c->water[e]) <= limit)
            c->water[e] += e ? -1 : 1;
    return LAMINA_OK;
}

/* Whether the step uses an array's entry at the wall that comes first or last in it. */
static bool uses_wall(const column *c, const lm_tracer *tracer, lamina_role role, int end) {
    const int wall = (end == 0) == c->sweep->top_down ? LM_SURFACE : LM_BOTTOM;
    if (c->given->of[role]->form == LAMINA_INNER)
        return false;
    if (lm_role_of(role).shape == LM_PER_INNER_INTERFACE)
        return tracer->depositing && wall == LM_BOTTOM;
    if (wall == LM_BOTTOM && tracer->material &&
        (lm_slides(tracer->material) || role == LAMINA_ARG_PORE_PRESSURE))
        return true;
    return role == LAMINA_ARG_INTERFACE_FLUX ||
           lm_sweep_uses_wall_kv(c->sweep, &tracer->walls[wall]);
}

static lamina_status check_role(const column *c, const lm_tracer *tracer, lamina_role role) {
    const lm_role_shape shape = lm_role_of(role).shape;
    if (!c->given->of[role] || shape < LM_PER_COLUMN || lm_role_may_be_layered(role) ||
        (lm_role_of(role).written && !lm_starts_field(role)))
        return LAMINA_OK;
    if (shape == LM_PER_COLUMN)
        return check_entries(c, role, 0, 0);
    const lm_index *layers =
        role == LAMINA_ARG_FIELD || role == LAMINA_ARG_INTERFACE_FLUX ? c->active : c->water;
    if (shape == LM_PER_UNKNOWN)
        return check_entries(c, role, layers[0] + c->sweep->on_interfaces, layers[1]);
    return check_entries(c, role, layers[0] + !uses_wall(c, tracer, role, 0),
                         layers[1] + uses_wall(c, tracer, role, 1));
}

/* The tile checks these before the sweep starts on their column. */
static bool is_sideways(lamina_role role) {
    return lm_is_of_the_call(role) ||
           (role >= LAMINA_ARG_KH && role <= LAMINA_ARG_BUOYANCY_DERIVATIVE);
}

static lamina_status check_field(column *c) {
    lm_tracer tracer;
    lm_material material = {0};
    LM_TRY(lm_describe_tracer(c->sweep, c->given, &material, &tracer));
    for (lm_index k = c->water[0]; k <= c->water[1]; k++) {
        const lm_parameter bad = lm_find_bad_parameter(&material, c->i, c->j, k);
        char rule[LM_RANGE_TEXT_SIZE];
        if (bad != LM_PARAMETERS)
            return complain(c, LAMINA_ARG_GRAVITY + bad, lm_is_layered(&material, bad) ? k : 0,
                            lm_describe_range(LAMINA_ARG_GRAVITY + bad, rule));
    }
    for (lamina_role role = LAMINA_ARG_FIELD; (int)role < LM_ROLE_COUNT; role++)
        if (!is_sideways(role))
            LM_TRY(check_role(c, &tracer, role));
    for (lm_index k = c->active[0] + c->sweep->on_interfaces; k <= c->active[1]; k++) {
        const double loss = entry(c, LAMINA_ARG_SINK, k) + entry(c, LAMINA_ARG_RELAXATION_RATE, k);
        if (tracer.content && lm_vanished(entry(c, LAMINA_ARG_THICKNESS, k)) &&
            entry(c, LAMINA_ARG_FIELD, k) != 0)
            return complain(c, LAMINA_ARG_FIELD, k,
                            "0, as the content of a layer with no thickness");
        if (lm_outgrows_step(c->sweep->scheme, loss)) {
            (void)complain(c, LAMINA_ARG_SINK, k, "above -1 / dt");
            return LM_FAIL(LAMINA_OVERFLOW, "%s; take a smaller step", lamina_error_message());
        }
    }
    return LAMINA_OK;
}

static lamina_status check_each_field(const lm_call *call, int fields, const column *common,
                                      lamina_status (*check)(column *c)) {
    for (int t = 0, next = 0; t < fields; t++) {
        lm_given given = *common->given;
        column c = *common;
        LM_TRY(lm_read_field(call, &next, &given));
        c.given = &given;
        if (fields > 1)
            (void)snprintf(c.field, sizeof c.field, "field %d: ", t + c.sweep->index_base);
        LM_TRY(check(&c));
    }
    return LAMINA_OK;
}

lamina_status lm_explain_failure(const lm_call *call, const lm_sweep *sweep,
                                 lm_sweep_outcome outcome) {
    lm_given common = {{0}};
    int fields = 0;
    LM_TRY(lm_read_common(call, &common, &fields));
    column c = {sweep, &common, outcome.i, .j = outcome.j};
    LM_TRY(find_layers(&c));
    LM_TRY(check_each_field(call, fields, &c, check_field));
    static const char *const causes[][2] = {
        {"the result", "overflows; check the size of the step and of the data"},
        {"the nonlinear iteration",
         "did not converge; take a smaller step, or raise `regularization` or `max_iterations`"},
        {"the bed's law", "failed, or its stress is negative or not finite"}};
    static const lamina_status statuses[] = {LAMINA_OVERFLOW, LAMINA_NOT_CONVERGED,
                                             LAMINA_BAD_DATA};
    const int cause = outcome.law_failed ? 2 : outcome.unconverged;
    return LM_FAIL(statuses[cause], "%s of field %d at (%td, %td) %s", causes[cause][0],
                   outcome.tracer + sweep->index_base, c.i + sweep->index_base,
                   c.j + sweep->index_base, causes[cause][1]);
}

/* ---- Horizontal diffusion ---- */

static bool is_full(const column *c, lm_index k) {
    return entry(c, LAMINA_ARG_THICKNESS, k) >
           lm_max(c->sweep->scheme.empty_thickness, LM_VANISHED);
}

/* How far a column lies outside the sweep's, along i or j. */
static lm_index distance_outside(const column *c, int index) {
    const bool along = index == c->sweep->axis;
    const lm_index at = index == LM_ACROSS_I ? c->i : c->j;
    const lm_index before = (along ? c->sweep->first : c->sweep->first_row) - at;
    const lm_index after = at + 1 - (along ? c->sweep->end : c->sweep->rows);
    return before > 0 ? before : after > 0 ? after : 0;
}

static lamina_status check_sideways_field(column *c) {
    const lm_array *const *of = c->given->of;
    if (!of[LAMINA_ARG_KH] && !of[LAMINA_ARG_NEUTRAL_KH] && !of[LAMINA_ARG_BUOYANCY_DERIVATIVE])
        return LAMINA_OK;
    LM_TRY(check_entries(c, LAMINA_ARG_FIELD, c->active[0], c->active[1]));
    for (lm_index k = c->active[0]; k <= c->active[1]; k++)
        for (lamina_role role = LAMINA_ARG_KH;
             is_full(c, k) && role <= LAMINA_ARG_BUOYANCY_DERIVATIVE; role++)
            LM_TRY(check_entries(c, role, k, k));
    return LAMINA_OK;
}

static lamina_status check_wedge_kv(column *c) {
    LM_TRY(check_entries(c, LAMINA_ARG_DIFFUSIVITY, c->water[0] + 1, c->water[1]));
    return check_entries(c, LAMINA_ARG_CONDUCTANCE, c->water[0] + 1, c->water[1]);
}

static lamina_status check_size(const column *c, lamina_role role) {
    const double size = entry(c, role, 0);
    return size > 0 && size <= DBL_MAX ? LAMINA_OK : complain(c, role, 0, "finite and positive");
}

/* The second round has what is used only in some columns, and may well be unset in the others. */
static lamina_status check_sideways_column(const lm_call *call, int fields, column *c, int round) {
    if (c->given->of[LAMINA_ARG_MASK] && entry(c, LAMINA_ARG_MASK, 0) == 0)
        return LAMINA_OK;
    LM_TRY(find_layers(c));
    if (round == 0)
        LM_TRY(check_each_field(call, fields, c, check_sideways_field));
    if (c->water[0] > c->water[1] || !is_full(c, c->water[0]))
        return LAMINA_OK;
    if (round > 0) {
        LM_TRY(check_size(c, LAMINA_ARG_AREA));
        LM_TRY(check_entries(c, LAMINA_ARG_WEST_LENGTH, 0, 0));
        LM_TRY(check_entries(c, LAMINA_ARG_SOUTH_LENGTH, 0, 0));
        return check_each_field(call, fields, c, check_wedge_kv);
    }
    for (lm_index k = c->water[0]; k <= c->water[1]; k++)
        if (is_full(c, k))
            LM_TRY(check_entries(c, LAMINA_ARG_BUOYANCY, k, k));
    LM_TRY(check_entries(c, LAMINA_ARG_BED, 0, 0));
    LM_TRY(check_size(c, LAMINA_ARG_DX));
    return check_size(c, LAMINA_ARG_DY);
}

lamina_status lm_check_sideways(const lm_call *call, const lm_sweep *sweep, int rings) {
    lm_given common = {{0}};
    int fields = 0;
    LM_TRY(lm_read_common(call, &common, &fields));
    for (int round = 0; round < 2; round++) {
        for (int ring = 0; ring <= rings; ring++) {
            for (lm_index at = 0; at < call->ni * call->nj; at++) {
                column c = {sweep, &common, at % call->ni, .j = at / call->ni};
                const lm_index out[] = {distance_outside(&c, LM_ACROSS_I),
                                        distance_outside(&c, LM_ACROSS_J)};
                if ((out[0] > out[1] ? out[0] : out[1]) == ring &&
                    out[0] + out[1] < 2 * (lm_index)rings)
                    LM_TRY(check_sideways_column(call, fields, &c, round));
            }
        }
    }
    return LAMINA_OK;
}
