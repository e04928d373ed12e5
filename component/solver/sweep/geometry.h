/* Finding a tile's columns, and where the water lies in them. */
#ifndef LM_SOLVER_SWEEP_GEOMETRY_H
#define LM_SOLVER_SWEEP_GEOMETRY_H

#include "scheme/column/empty.h"
#include "solver/sweep/streams.h"

/* An undo record of more cells than this would only push the host's data out of the caches. */
enum { CACHED_CELLS = 1 << 15 };

/* The first column that no tile has taken. */
typedef struct {
    lm_index column, row;
} cursor;

LM_INLINE lm_lanes water_at(const tile *t, lm_index j) {
    const lm_sweep *sweep = t->sweep;
    lm_lanes lanes = (1U << t->present) - 1;
    if (sweep->water)
        lanes &= ~lm_lanes_of(lm_equal(per_column(t, sweep->water, j), lm_all(0)));
    if (sweep->land)
        lanes &= lm_lanes_of(lm_equal(per_column(t, sweep->land, j), lm_all(0)));
    return lanes;
}

/* A vector starts at the next column of water. The last of a row reaches back instead of past the
 * end, and leaves out the lanes that have been taken. */
LM_INLINE bool find_vector(tile *t, lm_index j, cursor *next) {
    const lm_sweep *sweep = t->sweep;
    const lm_index last_start = sweep->end - t->present;
    lm_place_in_rows *place = &t->places[j];
    while (next->row < sweep->rows) {
        *place =
            (lm_place_in_rows){next->column < last_start ? next->column : last_start, next->row, 0};
        place->lanes = water_at(t, j) & ~0U << (next->column - place->start);
        const bool starts_later = place->lanes && !(place->lanes & 1U) && place->start < last_start;
        next->column = place->start + (starts_later ? __builtin_ctz(place->lanes) : t->present);
        if (next->column == sweep->end)
            *next = (cursor){sweep->first, next->row + 1};
        if (place->lanes && !starts_later)
            return true;
    }
    return false;
}

LM_INLINE bool find_tile(tile *t, cursor *next) {
    if (!find_vector(t, 0, next))
        return false;
    for (lm_index j = 1; j < LM_VECTORS; j++)
        if (!find_vector(t, j, next))
            t->places[j] = (lm_place_in_rows){t->places[0].start, t->places[0].row, 0};
    return true;
}

LM_INLINE void measure_end(const tile *t, int end, extent *range) {
    lm_real least = lm_all(DBL_MAX);
    lm_real greatest = lm_all(-1);
    LM_EACH_VECTOR (j) {
        const lm_mask wet = lm_mask_of(t->wet[j]);
        least = lm_min(least, lm_select(wet, range->ends[end].v[j], least));
        greatest = lm_max(greatest, lm_select(wet, range->ends[end].v[j], greatest));
    }
    range->outermost[end] =
        (lm_index)(end == NEAR ? lm_least_lane(least) : lm_greatest_lane(greatest));
    range->innermost[end] =
        (lm_index)(end == NEAR ? lm_greatest_lane(greatest) : lm_least_lane(least));
}

/* Of the layers that the host gives, the one at a wall; or NULL. */
LM_INLINE const lm_array *outer_layer_at(const lm_sweep *sweep, int end) {
    return (end == NEAR) == (sweep->counted_down != sweep->upside_down) ? sweep->first_layer
                                                                        : sweep->last_layer;
}

/* It may lie just outside the layers, which is how hosts mark land. Returns the lanes where it lies
 * further out. */
