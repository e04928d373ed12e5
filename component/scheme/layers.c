#include "scheme/layers.h"

#include "base/processor.h"
#include "mesh/element.h"
#include "scheme/check.h"

#include <string.h>

lm_range lm_water_in(const lm_layers *layers, lm_index i, lm_range given) {
    const double *h = layers->thickness + i * layers->count;
    const double limit = lm_empty_limit((lm_column){given.high - given.low, 1, h + given.low, NULL,
                                                    layers->problem->empty_thickness});
    while (given.high - given.low > 1 && h[given.low] <= limit)
        given.low++;
    while (given.high - given.low > 1 && h[given.high - 1] <= limit)
        given.high--;
    return given;
}

void lm_layers_create(lm_layers *layers, lm_pool *pool, const lm_problem *problem,
                      const lamina_mesh *mesh, const lm_comm *comm) {
    const lm_index n = problem->layer_count;
    const size_t widest = (size_t)(n + LM_LINE_DOUBLES) * sizeof(double);
    *layers = (lm_layers){.problem = problem,
                          .mesh = mesh,
                          .exchange = lm_exchange_new(&mesh->halo, comm, pool, widest),
                          .count = n,
                          .bed = LM_NEW(pool, double, mesh->local),
                          .level_bed = LM_NEW(pool, double, mesh->local),
                          .wet = LM_NEW(pool, bool, mesh->local),
                          .given = LM_NEW(pool, lm_range, mesh->owned),
                          .active = LM_NEW(pool, lm_range, mesh->local),
                          .has_empties = LM_NEW(pool, bool, mesh->local),
                          .empty_mass = lm_pool_take(pool, mesh->owned, sizeof *layers->empty_mass),
                          .trims = !mesh->cannot_lump && !problem->stretched_surface,
                          .consistent = problem->consistent_mass || mesh->cannot_lump,
                          .weight = LM_NEW(pool, double, mesh->owned),
                          .lone_area = LM_NEW(pool, double, mesh->owned),
                          .surveys = LM_NEW(pool, lm_survey, mesh->owned)};
    layers->thickness = lm_layers_new_array(layers, pool);
}

static bool gather(const lm_layers *layers, const lm_input *input, const lm_range *ranges,
                   double *array) {
    const bool per_interface = input->location == LAMINA_AT_INTERFACES;
    lm_gathering job = {&input->view, layers->mesh->owned, layers->count + per_interface,
                        ranges,       per_interface,       .surveys = layers->surveys};
    job.to = array;
    LM_WIDEST_OF(lm_gather, layers->problem->instructions)(&job);
    bool valid = true;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        valid &= lm_is_valid(layers->surveys[i].sum, false) &
                 (!input->nonnegative | (layers->surveys[i].least >= 0));
    return valid;
}

void lm_layers_fill_empties(const lm_layers *layers, lm_index i, int wall, double value,
                            double *column) {
    const lm_range given = layers->given[i];
    const lm_range active = layers->active[i];
    for (lm_index k = wall == LM_BOTTOM ? given.low : active.high;
         k < (wall == LM_BOTTOM ? active.low : given.high); k++)
        column[k] = value;
}

/* A layer with no thickness takes its neighbour's value, so that its own sets no scale. */
static void mix_empty_layers(const lm_layers *layers, lm_index i, double *q) {
    const double *h = layers->thickness + i * layers->count;
    const lm_range given = layers->given[i];
    const lm_range water = lm_water_in(layers, i, given);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        const lm_index outer = lm_wall_layer(water, wall);
        const lm_range beyond = wall == LM_BOTTOM ? (lm_range){given.low, water.low}
                                                  : (lm_range){water.high, given.high};
        double mass = h[outer];
        double excess = 0;
        for (lm_index k = beyond.low; k < beyond.high; k++) {
            mass += h[k];
            excess += h[k] * (q[k] - q[outer]);
        }
        q[outer] += excess / mass;
    }
    lm_survey *seen = &layers->surveys[i];
    seen->least = seen->greatest = q[water.low];
    for (lm_index k = given.low; k < given.high; k++) {
        if (k < water.low || k >= water.high || lm_vanished(h[k]))
            q[k] = q[k < water.low ? water.low : k - 1] + 0 * q[k]; /* a NaN must still show */
        seen->least = lm_min(q[k], seen->least);
        seen->greatest = lm_max(q[k], seen->greatest);
    }
}

