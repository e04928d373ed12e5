/* lamina_diffuse: a sweep with no instance, by itself or after horizontal diffusion. */
#include "api/column/sideways.h"
#include "api/column/workspace.h"
#include "base/floating.h"
#include "solver/nonlinear/nonlinear.h"

/* The parts of the work space, in doubles. */
typedef struct {
    lm_index tracers, scratch, laws;
    lm_index undo, drag, material, fluxes; /* of each field */
    lm_index undo_rows;
    bool is_sideways;
} sizes;

static lm_index doubles_for(size_t bytes) {
    return lm_whole_lines((lm_index)(bytes / sizeof(double)) + 1);
}

static lamina_status find_sizes(const lm_call *call, const lm_sweep *sweep, sizes *room) {
    const double cells = ((double)sweep->end + LM_TILE_LANES) * ((double)sweep->rows + 1) *
                         (sweep->layers + 4.0) * sweep->tracer_count;
    if (cells > (double)PTRDIFF_MAX / 256)
        return LM_OUT_OF_MEMORY();
    bool has_laws = false;
    bool has_fluxes = false;
    bool is_sideways = false;
    for (int a = 0; a < call->count; a++) {
        has_laws |= call->arguments[a].role >= LAMINA_ARG_GRAVITY;
        has_fluxes |= call->arguments[a].role == LAMINA_ARG_FLUX_RESULT;
        is_sideways |= lm_is_sideways_diffusivity(call->arguments[a].role);
    }
    const lm_index undo_rows = sweep->rows * (has_laws ? 3 : 1);
    *room = (sizes){doubles_for(sizeof(lm_tracer) * (size_t)sweep->tracer_count),
                    lm_sweep_scratch_size(sweep->layers),
                    has_laws ? lm_law_space_size(lm_plane_size(sweep), sweep->layers) +
                                   lm_law_results_size(call)
                             : 0,
                    lm_sweep_undo_size(sweep->end, undo_rows, sweep->layers),
                    lm_whole_lines(lm_plane_size(sweep)),
                    doubles_for(sizeof(lm_material)),
                    has_fluxes ? lm_sweep_undo_size(sweep->end, undo_rows, sweep->layers + 1) : 0,
                    undo_rows,
                    is_sideways};
    return LAMINA_OK;
}

static lm_index per_field(sizes room) {
    return room.undo + room.drag + room.material + room.fluxes;
}

static lamina_status check_company(const lm_sweep *sweep, int t) {
    const lm_tracer *tracer = &sweep->tracers[t];
    if (sweep->on_interfaces && !lm_same_array(tracer->distance, sweep->tracers->distance))
        return LM_REFUSE("fields on interfaces must share their `distance`");
    if (!tracer->second_component)
        return t > 0 && lm_share_a_result(sweep->tracers->material, tracer->material)
                   ? LM_REFUSE("with several fields, `kv_result` and "
                               "`static_height` must follow their own")
                   : LAMINA_OK;
    if (t == 0 || tracer[-1].second_component)
        return LM_REFUSE("a second component must follow a first");
    if (!lm_have_same_matrix(tracer - 1, tracer) ||
        !lm_have_same_material(tracer[-1].material, tracer->material))
        return LM_REFUSE(
            "a vector's components must share their diffusivity, sinks, drags, laws and kinds "
            "of wall, and have no Patankar flux; give those before the first field");
    return LAMINA_OK;
}

static lamina_status describe_tracers(const lm_call *call, const lm_given *common, sizes room,
                                      double *memory, const lm_sweep *sweep) {
    for (int t = 0, next = 0; t < sweep->tracer_count; t++, memory += per_field(room)) {
        lm_tracer *tracer = &sweep->tracers[t];
        lm_given given = *common;
        LM_TRY(lm_read_field(call, &next, &given));
        LM_TRY(lm_describe_tracer(sweep, &given, (lm_material *)(memory + room.undo + room.drag),
                                  tracer));
        LM_TRY(check_company(sweep, t));
        tracer->id = t;
        tracer->undo = lm_sweep_undo_in(memory, sweep->end, room.undo_rows, sweep->layers);
        tracer->old_fluxes = memory + per_field(room) - room.fluxes;
        tracer->found_drag[LM_SURFACE] =
            tracer->second_component ? tracer[-1].found_drag[LM_SURFACE] : memory + room.undo;
    }
    return LAMINA_OK;
}