LM_INLINE lm_lanes read_outer_layer(tile *t, const lm_array *given, int end, lm_index j) {
    const lm_sweep *sweep = t->sweep;
    const bool same_way = sweep->counted_down != sweep->upside_down;
    const lm_real layers = lm_all(sweep->layers);
    const lm_real edge =
        per_column(t, given, j) + (double)(((end == FAR) == same_way) - sweep->index_base);
    lm_mask good = lm_at_most(lm_all(0), edge) & lm_at_most(edge, layers);
    if (given->type != LAMINA_INT || !given->data)
        good &= lm_equal((edge + 0x1p52) - 0x1p52, edge);
    t->active.ends[end].v[j] =
        (same_way ? edge : layers - edge) - (end == FAR ? 1.0 + sweep->on_interfaces : 0);
    return ~lm_lanes_of(good);
}

/* Returns whether any lane is `bad`. */
LM_INLINE bool find_active_layers(tile *t, lm_lanes bad[LM_VECTORS]) {
    const lm_array *given[] = {outer_layer_at(t->sweep, NEAR), outer_layer_at(t->sweep, FAR)};
    LM_EACH_VECTOR (j) {
        t->wet[j] = t->places[j].lanes;
        bad[j] = 0;
    }
    if (!given[NEAR] && !given[FAR])
        return false;
    LM_UNROLLED (end, 2)
        if (given[end])
            LM_EACH_VECTOR (j)
                bad[j] |= t->wet[j] & read_outer_layer(t, given[end], (int)end, j);
    LM_EACH_VECTOR (j)
        t->wet[j] &= lm_lanes_of(lm_at_most(t->active.ends[NEAR].v[j], t->active.ends[FAR].v[j]));
    if (any_of(bad))
        return true;
    LM_UNROLLED (end, 2)
        if (given[end] && any_of(t->wet))
            measure_end(t, (int)end, &t->active);
    return false;
}

/* Unless they are given, the active layers are the same in every tile. */
LM_INLINE void activate_all_layers(tile *t) {
    for (int end = NEAR; end <= FAR; end++) {
        t->active.outermost[end] = t->active.innermost[end] = end == NEAR ? 0 : t->n - 1;
        LM_EACH_VECTOR (j)
            t->active.ends[end].v[j] = lm_all((double)t->active.outermost[end]);
    }
}

LM_INLINE lm_real empty_thickness(const tile *t) {
    return lm_all(t->sweep->scheme.empty_thickness);
}

LM_INLINE lm_mask is_empty(lm_real h, lm_real limit) {
    return lm_at_most(lm_all(0), h) & lm_at_most(h, limit);
}

/* Moves one end of the water inward, past the empty layers. Leaves in `lanes` those that have no
 * others. Inactive layers pass for empty ones without mass. */
LM_INLINE void skip_empty_layers(tile *t, int end, lm_lanes lanes[LM_VECTORS]) {
    const stream h = copy_of(&t->h, true);
    const lm_index inward = end == NEAR ? 1 : -1;
    const lm_index first = t->active.outermost[end];
    const bool ranged = t->sweep->first_layer || t->sweep->last_layer;
    lm_mask searching[LM_VECTORS];
    bool goes_on = true;
    lm_real edge[LM_VECTORS];
    lm_real mass[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        searching[j] = lm_mask_of(lanes[j]);
        edge[j] = lm_all((double)first);
        mass[j] = lm_all(0);
    }
    for (lm_index r = first, stop = t->active.outermost[!end] + inward; r != stop && goes_on;
         r += inward) {
        const row given = fetch_row(&h, r);
        lm_mask any = lm_mask_of(0);
        LM_EACH_VECTOR (j) {
            const lm_real own =
                ranged ? lm_where(lies_within(&t->active, r, j), given.v[j]) : given.v[j];
            searching[j] &= is_empty(own, t->empty_limit.v[j]);
            mass[j] = lm_select(searching[j], mass[j] + own, mass[j]);
            edge[j] = lm_select(searching[j], edge[j] + (double)inward, edge[j]);
            any |= searching[j];
        }
        goes_on = lm_any(any);
    }
    LM_EACH_VECTOR (j) {
        t->water.ends[end].v[j] = edge[j];
        t->empty_mass[end].v[j] = mass[j];
        lanes[j] = lm_lanes_of(searching[j]);
    }
}