bool lm_layers_gather(const lm_layers *layers, const lm_input *input, double *array) {
    const bool is_field = input->role == LAMINA_ARG_FIELD;
    const bool valid = gather(layers, input, is_field ? layers->given : layers->active, array);
    for (lm_index i = 0; is_field && i < layers->mesh->owned; i++)
        if (layers->has_empties[i])
            mix_empty_layers(layers, i, array + i * layers->count);
    return valid;
}

lamina_status lm_layers_read(const lm_layers *layers, const lm_input *input, double *array) {
    const bool valid = lm_layers_gather(layers, input, array);
    LM_TRY(lm_agree(layers->exchange.comm,
                    valid ? LAMINA_OK : lm_check_input(layers->problem, layers->mesh, input)));
    return lm_layers_share(layers, array, layers->count);
}

double lm_layers_depth(const lm_layers *layers, lm_index i) {
    double depth = 0;
    for (lm_index k = 0; k < layers->count; k++)
        depth += layers->thickness[i * layers->count + k];
    return depth;
}

lamina_status lm_layers_share(const lm_layers *layers, double *array, lm_index count) {
    return lm_exchange_run(&layers->exchange, array, (size_t)count * sizeof *array);
}

bool lm_element_is_whole(const lm_layers *layers, const lm_element *element) {
    const lm_range first = layers->active[element->nodes[0]];
    bool whole = !layers->mesh->cells && first.high > 0;
    for (int a = 1; whole && a < element->reference->node_count; a++)
        whole = layers->active[element->nodes[a]].low == first.low &&
                layers->active[element->nodes[a]].high == first.high;
    return whole;
}

static void find_areas(lm_layers *layers) {
    const lamina_mesh *mesh = layers->mesh;
    for (lm_index i = 0; i < mesh->owned; i++) {
        layers->weight[i] = mesh->area[i] > 0 ? mesh->area[i] : 1;
        layers->lone_area[i] = -1; /* in no element so far */
    }
    for (const lm_element *e = mesh->elements;
         !mesh->cells && e != mesh->elements + mesh->element_count; e++) {
        double area[LM_MAX_NODES] = {0};
        const bool whole = lm_element_is_whole(layers, e);
        if (!whole)
            lm_element_areas(mesh, e, area);
        for (int a = 0; a < e->reference->node_count; a++) {
            const lm_index i = e->nodes[a];
            if (i >= mesh->owned)
                continue;
            layers->lone_area[i] = lm_max(layers->lone_area[i], 0) + area[a];
            if (lm_element_is_wet(e, layers->wet))
                layers->weight[i] = mesh->area[i];
        }
    }
    for (lm_index i = 0; i < mesh->owned; i++) {
        if (layers->lone_area[i] < 0 || layers->weight[i] != mesh->area[i])
            layers->lone_area[i] = layers->weight[i];
        if (!layers->wet[i])
            layers->lone_area[i] = 0;
    }
}

static void describe_column(lm_layers *layers, lm_index i) {
    const double *h = layers->thickness + i * layers->count;
    if (lm_holds_no_water(layers->surveys[i].greatest))
        layers->given[i] = (lm_range){0, 0};
    const lm_range given = layers->given[i];
    const bool has_empties =
        given.high > 0 && layers->surveys[i].least <= layers->problem->empty_thickness;
    const lm_range active = has_empties && layers->trims ? lm_water_in(layers, i, given) : given;
    layers->has_empties[i] = has_empties;
    layers->active[i] = active;
    layers->bed[i] = given.high > 0 ? lm_read(&layers->problem->bed.view, i, 0) : 0;
    layers->empty_mass[i][LM_BOTTOM] = layers->empty_mass[i][LM_SURFACE] = 0;
    for (lm_index k = given.low; has_empties && k < given.high; k++)
        if (k < active.low || k >= active.high)
            layers->empty_mass[i][k < active.low ? LM_BOTTOM : LM_SURFACE] += h[k];
}

