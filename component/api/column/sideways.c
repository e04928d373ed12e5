/* Horizontal diffusion in lamina_diffuse: from its arguments to a tile, and the tile's failures. */
#include "api/column/sideways.h"

#include "api/column/workspace.h"

#include <limits.h>

static _Thread_local int steps_needed = 1;

int lamina_steps_needed(void) {
    return steps_needed;
}

static double halo_of(const lm_given *common) {
    return lm_number_of(common, LAMINA_ARG_HALO, 0);
}

lamina_status lm_leave_out_halo(const lm_call *call, const lm_given *common, lm_sweep *sweep) {
    const double halo = halo_of(common);
    if (!(halo >= 0 && halo <= INT32_MAX && halo == floor(halo)))
        return LM_REFUSE("`halo` is %g; it must be a whole number of columns", halo);
    if (call->ni * call->nj == 0)
        return LAMINA_OK;
    sweep->first = sweep->end > 1 ? (lm_index)halo : 0;
    sweep->first_row = sweep->rows > 1 ? (lm_index)halo : 0;
    sweep->end -= sweep->first;
    sweep->rows -= sweep->first_row;
    if (sweep->end < sweep->first || sweep->rows < sweep->first_row)
        return LM_REFUSE(
            "%td x %td columns cannot hold a `halo` of %g on each side; the arrays must "
            "include it",
            call->ni, call->nj, halo);
    return LAMINA_OK;
}

static lamina_status describe_grid(const lm_call *call, const lm_given *common, lm_tile *tile) {
    const lm_array *const *of = common->of;
    const double mode = lm_number_of(common, LAMINA_ARG_HORIZONTAL, LAMINA_LEVEL);
    *tile = (lm_tile){.extents = {call->ni, call->nj},
                      .bed = of[LAMINA_ARG_BED],
                      .widths = {of[LAMINA_ARG_DX], of[LAMINA_ARG_DY]},
                      .area = of[LAMINA_ARG_AREA],
                      .lengths = {of[LAMINA_ARG_WEST_LENGTH], of[LAMINA_ARG_SOUTH_LENGTH]},
                      .buoyancy = of[LAMINA_ARG_BUOYANCY],
                      .along_layers = mode == LAMINA_ALONG_LAYER,
                      .limits_kh = lm_is_on(common, LAMINA_ARG_LIMIT_KH)};
    if (mode != LAMINA_LEVEL && mode != LAMINA_ALONG_LAYER)
        return LM_REFUSE("`horizontal` is %g; it must be LAMINA_LEVEL or LAMINA_ALONG_LAYER", mode);
    if (lm_is_on(common, LAMINA_ARG_ON_INTERFACES) || lm_is_on(common, LAMINA_ARG_TRANSPOSE))
        return LM_REFUSE("horizontal diffusion cannot go with `on_interfaces` or `transpose`");
    for (int index = 0; index < 2; index++)
        if (tile->extents[index] > 1 && !tile->widths[index])
            return LM_REFUSE(
                "horizontal diffusion needs `%s`, the columns' widths along their %s index",
                index ? "dy" : "dx", index ? "second" : "first");
    if (tile->limits_kh && halo_of(common) == 1)
        return LM_REFUSE(
            "`limit_kh` needs a `halo` of 2 or more, for tiles to agree on their faces");
    return LAMINA_OK;
}