/* Without a tile, the sweep is all. */
static lm_tile_outcome run(lm_sweep *sweep, lm_tile *tile,
                           lm_sweep_outcome (*run_sweep)(lm_sweep *)) {
    if (!tile)
        return (lm_tile_outcome){.sweep = run_sweep(sweep)};
    return lm_tile_step(tile, run_sweep);
}

/* A host's law may call this library, which must leave this call's work space alone. */
static lm_tile_outcome run_with_laws(const lm_call *call, lm_sweep *sweep, lm_tile *tile) {
    double *old_results = sweep->law_space + lm_law_space_size(lm_plane_size(sweep), sweep->layers);
    lm_copy_law_results(call, old_results, false);
    lm_spaces *held = lm_hold_spaces();
    const lm_tile_outcome outcome = run(sweep, tile, lm_sweep_with_laws);
    lm_release_spaces(held);
    if (lm_tile_failed(outcome))
        lm_copy_law_results(call, old_results, true);
    return outcome;
}

static lamina_status step(const lm_call *call, const lm_given *common, sizes room,
                          lm_sweep *sweep) {
    lm_tile memory;
    lm_tile *tile = room.is_sideways ? &memory : NULL;
    if (tile)
        LM_TRY(lm_describe_tile(call, common, sweep, tile));
    const lm_tile_outcome outcome =
        room.laws ? run_with_laws(call, sweep, tile) : run(sweep, tile, lm_sweep_run);
    if (outcome.sweep.failed)
        return lm_explain_failure(call, sweep, outcome.sweep);
    return tile && lm_tile_failed(outcome) ? lm_explain_tile(call, tile, outcome) : LAMINA_OK;
}

static lamina_status read_call(const lm_call *call, lm_given *common, lm_sweep *sweep) {
    int fields = 0;
    LM_TRY(lm_read_common(call, common, &fields));
    LM_TRY(lm_describe_sweep(call, common, sweep));
    sweep->tracer_count = fields;
    return common->of[LAMINA_ARG_HALO] ? lm_leave_out_halo(call, common, sweep) : LAMINA_OK;
}

static inline lamina_status prepare(lm_call *call, bool writes, lm_given *common, lm_sweep *sweep,
                                    sizes *room) {
    if (call->ni < 0 || call->nj < 0 || call->layers < 1 || call->ni > INT32_MAX ||
        call->nj > INT32_MAX)
        return LM_REFUSE("there cannot be %td x %td columns of %d layers", call->ni, call->nj,
                         call->layers);
    if (!call->arguments || call->count < 0)
        return LM_REFUSE("`arguments` is NULL, or their count is negative");
    LM_TRY(read_call(call, common, sweep));
    LM_TRY(find_sizes(call, sweep, room));
    const lamina_argument *given = call->arguments;
    if (writes)
        LM_TRY(lm_separate_arrays(call, sweep));
    if (call->arguments != given) {
        *common = (lm_given){{0}};
        LM_TRY(read_call(call, common, sweep));
    }
    double *memory = lm_workspace(LM_STEP_SPACE, room->tracers + room->scratch + room->laws +
                                                     sweep->tracer_count * per_field(*room));
    if (!memory)
        return LM_OUT_OF_MEMORY();
    sweep->tracers = (lm_tracer *)memory;
    sweep->scratch = memory + room->tracers;
    sweep->law_space = sweep->scratch + room->scratch;
    return describe_tracers(call, common, *room, sweep->law_space + room->laws, sweep);
}

lamina_status lm_prepare_sweep(lm_call *call, lm_given *common, lm_sweep *sweep) {
    sizes room;
    return prepare(call, false, common, sweep, &room);
}

lamina_status lm_diffuse(lm_call call) {
    LM_SCOPED_ARITHMETIC();
    lm_given common = {{0}};
    lm_sweep sweep;
    sizes room;
    LM_TRY(prepare(&call, true, &common, &sweep, &room));
    return step(&call, &common, room, &sweep);
}

lamina_status lamina_diffuse(ptrdiff_t ni, ptrdiff_t nj, int layers, double dt, int count,
                             const lamina_argument *arguments) {
    return lm_diffuse((lm_call){ni, nj, layers, dt, count, arguments});
}