/* Whether the wet columns of all ranks start, and end, at the same layer. */
static lamina_status find_aligned_walls(const lm_layers *layers, bool aligned[LM_WALL_COUNT]) {
    double extremes[LM_WALL_COUNT][2] = {{-DBL_MAX, -DBL_MAX}, {-DBL_MAX, -DBL_MAX}};
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        for (int wall = 0; layers->wet[i] && wall < LM_WALL_COUNT; wall++) {
            const double edge = (double)lm_wall_edge(layers->given[i], wall);
            extremes[wall][0] = lm_max(extremes[wall][0], edge);
            extremes[wall][1] = lm_max(extremes[wall][1], -edge);
        }
    }
    LM_TRY(lm_comm_max(layers->exchange.comm, extremes[0], 2 * LM_WALL_COUNT));
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        aligned[wall] = extremes[wall][0] <= -extremes[wall][1];
    return LAMINA_OK;
}

/* A stepped bed without `layers.bed` must not be flattened. The columns hang from the surface if
 * they all reach it, or else stand on their inactive layers, if a number gives their thickness. */
static lamina_status find_level_bed(lm_layers *layers) {
    const lm_problem *problem = layers->problem;
    const lm_input *steps = problem->top_down ? &problem->last : &problem->first;
    bool aligned[LM_WALL_COUNT] = {true, true};
    const bool derives = !problem->has_bed && steps->varies;
    if (derives)
        LM_TRY(find_aligned_walls(layers, aligned));
    const bool stands = !derives || (!aligned[LM_SURFACE] && aligned[LM_BOTTOM]);
    layers->bed_is_unknown = !stands && !aligned[LM_SURFACE] && problem->thickness.varies;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        layers->level_bed[i] = stands ? layers->bed[i]
                               : aligned[LM_SURFACE]
                                   ? -layers->surveys[i].sum
                                   : layers->given[i].low * problem->thickness.view.number;
    return lm_layers_share(layers, layers->level_bed, 1);
}

lamina_status lm_layers_update(lm_layers *layers) {
    const lm_problem *problem = layers->problem;
    const lm_exchange *exchange = &layers->exchange;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        layers->given[i] = lm_active_layers(problem, i);
    bool valid = gather(layers, &problem->thickness, layers->given, layers->thickness);
    for (lm_index i = 0; valid && i < layers->mesh->owned; i++)
        valid = lm_holds_no_water(layers->surveys[i].greatest) ||
                lm_is_valid(lm_read(&problem->bed.view, i, 0), false);
    LM_TRY(lm_agree(exchange->comm, valid ? LAMINA_OK : lm_check_geometry(problem, layers->mesh)));
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        describe_column(layers, i);
    LM_TRY(lm_exchange_run(exchange, layers->active, sizeof *layers->active));
    LM_TRY(lm_exchange_run(exchange, layers->has_empties, sizeof *layers->has_empties));
    for (lm_index i = 0; i < layers->mesh->local; i++)
        layers->wet[i] = layers->active[i].high > 0;
    LM_TRY(lm_layers_share(layers, layers->thickness, layers->count));
    LM_TRY(lm_layers_share(layers, layers->bed, 1));
    find_areas(layers);
    return find_level_bed(layers);
}

void lm_interpolate(lm_place place, const double *array, lm_index count, double *restrict result) {
    memset(result, 0, (size_t)count * sizeof *result);
    for (int a = 0; a < place.count; a++)
        if (place.weights[a] != 0)
            lm_add_scaled(count, place.weights[a], array + place.columns[a] * count, result);
}

LM_WIDE const double *lm_interpolate_size(lm_place place, const double *array, lm_index count,
                                          double *restrict room) {
    const double *lines[LM_MAX_NODES] = {array};
    for (int a = 0; a < place.count; a++) {
        lines[a] = array + place.columns[a] * count;
        if (place.weights[a] == 1)
            return lines[a];
    }
    lm_combine(count, place.count, place.weights, lines, room);
    for (lm_index k = 0; k < count; k++)
        room[k] = lm_max(room[k], 0);
    return room;
}