/* In a film, whose layers are all empty, only those that have vanished count as such. */
LM_SEPARATE void trim_near_wall(tile *t) {
    for (int round = 0; round < 2; round++) {
        lm_lanes films[LM_VECTORS];
        memcpy(films, t->wet, sizeof films);
        skip_empty_layers(t, NEAR, films);
        LM_EACH_VECTOR (j) {
            const lm_mask film = lm_mask_of(films[j]);
            t->empty_limit.v[j] = lm_select(film, lm_all(LM_VANISHED), t->empty_limit.v[j]);
            t->wet[j] &=
                ~(round ? films[j] : lm_lanes_of(film & lm_vanished(t->empty_mass[NEAR].v[j])));
            films[j] &= t->wet[j];
        }
        if (!any_of(films))
            break;
    }
    if (any_of(t->wet))
        measure_end(t, NEAR, &t->water);
}

LM_SEPARATE void trim_far_wall(tile *t) {
    lm_lanes lanes[LM_VECTORS];
    memcpy(lanes, t->wet, sizeof lanes);
    skip_empty_layers(t, FAR, lanes);
    measure_end(t, FAR, &t->water);
}

LM_INLINE void take_active_layers_for_water(tile *t) {
    LM_UNROLLED (end, 2) {
        t->water.ends[end] = t->active.ends[end];
        t->water.outermost[end] = t->active.outermost[end];
        t->water.innermost[end] = t->active.innermost[end];
    }
    LM_EACH_VECTOR (j)
        t->empty_limit.v[j] = empty_thickness(t);
}

LM_INLINE void find_water(tile *t) {
    if (t->has_empties[NEAR] || t->has_empties[FAR] || t->sweep->first_layer ||
        t->sweep->last_layer)
        take_active_layers_for_water(t);
    LM_UNROLLED (end, 2) {
        lm_lanes empty = 0;
        LM_EACH_VECTOR (j)
            empty |= t->wet[j] &
                     lm_lanes_of(lm_at_most(pick(t, &t->h, (int)end, 0, j), empty_thickness(t)));
        t->has_empties[end] = empty;
    }
    if (t->has_empties[NEAR])
        trim_near_wall(t);
    if (t->has_empties[FAR] && any_of(t->wet))
        trim_far_wall(t);
}

/* An unknown on an interface stands for the water between the centres of its two layers. */
LM_SEPARATE stream thickness_around_interfaces(tile *t) {
    const lm_array *distance = t->sweep->tracers->distance;
    t->host_h = t->h;
    if (distance)
        return open_stream(t, distance, AT_UNKNOWNS, THICKNESS, DOUBLES);
    row *rows = tile_array(t, THICKNESS);
    for (lm_index r = 0; r < t->n; r++)
        LM_EACH_VECTOR (j)
            rows[r].v[j] = 0.5 * (row_of(&t->host_h, r, j) + row_of(&t->host_h, r + 1, j));
    return stream_of(rows);
}

/* It lies in the water if both of them do. */
LM_SEPARATE void find_water_on_interfaces(tile *t) {
    move_end(&t->active, FAR, 1);
    take_active_layers_for_water(t);
    find_water(t);
    move_end(&t->active, FAR, -1);
    move_end(&t->water, FAR, -1);
    LM_EACH_VECTOR (j)
        t->wet[j] &= lm_lanes_of(lm_at_most(t->water.ends[NEAR].v[j], t->water.ends[FAR].v[j]));
    for (int end = NEAR; end <= FAR && any_of(t->wet); end++)
        measure_end(t, end, &t->water);
    t->h = thickness_around_interfaces(t);
}

