/* lamina_gradient and lamina_tangent: their second list, and what they do not cover. */
#include "solver/derivatives/derivatives.h"
#include "api/column/sums.h"
#include "api/column/workspace.h"
#include "base/floating.h"
#include "base/processor.h"

#define NAME_OF(array) (lm_role_of((array)->role).name)

/* The two lists of a call, read side by side. */
typedef struct {
    const lm_call *call, *varied;
    bool is_gradient;
    lm_given common, varied_common;
    int next, next_varied;
    lm_given given[LM_MAX_COMPONENTS], of[LM_MAX_COMPONENTS];
} lists;

static lamina_status check_covered(const lm_array *argument) {
    const lamina_role role = argument->role;
    const bool is_uncovered_switch = role == LAMINA_ARG_TWO_STAGE || role == LAMINA_ARG_LAGGED ||
                                     role == LAMINA_ARG_PARABOLIC_WALLS ||
                                     role == LAMINA_ARG_ON_INTERFACES ||
                                     role == LAMINA_ARG_TRANSPOSE;
    if (lm_is_sideways_diffusivity(role) || role == LAMINA_ARG_BOTTOM_LAW ||
        (is_uncovered_switch && argument->number != 0))
        return LM_REFUSE("a step with `%s` has no derivatives", NAME_OF(argument));
    if (role == LAMINA_ARG_SCHEME && argument->number != LAMINA_MONOTONE &&
        argument->number != LAMINA_LUMPED)
        return LM_REFUSE("only the `scheme` monotone or lumped has derivatives");
    if (role == LAMINA_ARG_PORE_PRESSURE && lm_is_inner(argument))
        return LM_REFUSE("derivatives need the `pore_pressure` at the walls too");
    return LAMINA_OK;
}

static bool is_real_input(lamina_role role) {
    const lm_role own = lm_role_of(role);
    if (role == LAMINA_ARG_THICKNESS || lm_starts_field(role) || role == LAMINA_ARG_RESULT)
        return true;
    return own.shape >= LM_PER_COLUMN && !own.written && !lm_is_of_the_call(role) &&
           !(role >= LAMINA_ARG_KH && role <= LAMINA_ARG_BUOYANCY_DERIVATIVE);
}

static lamina_status check_varied(const lm_call *call, const lm_array *array) {
    if (lm_role_of(array->role).shape == LM_NO_ROLE)
        return LM_REFUSE("this release does not know the role %d", (int)array->role);
    if (!is_real_input(array->role))
        return LM_REFUSE("there is no derivative by `%s`", NAME_OF(array));
    lm_array read = *array;
    read.role = lm_role_of(array->role).written ? LAMINA_ARG_SOURCE : array->role;
    if (lm_check_form(call, &(lm_given){{0}}, &read) == LAMINA_OK)
        return LAMINA_OK;
    return LM_REFUSE("the derivative for `%s` is NULL, or has a wrong form or type",
                     NAME_OF(array));
}

static lamina_status check_written(const lists *l, const lm_array *array) {
    if (array->form == LAMINA_NUMBER || array->type == LAMINA_INT)
        return LM_REFUSE("the derivative for `%s` is written, so it must be an array of doubles or "
                         "floats",
                         NAME_OF(array));
    for (int a = 0; a < l->call->count && array->data; a++) {
        const lm_array *other = &l->call->arguments[a];
        if (other->data == array->data && is_real_input(other->role) &&
            other->role != LAMINA_ARG_RESULT)
            return LM_REFUSE("the derivative for `%s` would overwrite `%s`", NAME_OF(array),
                             NAME_OF(other));
    }
    return LAMINA_OK;
}