static lamina_status describe_field(const lm_given *common, const lm_given *given, int field_count,
                                    lm_tile_field *field) {
    const lm_array *const *of = given->of;
    *field = (lm_tile_field){.values = of[LAMINA_ARG_FIELD],
                             .kh = of[LAMINA_ARG_KH],
                             .neutral_kh = of[LAMINA_ARG_NEUTRAL_KH],
                             .buoyancy_derivative = of[LAMINA_ARG_BUOYANCY_DERIVATIVE],
                             .kv = of[LAMINA_ARG_DIFFUSIVITY],
                             .conductance = of[LAMINA_ARG_CONDUCTANCE],
                             .content = lm_is_on(given, LAMINA_ARG_CONTENT)};
    if (common->of[LAMINA_ARG_BUOYANCY_DERIVATIVE] && field_count > 1)
        return LM_REFUSE(
            "with several fields, each active one needs its own `buoyancy_derivative`");
    for (int side = 0; side < LM_SIDE_COUNT; side++) {
        const lamina_role role = (lamina_role)(LAMINA_ARG_WEST_FLUX_RESULT + side);
        field->side_fluxes[side] = of[role];
        if (of[role] && !lm_diffuses_sideways(field))
            return LM_REFUSE("`%s` needs `kh` or `neutral_kh`", lm_role_of(role).name);
        if (common->of[role] && field_count > 1)
            return LM_REFUSE("with several fields, `%s` must follow its own",
                             lm_role_of(role).name);
    }
    return LAMINA_OK;
}

static lamina_status check_surfaces(const lm_tile *tile) {
    bool is_neutral = false;
    bool has_derivatives = false;
    for (const lm_tile_field *field = tile->fields; field < tile->fields + tile->field_count;
         field++) {
        is_neutral |= field->neutral_kh != NULL;
        has_derivatives |= field->buoyancy_derivative != NULL;
    }
    if (is_neutral && has_derivatives == (tile->buoyancy != NULL))
        return LM_REFUSE("`neutral_kh` needs either `buoyancy`, or a `buoyancy_derivative` on each "
                         "active field");
    if (!tile->bed && (is_neutral || !tile->along_layers))
        return LM_REFUSE(
            "%s needs `bed`, the elevation of each column's lowest active layer; give a "
            "number if the bed is flat",
            is_neutral ? "`neutral_kh`" : "`kh` on the level");
    return LAMINA_OK;
}

lamina_status lm_describe_tile(const lm_call *call, const lm_given *common, lm_sweep *sweep,
                               lm_tile *tile) {
    const int count = sweep->tracer_count;
    const lm_index list = lm_whole_lines(count * (lm_index)sizeof(lm_tile_field) / 8 + 1);
    LM_TRY(describe_grid(call, common, tile));
    double *memory = lm_workspace(LM_TILE_PLAN_SPACE, list + lm_tile_plan_size(count));
    if (!memory)
        return LM_OUT_OF_MEMORY();
    tile->sweep = sweep;
    tile->fields = (lm_tile_field *)memory;
    tile->field_count = count;
    for (int t = 0, next = 0; t < count; t++) {
        lm_given given = *common;
        LM_TRY(lm_read_field(call, &next, &given));
        LM_TRY(describe_field(common, &given, count, &tile->fields[t]));
        if (lm_diffuses_sideways(&tile->fields[t]))
            sweep->tracers[t].values = &tile->fields[t].row;
    }
    LM_TRY(check_surfaces(tile));
    const lm_index size = lm_tile_plan(tile, memory + list);
    tile->memory = size < 0 ? NULL : lm_workspace(LM_TILE_SPACE, size);
    return tile->memory ? LAMINA_OK : LM_OUT_OF_MEMORY();
}

lamina_status lm_explain_tile(const lm_call *call, const lm_tile *tile, lm_tile_outcome outcome) {
    if (outcome.has_bad_data) {
        LM_TRY(lm_check_sideways(call, tile->sweep, 1 + tile->limits_kh));
        return LM_FAIL(LAMINA_OVERFLOW,
                       "the height of a column overflows; check `thickness` and `bed`");
    }
    steps_needed = outcome.steps < INT_MAX ? (int)outcome.steps : INT_MAX;
    return LM_FAIL(LAMINA_STEP_TOO_LONG,
                   "the step is too long for explicit horizontal diffusion, which needs %.6g steps "
                   "of at most %.6g s; take those, or set `limit_kh`",
                   outcome.steps, call->dt / outcome.steps);
}
