#include "solver/block/block.h"

#include "base/threads.h"
#include "scheme/horizontal/parabola.h"

#include <string.h>

/* A wedge lets a layer exchange up to this many times what it would on the level. A step that might
 * fail is not tried, since the faces are quicker at sub-steps. */
#define WITH_A_WEDGE 5

void lm_block_step_create(lm_block_step *self, lm_pool *pool, const lm_columns *columns,
                          const lm_comm *comm) {
    const lm_problem *problem = columns->problem;
    const int count = problem->field_count;
    *self = (lm_block_step){columns,
                            .parts = LM_NEW(pool, lm_block_part, problem->threads),
                            .takes = LM_NEW(pool, bool, count),
                            .fields = LM_NEW(pool, lm_tile_field, count),
                            .results = LM_NEW(pool, double *, count),
                            .targets = LM_NEW(pool, lm_array, count)};
    lm_padding_create(&self->padding, pool, problem, columns->mesh, comm);
    for (int part = 0; !pool->failed && part < problem->threads; part++)
        self->parts[part] = (lm_block_part){.sweep.tracers = LM_NEW(pool, lm_tracer, count),
                                            .tile.fields = LM_NEW(pool, lm_tile_field, count),
                                            .plan = LM_NEW(pool, double, lm_tile_plan_size(count))};
}

void lm_block_step_free(lm_block_step *self) {
    for (int part = 0; part < self->columns->problem->threads; part++)
        lm_pool_free(&self->parts[part].pool);
}

/* By the diffusivities at the surface and at mid-depth. */
static bool may_be_too_stiff(const lm_block_step *self, const lm_field *field, double dt) {
    const lm_problem *problem = self->columns->problem;
    const lamina_mesh *mesh = self->columns->mesh;
    const double weight = problem->horizontal == LM_LEVEL ? WITH_A_WEDGE : 1;
    for (lm_index i = 0; i < mesh->owned; i++) {
        const lm_range active = lm_active_layers(problem, i);
        if (active.high == 0)
            continue;
        const lm_index layers[] = {active.high - 1, (active.low + active.high) / 2};
        const double aspect = mesh->block.widths[0][i] / mesh->block.widths[1][i];
        for (int l = 0; l < 2; l++) {
            const double kh = weight * lm_read(&field->horizontal_diffusivity.view, i, layers[l]) +
                              lm_read(&field->neutral_diffusivity.view, i, layers[l]);
            if (dt * kh * 2 * (aspect + 1 / aspect) > LM_EXPLICIT_BOUND * mesh->area[i])
                return true;
        }
    }
    return false;
}

static lamina_status pad_if(lm_block_step *self, bool needed, const lm_input *input,
                            const lm_array **view) {
    *view = NULL;
    return needed && input->key ? lm_pad(&self->padding, input, view) : LAMINA_OK;
}

static lamina_status make_result(lm_block_step *self, int f) {
    lm_padding *padding = &self->padding;
    if (!self->results[f])
        self->results[f] =
            LM_NEW(padding->pool, double, (padding->mesh->owned * padding->problem->layer_count));
    self->targets[f] = lm_view_of_block(padding, lm_block_result(self, f));
    return self->results[f] ? LAMINA_OK : LM_OUT_OF_MEMORY();
}

static lamina_status describe_field(lm_block_step *self, int f, bool has_surfaces) {
    const lm_problem *problem = self->columns->problem;
    const lm_field *given = &problem->fields[f];
    const bool takes = self->takes[f];
    const bool has_kh = takes && !lm_input_is_zero(&given->horizontal_diffusivity);
    const bool has_wedges = has_kh && problem->horizontal == LM_LEVEL;
    lm_tile_field *field = &self->fields[f];
    LM_TRY(pad_if(self, has_surfaces, &given->buoyancy_derivative, &field->buoyancy_derivative));
    LM_TRY(pad_if(self, takes || field->buoyancy_derivative, &given->values, &field->values));
    LM_TRY(pad_if(self, has_kh, &given->horizontal_diffusivity, &field->kh));
    LM_TRY(pad_if(self, takes && lm_is_neutral(given), &given->neutral_diffusivity,
                  &field->neutral_kh));
    LM_TRY(pad_if(self, has_wedges, &given->vertical_diffusivity, &field->kv));
    return pad_if(self, has_wedges, &given->conductance, &field->conductance);
}