static lamina_status read_varied_common(lists *l, int fields) {
    const lm_array *first = l->varied->arguments;
    int found = 0;
    for (const lm_array *at = first; at < first + l->varied->count; at++) {
        LM_TRY(check_varied(l->call, at));
        found += lm_starts_field(at->role);
        if (found > 0 && !lm_is_of_the_call(at->role))
            continue;
        if (l->varied_common.of[at->role] || at->role == LAMINA_ARG_RESULT)
            return LM_REFUSE("among the derivatives, `%s` is given twice or before its field",
                             NAME_OF(at));
        l->varied_common.of[at->role] = at;
    }
    return found == fields
               ? LAMINA_OK
               : LM_REFUSE("the call has %d fields, and its derivatives have %d", fields, found);
}

/* What a vector's components do not share. */
static bool is_of_a_component(lamina_role role) {
    return lm_role_of(role).enters == LM_IN_LOAD;
}

/* A common derivative is not of an argument that a field has in place of the common one. */
static lamina_status match_role(lists *l, int c, lamina_role role) {
    const lm_array **varied = &l->of[c].of[role];
    const lm_array *given = l->given[c].of[role];
    if (*varied == l->varied_common.of[role] && l->common.of[role] && given != l->common.of[role])
        *varied = NULL;
    if (!*varied || role == LAMINA_ARG_FIELD || role == LAMINA_ARG_RESULT)
        return LAMINA_OK;
    if (!given)
        return LM_REFUSE("a derivative by `%s` needs that argument, even if it is zero",
                         NAME_OF(*varied));
    if ((*varied)->form == LAMINA_LAYERED && given->form != LAMINA_LAYERED)
        return LM_REFUSE("a derivative by `%s` per layer needs that argument per layer",
                         NAME_OF(given));
    if (given->form == LAMINA_LAYERED && (*varied)->form == LAMINA_ARRAY &&
        (*varied)->strides[LM_ALONG_K] != 0)
        return LM_REFUSE(
            "`%s` is layered, so its derivative must be too, or have a stride of 0 in k",
            NAME_OF(given));
    if (c > 0 && !is_of_a_component(role) && *varied != l->of[0].of[role])
        return LM_REFUSE(
            "a vector's components share `%s`; give its derivative before the first field",
            NAME_OF(*varied));
    return l->is_gradient ? check_written(l, *varied) : LAMINA_OK;
}

static lamina_status read_component(lists *l, int c) {
    l->given[c] = l->common;
    l->of[c] = l->varied_common;
    LM_TRY(lm_read_field(l->call, &l->next, &l->given[c]));
    LM_TRY(lm_read_field(l->varied, &l->next_varied, &l->of[c]));
    for (int role = 0; role < LM_ROLE_COUNT; role++)
        if (l->of[c].of[role])
            LM_TRY(match_role(l, c, (lamina_role)role));
    const lm_array *field = l->of[c].of[LAMINA_ARG_FIELD];
    const lm_array *result = l->of[c].of[LAMINA_ARG_RESULT];
    if (result && l->is_gradient && field->data && field->data == result->data)
        return LM_REFUSE(
            "the gradient by a field is added to its array, which cannot also hold the "
            "weights; to replace those, give no `result`");
    if (!result || (l->is_gradient && field->form != LAMINA_NUMBER))
        return check_written(l, field);
    return l->is_gradient ? LAMINA_OK : check_written(l, result);
}

/* One scalar or one vector, from tracer t on. */
static lm_sweep group_at(const lm_sweep *sweep, int t) {
    lm_sweep group = *sweep;
    group.tracers += t;
    group.tracer_count = lm_components_of(sweep, group.tracers);
    return group;
}

/* The step itself, which checks the data, and with laws leaves its coefficients. All its rows write
 * their results over each other. */