LM_INLINE unsigned terms_of(const lm_sweep *sweep, const lm_tracer *tracer) {
    const lm_tracer *next = tracer + 1;
    const bool leads = next < sweep->tracers + sweep->tracer_count && next->follows;
    return (tracer->source ? WITH_SOURCE : 0U) | (tracer->sink ? WITH_SINK : 0U) |
           (tracer->relaxation_rate ? WITH_SINK | WITH_RELAXATION : 0U) |
           (tracer->interface_flux ? WITH_FLUX : 0U) |
           (tracer->velocity || tracer->settling ? WITH_DRIFT : 0U) |
           (tracer->lateral ? WITH_LATERAL : 0U) |
           (tracer->content && !sweep->transposed ? WITH_CONTENT : 0U) |
           (wants_fluxes(tracer) ? OUTLASTS : 0U) |
           (tracer->result != tracer->values ? WITH_RESULT : 0U) |
           (leads || tracer->diagnostics || sweep->scheme.two_stage || sweep->transposed
                ? KEEPS_FACTORS
                : 0U);
}

LM_INLINE bool has_wall_terms(const lm_tracer *tracer) {
    bool any = tracer->depositing || tracer->interface_flux;
    for (const lm_sweep_wall *wall = tracer->walls; wall < tracer->walls + LM_WALL_COUNT; wall++)
        any |= wall->kind != LM_WALL_FLUX || wall->value || wall->drag || wall->patankar_flux ||
               lm_has_quadratic_drag(wall);
    return any;
}

LM_INLINE void start_tiles(tile *t, const lm_sweep *sweep) {
    t->sweep = sweep;
    t->n = lm_sweep_rows(sweep);
    t->count = 0;
    t->present = sweep->end - sweep->first < LM_WIDTH ? sweep->end - sweep->first : LM_WIDTH;
    t->direction = lm_sweep_level(sweep, 1, 2) - lm_sweep_level(sweep, 0, 2);
    for (location where = 0; where < LOCATIONS; where++)
        t->first_level[where] = lm_sweep_level(sweep, 0, entry_count(sweep, where)) +
                                (where == AT_UNKNOWNS && sweep->on_interfaces);
    t->is_large =
        (sweep->end - sweep->first) * sweep->rows * t->n * sweep->tracer_count > CACHED_CELLS;
    t->terms = 0;
    t->has_wall_terms = t->has_empties[NEAR] = t->has_empties[FAR] = false;
    memset(t->opened, 0, sizeof t->opened);
    for (lm_tracer *tracer = sweep->tracers; tracer < sweep->tracers + sweep->tracer_count;
         tracer++) {
        t->terms |= tracer->terms = terms_of(sweep, tracer);
        t->has_wall_terms |= has_wall_terms(tracer);
    }
    activate_all_layers(t);
    take_active_layers_for_water(t);
    *tile_array(t, ZEROS) = (row){0};
}

/* After find_tile, finds its wet lanes and their water. Returns whether any lane is `bad`. */
LM_INLINE bool open_tile(tile *t, lm_lanes bad[LM_VECTORS]) {
    if (find_active_layers(t, bad))
        return true;
    if (!any_of(t->wet))
        return false;
    t->ahead_count = 0;
    open_rows(t, t->sweep->thickness, AT_LAYERS, HOST_THICKNESS, ANY_TYPE, &t->h);
    if (t->sweep->on_interfaces)
        find_water_on_interfaces(t);
    else
        find_water(t);
    return false;
}

LM_INLINE lm_sweep_outcome failure_at(const tile *t, const lm_lanes lanes[LM_VECTORS], int tracer) {
    lm_index j = 0;
    while (j + 1 < LM_VECTORS && !lanes[j])
        j++;
    const lm_index along = t->places[j].start + __builtin_ctz(lanes[j]);
    const bool along_i = t->sweep->axis == LM_ACROSS_I;
    return (lm_sweep_outcome){true, along_i ? along : t->places[j].row,
                              along_i ? t->places[j].row : along, .tracer = tracer};
}

#endif