/* All that the parts have in common. */
static lamina_status describe(lm_block_step *self, lm_scheme scheme, lm_block_part *whole) {
    const lm_problem *problem = self->columns->problem;
    lm_padding *padding = &self->padding;
    bool has_surfaces = false;
    for (int f = 0; f < problem->field_count; f++)
        has_surfaces |= self->takes[f] && lm_is_neutral(&problem->fields[f]);
    lm_sweep *sweep = &whole->sweep;
    *sweep = lm_columns_sweep(self->columns, scheme, problem->fields);
    sweep->on_interfaces = false;
    sweep->land = &padding->land;
    whole->tile = (lm_tile){.extents = {padding->extents[0], padding->extents[1]},
                            .widths = {&padding->widths[0], &padding->widths[1]},
                            .area = &padding->area,
                            .along_layers = problem->horizontal != LM_LEVEL};
    padding->padded_count = 0;
    LM_TRY(lm_pad(padding, &problem->thickness, &sweep->thickness));
    LM_TRY(lm_pad(padding, &problem->bed, &whole->tile.bed));
    LM_TRY(pad_if(self, true, &problem->first, &sweep->first_layer));
    LM_TRY(pad_if(self, true, &problem->last, &sweep->last_layer));
    LM_TRY(pad_if(self, has_surfaces, &problem->buoyancy, &whole->tile.buoyancy));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(describe_field(self, f, has_surfaces));
    return LAMINA_OK;
}

static void list_fields(const lm_block_step *self, lm_block_part *part) {
    for (int f = 0; f < self->columns->problem->field_count; f++) {
        if (!self->fields[f].values)
            continue;
        lm_tile_field *field = &part->tile.fields[part->tile.field_count++];
        *field = self->fields[f];
        if (self->takes[f])
            part->sweep.tracers[part->sweep.tracer_count++] =
                (lm_tracer){.values = &field->row, .result = &self->targets[f]};
    }
}

static lamina_status plan_part(const lm_block_step *self, lm_block_part whole, int number) {
    const lm_padding *padding = &self->padding;
    const lm_index rows = padding->extents[1] - 2 * padding->ring;
    const int parts = padding->problem->threads;
    lm_block_part *part = &self->parts[number];
    whole.sweep.tracers = part->sweep.tracers;
    whole.sweep.first = padding->ring;
    whole.sweep.end = padding->extents[0] - padding->ring;
    whole.sweep.first_row = padding->ring + rows * number / parts;
    whole.sweep.rows = padding->ring + rows * (number + 1) / parts;
    whole.tile.sweep = &part->sweep;
    whole.tile.fields = part->tile.fields;
    whole.tile.memory = part->tile.memory;
    part->sweep = whole.sweep;
    part->tile = whole.tile;
    list_fields(self, part);
    const lm_index size = lm_tile_plan(&part->tile, part->plan);
    if (size >= 0 && size <= part->capacity)
        return LAMINA_OK;
    lm_pool_free(&part->pool);
    part->tile.memory = LM_NEW(&part->pool, double, size);
    part->capacity = part->tile.memory ? size : 0;
    return lm_pool_status(&part->pool);
}

static lamina_status plan(lm_block_step *self, lm_block_part whole) {
    const lm_problem *problem = self->columns->problem;
    for (int f = 0; f < problem->field_count; f++)
        if (self->takes[f])
            LM_TRY(make_result(self, f));
    for (int part = 0; part < problem->threads; part++)
        LM_TRY(plan_part(self, whole, part));
    return LAMINA_OK;
}

/* In place of the sweep. */
static lm_sweep_outcome keep_rows(lm_sweep *rows) {
    const lm_index ring = rows->first;
    for (const lm_tracer *tracer = rows->tracers; tracer < rows->tracers + rows->tracer_count;
         tracer++)
        for (lm_index k = 0; k < rows->layers; k++)
            for (lm_index row = rows->first_row; row < rows->rows; row++)
                memcpy((double *)tracer->result->data + lm_offset(tracer->result, 0, row - ring, k),
                       (const double *)tracer->values->data +
                           lm_offset(tracer->values, ring, row, k),
                       (size_t)(rows->end - ring) * sizeof(double));
    return (lm_sweep_outcome){0};
}

static void step_part(void *context, int number) {
    lm_block_part *part = (lm_block_part *)context + number;
    part->failed = lm_tile_failed(lm_tile_step(&part->tile, keep_rows));
}

lamina_status lm_step_block(lm_block_step *self, lm_scheme scheme, bool *done) {
    const lm_problem *problem = self->columns->problem;
    const lm_comm *comm = self->padding.exchange.comm;
    bool fails = false;
    *done = false;
    for (int f = 0; f < problem->field_count; f++)
        fails = fails || (self->takes[f] && may_be_too_stiff(self, &problem->fields[f], scheme.dt));
    LM_TRY(lm_comm_any(comm, &fails));
    if (fails)
        return LAMINA_OK;
    lm_block_part whole = {0};
    LM_TRY(describe(self, scheme, &whole));
    LM_TRY(lm_agree(comm, plan(self, whole)));
    lm_run_parts(problem->threads, step_part, self->parts);
    for (int part = 0; part < problem->threads; part++)
        fails |= self->parts[part].failed;
    LM_TRY(lm_comm_any(comm, &fails));
    *done = !fails;
    return LAMINA_OK;
}