static lamina_status rehearse(const lm_call *call, lm_sweep group, double *results) {
    const lm_index stride = lm_plane_stride(group.end);
    lm_tracer tracers[LM_MAX_COMPONENTS] = {0};
    lm_array discarded[LM_MAX_COMPONENTS];
    lm_material material;
    for (int c = 0; c < group.tracer_count; c++) {
        discarded[c] = lm_doubles(results + c * stride * group.layers, 0, stride);
        discarded[c].strides[group.axis] = 1;
        tracers[c] = group.tracers[c];
        tracers[c].result = &discarded[c];
        tracers[c].flux_result = NULL;
        tracers[c].undo = (lm_undo){0};
        if (!tracers[c].material)
            continue;
        material = *tracers[c].material;
        material.kv_result = material.static_height = NULL;
        material.is_differentiated = true;
        tracers[c].material = &material;
    }
    group.tracers = tracers;
    const lm_sweep_outcome outcome =
        tracers->material ? lm_sweep_with_laws(&group) : lm_sweep_run(&group);
    return outcome.failed ? lm_explain_failure(call, &group, outcome) : LAMINA_OK;
}

static lamina_status explain_obstacle(const lm_derivatives *job) {
    static const char *const empties[] = {
        [LM_EXPLICIT_EMPTY] =
            "a `theta` of 0 has no derivatives with an empty layer within the water",
        [LM_ADJACENT_EMPTIES] =
            "a law has no derivatives with adjacent empty layers within the water",
        [LM_CUT_OFF_EMPTY] =
            "a law has no derivatives with a kv of 0 beside an empty layer within the water",
        [LM_LAYERED_EMPTY] = "a material per layer has no derivative by `thickness` with an empty "
                             "layer within the water",
        [LM_SLIDING_EMPTY] = "a law has no derivatives with an empty layer at a wall on which the "
                             "flow slides; let `first` and `last` leave out such layers"};
    const lm_obstacle found = job->journal->obstacle;
    const lm_index base = job->sweep->index_base;
    if (found.kind == LM_NO_OBSTACLE)
        return LAMINA_OK;
    if (found.kind == LM_NOT_FINITE)
        return LM_FAIL(
            LAMINA_BAD_DATA,
            "a derivative is not finite in the column (%td, %td): the step has no finite "
            "slope there, or a %s is not finite",
            found.i + base, found.j + base, job->is_gradient ? "weight" : "direction");
    return LM_REFUSE("%s, as at (%td, %td, %td)", empties[found.kind], found.i + base,
                     found.j + base, found.k + base);
}

static lm_index rehearsal_size(const lm_sweep *sweep) {
    return LM_MAX_COMPONENTS * lm_plane_stride(sweep->end) * sweep->layers;
}

static lm_index journal_size(const lm_sweep *sweep, const lm_given *given, const lm_given *varied) {
    lm_index size = 0;
    for (int role = 0; role < LM_ROLE_COUNT; role++)
        if (varied->of[role] && varied->of[role]->form != LAMINA_NUMBER)
            size += lm_journal_size(
                sweep,
                lm_shape_of(given->of[role] ? given->of[role] : varied->of[role]) == LM_PER_COLUMN
                    ? 1
                    : sweep->layers + 2);
    return size;
}

/* Meets all failures before anything is written, but those of laws and of a theta of 0. For these
 * it gives the size of a journal, which is otherwise 0. */
static lamina_status check_fields(lists l, const lm_sweep *sweep, lm_index *journal) {
    double *results = lm_workspace(LM_TAPE_SPACE, rehearsal_size(sweep));
    if (!results)
        return LM_OUT_OF_MEMORY();
    bool may_fail_later = lm_has_theta_zero(sweep);
    for (int t = 0; t < sweep->tracer_count;) {
        const lm_sweep group = group_at(sweep, t);
        t += group.tracer_count;
        for (int c = 0; c < group.tracer_count; c++) {
            LM_TRY(read_component(&l, c));
            *journal += journal_size(sweep, &l.given[c], &l.of[c]);
        }
        may_fail_later |= group.tracers->material != NULL;
        if (!group.tracers->material)
            LM_TRY(rehearse(l.call, group, results));
    }
    *journal *= may_fail_later;
    return LAMINA_OK;
}

