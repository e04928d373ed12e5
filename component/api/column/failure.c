/* Why a sweep of lamina_diffuse failed, in the host's own indices. */
#include "api/column/call.h"

#include "solver/sweep/bad_values.h"

#include <stdio.h>

typedef struct {
    lm_checked_column at; /* first, so that a complaint finds the rest */
    const lm_given *given;
    char field[32]; /* for messages, if there are several */
} column;

static lamina_status complain(const lm_checked_column *at, const lm_array *array, lm_index k,
                              const char *expected) {
    const lm_index base = at->sweep->index_base;
    char place[96];
    (void)snprintf(place, sizeof place,
                   lm_shape_of(array) == LM_PER_COLUMN ? "(%td, %td)" : "(%td, %td, %td)",
                   at->i + base, at->j + base, k + base - lm_is_inner(array));
    return LM_FAIL(LAMINA_BAD_DATA, "%s`%s` is %g at %s; it must be %s",
                   lm_is_of_the_call(array->role) ? "" : ((const column *)at)->field,
                   lm_role_of(array->role).name, lm_read_or(array, at->i, at->j, k, 0), place,
                   expected);
}

static column column_at(const lm_sweep *sweep, const lm_given *given, lm_index i, lm_index j) {
    return (column){{sweep, i, j, .complain = complain}, .given = given};
}

static double entry(const column *c, lamina_role role, lm_index k, double fallback) {
    return lm_read_or(c->given->of[role], c->at.i, c->at.j, k, fallback);
}

static lamina_status check_entries(const column *c, lamina_role role, lm_index first,
                                   lm_index last) {
    return lm_check_entries(&c->at, c->given->of[role], role, first, last);
}

static bool is_full(const column *c, lm_index k) {
    return entry(c, LAMINA_ARG_THICKNESS, k, 0) > c->at.sweep->scheme.empty_thickness;
}

/* The water leaves out the empty layers at the walls. In a film, only vanished ones are empty. */
static lamina_status find_layers(column *c) {
    lm_index *active = c->at.active, *water = c->at.water;
    const lm_array *bad = lm_read_active_layers(c->at.sweep, c->at.i, c->at.j, active);
    if (bad)
        return complain(&c->at, bad, 0, "a layer's number");
    LM_TRY(check_entries(c, LAMINA_ARG_THICKNESS, active[0], active[1]));
    double limit = LM_VANISHED;
    for (lm_index k = active[0]; k <= active[1]; k++)
        limit = is_full(c, k) ? c->at.sweep->scheme.empty_thickness : limit;
    water[0] = active[0];
    water[1] = active[1];
    for (int e = 0; e < 2; e++)
        while (water[0] < water[1] && entry(c, LAMINA_ARG_THICKNESS, water[e], 0) <= limit)
            water[e] += e ? -1 : 1;
    return LAMINA_OK;
}

/* The sweep's own tracers may have moved, or read a tile's rows. */
static lamina_status check_field(const column *c) {
    lm_tracer tracer;
    lm_material material;
    LM_TRY(lm_describe_tracer(c->at.sweep, c->given, &material, &tracer));
    return lm_check_tracer(&c->at, &tracer);
}

static lamina_status check_each_field(const lm_call *call, int fields, const column *common,
                                      lamina_status (*check)(const column *c)) {
    for (int t = 0, next = 0; t < fields; t++) {
        lm_given given = *common->given;
        column c = *common;
        LM_TRY(lm_read_field(call, &next, &given));
        c.given = &given;
        if (fields > 1)
            (void)snprintf(c.field, sizeof c.field, "field %d: ", t + c.at.sweep->index_base);
        LM_TRY(check(&c));
    }
    return LAMINA_OK;
}

lamina_status lm_explain_failure(const lm_call *call, const lm_sweep *sweep,
                                 lm_sweep_outcome outcome) {
    lm_given common = {{0}};
    int fields = 0;
    LM_TRY(lm_read_common(call, &common, &fields));
    column c = column_at(sweep, &common, outcome.i, outcome.j);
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
                   outcome.tracer + sweep->index_base, outcome.i + sweep->index_base,
                   outcome.j + sweep->index_base, causes[cause][1]);
}

/* ---- Horizontal diffusion ---- */

/* How far a column lies outside the sweep's, along i or j. */
static lm_index distance_outside(const column *c, int index) {
    const bool along = index == c->at.sweep->axis;
    const lm_index at = index == LM_ACROSS_I ? c->at.i : c->at.j;
    const lm_index before = (along ? c->at.sweep->first : c->at.sweep->first_row) - at;
    const lm_index after = at + 1 - (along ? c->at.sweep->end : c->at.sweep->rows);
    return before > 0 ? before : after > 0 ? after : 0;
}

static lamina_status check_sideways_field(const column *c) {
    const lm_array *const *of = c->given->of;
    if (!of[LAMINA_ARG_KH] && !of[LAMINA_ARG_NEUTRAL_KH] && !of[LAMINA_ARG_BUOYANCY_DERIVATIVE])
        return LAMINA_OK;
    LM_TRY(check_entries(c, LAMINA_ARG_FIELD, c->at.active[0], c->at.active[1]));
    for (lm_index k = c->at.active[0]; k <= c->at.active[1]; k++)
        for (lamina_role role = LAMINA_ARG_KH;
             is_full(c, k) && role <= LAMINA_ARG_BUOYANCY_DERIVATIVE; role++)
            LM_TRY(check_entries(c, role, k, k));
    return LAMINA_OK;
}

static lamina_status check_wedge_kv(const column *c) {
    LM_TRY(check_entries(c, LAMINA_ARG_DIFFUSIVITY, c->at.water[0] + 1, c->at.water[1]));
    return check_entries(c, LAMINA_ARG_CONDUCTANCE, c->at.water[0] + 1, c->at.water[1]);
}

static lamina_status check_size(const column *c, lamina_role role) {
    const double size = entry(c, role, 0, 1);
    return size > 0 && size <= DBL_MAX
               ? LAMINA_OK
               : complain(&c->at, c->given->of[role], 0, "finite and positive");
}

/* The second round has what is used only in some columns, and may well be unset in the others. */
static lamina_status check_sideways_column(const lm_call *call, int fields, column *c, int round) {
    if (entry(c, LAMINA_ARG_MASK, 0, 1) == 0)
        return LAMINA_OK;
    LM_TRY(find_layers(c));
    if (round == 0)
        LM_TRY(check_each_field(call, fields, c, check_sideways_field));
    if (c->at.water[0] > c->at.water[1] || !is_full(c, c->at.water[0]))
        return LAMINA_OK;
    if (round > 0) {
        LM_TRY(check_size(c, LAMINA_ARG_AREA));
        LM_TRY(check_entries(c, LAMINA_ARG_WEST_LENGTH, 0, 0));
        LM_TRY(check_entries(c, LAMINA_ARG_SOUTH_LENGTH, 0, 0));
        return check_each_field(call, fields, c, check_wedge_kv);
    }
    for (lm_index k = c->at.water[0]; k <= c->at.water[1]; k++)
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
                column c = column_at(sweep, &common, at % call->ni, at / call->ni);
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
