/* lamina_diffuse: a sweep with no instance. */
#include "api/column/call.h"
#include "api/column/workspace.h"
#include "base/floating.h"

/* The parts of the work space, in doubles. */
typedef struct {
    lm_index tracers, scratch, undo, drag;
} sizes;

static lamina_status find_sizes(const lm_sweep *sweep, sizes *room) {
    const lm_index per_tracer = sizeof(lm_tracer) / sizeof(double) + 1;
    const double cells = ((double)sweep->end + LM_TILE_LANES) * ((double)sweep->rows + 1) *
                         (sweep->layers + 4.0) * sweep->tracer_count;
    if (cells > (double)PTRDIFF_MAX / 64)
        return LM_OUT_OF_MEMORY();
    *room = (sizes){lm_whole_lines(per_tracer * sweep->tracer_count),
                    lm_sweep_scratch_size(sweep->layers),
                    lm_sweep_undo_size(sweep->end, sweep->rows, sweep->layers),
                    lm_whole_lines(sweep->end * sweep->rows)};
    return LAMINA_OK;
}

/* The step would read some cells after it has written them. */
static lamina_status check_not_read(const lm_call *call, const lm_tracer *tracer) {
    for (const lm_array *other = call->arguments; other < call->arguments + call->count; other++)
        if (other->data && other->data == tracer->result->data && other != tracer->result &&
            !(other == tracer->values && lm_same_array(other, tracer->result)))
            return LM_FAIL(LAMINA_BAD_ARGUMENT, "the array of `%s` is written, and is `%s` too",
                           lm_roles[tracer->result->role].name, lm_roles[other->role].name);
    return LAMINA_OK;
}

static lamina_status check_company(const lm_sweep *sweep, int t) {
    const lm_tracer *tracer = &sweep->tracers[t];
    if (sweep->on_interfaces && !lm_same_array(tracer->distance, sweep->tracers->distance))
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "fields on interfaces must share their `distance`");
    if (!tracer->second_component)
        return LAMINA_OK;
    if (t == 0 || tracer[-1].second_component)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "a second component must follow a first");
    if (!lm_have_same_matrix(tracer - 1, tracer))
        return LM_FAIL(LAMINA_BAD_ARGUMENT,
                       "a vector's components must share their diffusivity, sinks, drags and kinds "
                       "of wall, and have no Patankar flux; give those before the first field");
    return LAMINA_OK;
}

static lamina_status describe_tracers(const lm_call *call, const lm_given *common, sizes room,
                                      double *memory, const lm_sweep *sweep) {
    for (int t = 0, next = 0; t < sweep->tracer_count; t++, memory += room.undo + room.drag) {
        lm_tracer *tracer = &sweep->tracers[t];
        lm_given given = *common;
        LM_TRY(lm_read_field(call, &next, &given));
        LM_TRY(lm_describe_tracer(sweep, &given, tracer));
        LM_TRY(check_company(sweep, t));
        LM_TRY(check_not_read(call, tracer));
        tracer->id = t;
        tracer->undo = lm_sweep_undo_in(memory, sweep->end, sweep->rows, sweep->layers);
        tracer->found_drag[LM_SURFACE] =
            tracer->second_component ? tracer[-1].found_drag[LM_SURFACE] : memory + room.undo;
    }
    return LAMINA_OK;
}

static lamina_status diffuse(const lm_call *call) {
    if (call->ni < 0 || call->nj < 0 || call->layers < 1 || call->ni > INT32_MAX ||
        call->nj > INT32_MAX)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "there cannot be %td x %td columns of %d layers",
                       call->ni, call->nj, call->layers);
    if (!call->arguments || call->count < 0)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "`arguments` is NULL, or their count is negative");
    lm_given common = {{0}};
    lm_sweep sweep;
    sizes room;
    int fields = 0;
    LM_TRY(lm_read_common(call, &common, &fields));
    LM_TRY(lm_describe_sweep(call, &common, &sweep));
    sweep.tracer_count = fields;
    LM_TRY(find_sizes(&sweep, &room));
    double *memory = lm_workspace(room.tracers + room.scratch + fields * (room.undo + room.drag));
    if (!memory)
        return LM_OUT_OF_MEMORY();
    sweep.tracers = (lm_tracer *)memory;
    sweep.scratch = memory + room.tracers;
    LM_TRY(describe_tracers(call, &common, room, sweep.scratch + room.scratch, &sweep));
    const lm_sweep_outcome outcome = lm_sweep_run(&sweep);
    return outcome.failed ? lm_explain_failure(call, &sweep, outcome) : LAMINA_OK;
}

lamina_status lamina_diffuse(ptrdiff_t ni, ptrdiff_t nj, int layers, double dt, int count,
                             const lamina_argument *arguments) {
    const lm_arithmetic host = lm_arithmetic_enter();
    const lamina_status status = diffuse(&(lm_call){ni, nj, layers, dt, count, arguments});
    lm_arithmetic_leave(host);
    return status;
}