static lamina_status write_derivatives(lists l, const lm_sweep *sweep, double *space,
                                       lm_journal *journal) {
    for (int t = 0; t < sweep->tracer_count;) {
        const lm_sweep group = group_at(sweep, t);
        t += group.tracer_count;
        for (int c = 0; c < group.tracer_count; c++)
            LM_TRY(read_component(&l, c));
        if (group.tracers->material)
            LM_TRY(rehearse(l.call, group, space));
        const lm_derivatives job = {&group,
                                    l.is_gradient,
                                    {l.given[0].of, l.given[1].of},
                                    {l.of[0].of, l.of[1].of},
                                    space + rehearsal_size(sweep),
                                    journal};
        LM_WIDEST_OF(lm_differentiate, sweep->instructions)(&job);
        if (journal)
            LM_TRY(explain_obstacle(&job));
    }
    return LAMINA_OK;
}

/* With a journal of `kept` doubles, unless that is 0. */
static lamina_status write_all_or_nothing(const lists *l, const lm_sweep *sweep, lm_index kept) {
    const lm_index work = rehearsal_size(sweep) + lm_tape_size(sweep->layers);
    double *space = lm_workspace(LM_TAPE_SPACE, work + kept);
    if (!space)
        return LM_OUT_OF_MEMORY();
    lm_journal journal = {space + work, .end = space + work};
    const lamina_status status = write_derivatives(*l, sweep, space, kept ? &journal : NULL);
    if (status != LAMINA_OK)
        LM_WIDEST_OF(lm_roll_back, sweep->instructions)(sweep, &journal);
    return status;
}

static lamina_status differentiate(lm_call *call, const lm_call *varied, bool is_gradient) {
    if (!varied->arguments || varied->count < 0)
        return LM_REFUSE("`derivatives` is NULL, or their count is negative");
    for (int a = 0; call->arguments && a < call->count; a++)
        if (lm_role_of(call->arguments[a].role).shape != LM_NO_ROLE)
            LM_TRY(check_covered(&call->arguments[a]));
    lists l = {call, varied, .is_gradient = is_gradient};
    lm_sweep sweep;
    LM_TRY(lm_prepare_sweep(call, &l.common, &sweep));
    LM_TRY(read_varied_common(&l, sweep.tracer_count));
    lm_index kept = 0;
    LM_TRY(check_fields(l, &sweep, &kept));
    lm_call summed = *varied;
    if (is_gradient)
        LM_TRY(lm_start_sums(&summed));
    if (summed.arguments != varied->arguments) {
        l = (lists){call, &summed, is_gradient, .common = l.common};
        LM_TRY(read_varied_common(&l, sweep.tracer_count));
    }
    LM_TRY(write_all_or_nothing(&l, &sweep, kept));
    if (is_gradient)
        lm_finish_sums(varied, &summed);
    return LAMINA_OK;
}

lamina_status lm_differentiate(lm_call call, int count, const lamina_argument *derivatives,
                               bool is_gradient) {
    lm_call varied = call;
    varied.count = count;
    varied.arguments = derivatives;
    LM_SCOPED_ARITHMETIC();
    return differentiate(&call, &varied, is_gradient);
}

lamina_status lamina_gradient(ptrdiff_t ni, ptrdiff_t nj, int layers, double dt, int count,
                              const lamina_argument *arguments, int derivative_count,
                              const lamina_argument *derivatives) {
    return lm_differentiate((lm_call){ni, nj, layers, dt, count, arguments}, derivative_count,
                            derivatives, true);
}

lamina_status lamina_tangent(ptrdiff_t ni, ptrdiff_t nj, int layers, double dt, int count,
                             const lamina_argument *arguments, int derivative_count,
                             const lamina_argument *derivatives) {
    return lm_differentiate((lm_call){ni, nj, layers, dt, count, arguments}, derivative_count,
                            derivatives, false);
}
