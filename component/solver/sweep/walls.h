/* The terms of the two walls. */
#ifndef LM_SOLVER_SWEEP_WALLS_H
#define LM_SOLVER_SWEEP_WALLS_H

#include "scheme/column/drag.h"
#include "solver/sweep/pass.h"

LM_SEPARATE lm_closure close_wall(const pass *p, const member *field, int end, lm_index j,
                                  lm_watch *seen) {
    const tile *t = p->t;
    const lm_sweep_wall *wall = wall_at(t, field->tracer, end);
    const unsigned terms = field->terms | p->m->terms;
    layer_inputs in;
    find_inputs(terms, p, field, &in);
    const bool deep = p->scheme.high_order || p->scheme.parabolic_walls;
    lm_wall_layers at = {wall->kind, per_column(t, wall->coefficient, j),
                         .alone = lm_equal(t->water.ends[NEAR].v[j], t->water.ends[FAR].v[j])};
    lm_keep_weighted_watch(seen, at.coefficient, 0);
    at.kv[0] = pick_at_wall(t, &p->m->kv, end, j);
    for (lm_index step = 0; step <= deep; step++) {
        const layer_data data = pick_layer(terms, t, &in, end, step, j);
        at.thickness[step] = data.h;
        at.retention[step] = layer_terms(terms, &in, data, j).retention;
        if (deep)
            at.kv[step + 1] = pick_inward(t, &p->m->kv, true, end, step + 1, j);
    }
    return lm_close_wall(p->scheme, &at);
}

LM_INLINE void close_walls(const pass *p, const member *field) {
    const tile *t = p->t;
    watch *seen = p->m->seen;
    LM_EACH_VECTOR (j)
        seen[j] = (watch){.thinnest = lm_all(DBL_MAX)};
    for (int end = NEAR;
         end <= FAR && (t->has_wall_terms || t->sweep->checks_wall_kv || p->scheme.high_order);
         end++) {
        const bool exchanges = lm_wall_exchanges(wall_at(t, field->tracer, end)->kind);
        for (lm_index j = 0; j < LM_VECTORS && t->has_wall_terms; j++)
            p->m->closures[end][j] =
                exchanges ? close_wall(p, field, end, j, &seen[j].coefficients) : (lm_closure){0};
        if (reads_wall_kv(t, field->tracer, end))
            LM_EACH_VECTOR (j)
                lm_keep_weighted_watch(&seen[j].coefficients, pick_at_wall(t, &p->m->kv, end, j),
                                       weight_of_rates(p));
    }
}

LM_INLINE void take_outer_layers(unsigned terms, const pass *p, member *field, bool watches) {
    const tile *t = p->t;
    layer_inputs in;
    find_inputs(terms, p, field, &in);
    LM_UNROLLED (end, 2) {
        if (end == FAR && !t->has_wall_terms && !t->has_empties[FAR])
            break;
        LM_EACH_VECTOR (j) {
            const layer_data data = pick_layer(terms, t, &in, (int)end, 0, j);
            const layer own = field->outer[end][j] = layer_terms(terms, &in, data, j);
            if (watches && end == NEAR)
                watch_layer(terms, &in, data, own, &p->m->seen[j]);
        }
    }
}

LM_SEPARATE void take_loaded_layers(const pass *p, member *field, bool watches) {
    take_outer_layers(field->terms | p->m->terms, p, field, watches);
}

/* `direct` says whether any lane is. */
LM_INLINE void find_outer_layers(const pass *p, member *field, bool direct, bool watches) {
    field->terms &= ~(unsigned)WITH_REST;
    if (direct || has_direct_sinks(field->terms | p->m->terms) || p->careful)
        field->terms |= WITH_REST;
    if (field->terms & LOADED)
        take_loaded_layers(p, field, watches);
    else
        take_outer_layers(field->terms & (WITH_CONTENT | WITH_FLOATS), p, field, watches);
}

LM_INLINE void add_up_excess(unsigned terms, const tile *t, member *field, int end) {
    const stream h = copy_of(&t->h, terms & WITH_FLOATS);
    const stream q = copy_of(&field->q, terms & WITH_FLOATS);
    const empties beyond = empties_beyond(t, end, t->wet);
    row excess = {0};
    for (lm_index r = beyond.first; r <= beyond.last; r++) {
        LM_EACH_VECTOR (j) {
            const lm_real own = row_of(&h, r, j);
            const lm_real above = value_of(terms, row_of(&q, r, j), own) - field->outer[end][j].q;
            excess.v[j] = lm_select(lies_between(beyond.ends, r, j),
                                    lm_fma(own, above, excess.v[j]), excess.v[j]);
        }
    }
    LM_EACH_VECTOR (j)
        field->excess[end].v[j] = excess.v[j];
}

LM_SEPARATE void find_excess(const tile *t, member *field, int end) {
    if (field->terms & (WITH_CONTENT | WITH_FLOATS))
        add_up_excess(field->terms, t, field, end);
    else
        add_up_excess(0, t, field, end);
}

LM_INLINE double *found_drag_at(const tile *t, const lm_tracer *tracer, int wall, lm_index j) {
    return tracer->found_drag[wall] + t->places[j].row * t->sweep->end + t->places[j].start;
}

LM_INLINE lm_real quadratic_drag(const tile *t, const lm_sweep_wall *wall, lm_real thickness,
                                 lm_index j, lm_watch *seen) {
    lm_real drag = per_column(t, wall->quadratic_drag, j);
    lm_keep_weighted_watch(seen, drag, 0);
    if (wall->roughness) {
        const lm_real roughness = per_column(t, wall->roughness, j);
        lm_keep_weighted_watch(seen, roughness, 0);
        drag += lm_log_law(thickness, roughness);
    }
    return drag;
}

/* The rarer parts of a wall's data. */
LM_SEPARATE void add_wall_laws(const pass *p, member *field, int end, lm_index j) {
    const tile *t = p->t;
    const lm_tracer *tracer = field->tracer;
    const lm_sweep_wall *wall = wall_at(t, tracer, end);
    wall_data *data = &field->walls[end][j];
    if (wall->patankar_flux) {
        const lm_real flux = per_column(t, wall->patankar_flux, j);
        data->flux += lm_max(lm_all(0), flux);
        data->end_drag = lm_patankar_drag(flux, field->outer[end][j].q);
        field->seen[j].total += 0 * flux;
    }
    if (tracer->depositing && wall == &tracer->walls[LM_BOTTOM]) {
        const lm_real drift = p->m->drift_scale * pick_at_wall(t, &p->m->drift, end, j);
        data->deposition = lm_max(lm_all(0), end == FAR ? drift : -drift);
        data->drag += tracer->reduced ? lm_all(0) : data->deposition;
        field->seen[j].total += weight_of_rates(p) * lm_abs(drift);
    }
    /* What converges in the empty layers goes to the outer one. */
    if (tracer->interface_flux && !lm_is_inner(tracer->interface_flux))
        data->flux += (end == NEAR ? 1 : -1) * toward_far_wall(t) *
                      pick_in(t, &t->active, &field->interface_flux, end, end == FAR, j);
    if (wall->kind == LM_WALL_LAYER_VALUE) /* enough to outweigh all else */
        data->end_drag = lm_all((p->careful ? 1e250 : LM_GRIP) * p->scheme.theta / p->scheme.rate);
}

LM_SEPARATE void read_wall_terms(const pass *p, member *field) {
    const tile *t = p->t;
    const lm_tracer *tracer = field->tracer;
    LM_EACH_VECTOR (j)
        field->seen[j] = (lm_watch){lm_all(0), lm_all(0)};
    for (int end = NEAR; end <= FAR; end++) {
        const lm_sweep_wall *wall = wall_at(t, tracer, end);
        const bool has_laws = wall->patankar_flux || tracer->depositing || tracer->interface_flux ||
                              wall->kind == LM_WALL_LAYER_VALUE;
        LM_EACH_VECTOR (j) {
            wall_data *data = &field->walls[end][j];
            data->value = per_column(t, wall->value, j);
            data->drag = per_column(t, wall->drag, j);
            data->end_drag = data->deposition = lm_all(0);
            lm_keep_weighted_watch(&field->seen[j], data->drag, weight_of_rates(p));
            if (has_laws)
                add_wall_laws(p, field, end, j);
        }
    }
}

LM_INLINE void read_walls(const pass *p, member *field) {
    const tile *t = p->t;
    LM_UNROLLED (end, 2) {
        const lm_array *flux = wall_at(t, field->tracer, (int)end)->flux;
        if (flux || t->has_wall_terms || t->sweep->tracer_count > 1)
            LM_EACH_VECTOR (j)
                field->walls[end][j].flux = per_column(t, flux, j);
        if (t->has_empties[end] && p->stage != SECOND_STAGE)
            find_excess(t, field, (int)end);
    }
    if (t->has_wall_terms)
        read_wall_terms(p, field);
}

/* The empty layers beyond a wall add their mass to the outer layer's, as far as they follow it.
 * An interface at the edge of the water has none. */
LM_INLINE lm_real following(const pass *p, int end, lm_index j) {
    return (p->t->sweep->on_interfaces ? 0 : p->scheme.mass) * (1 - p->m->closures[end][j].opening);
}

LM_INLINE bool has_offset(const pass *p, const member *field, int end) {
    const lm_tracer *tracer = field->tracer;
    return lm_has_only_a_flux(tracer, wall_at(p->t, tracer, end)) && !tracer->lateral &&
           !p->t->sweep->transposed && !p->t->sweep->on_interfaces && p->stage == ONLY_STAGE &&
           p->stretch == 1;
}

/* From the host's own array, of which the tile may have only what lies within the water. */
LM_INLINE lm_real read_interface(const tile *t, const lm_array *array, lm_mask lanes,
                                 lm_real interface, lm_index j) {
    const window view = window_on(t, array, AT_INTERFACES);
    double values[LM_WIDTH] = {0};
    for (lm_index lane = 0; lane < LM_WIDTH; lane++)
        if (lm_lanes_of(lanes) >> lane & 1U)
            values[lane] = lm_read_at(array, view.origin[j] + lane * view.across +
                                                 (lm_index)lm_lane(interface, lane) * view.along);
    return lm_load(values);
}

/* The interface beside empty layers is an inner one, also in an array that has no others. */
LM_SEPARATE lm_offset_line find_offset(const pass *p, const member *field, int end, lm_index j,
                                       lm_own_terms empty, lm_own_terms outer) {
    const tile *t = p->t;
    const lm_mask any =
        lm_mask_of(t->wet[j]) & lm_not(lm_equal(t->water.ends[end].v[j], t->active.ends[end].v[j]));
    const lm_tracer *tracer = field->tracer;
    if (!lm_any(any) || !diffusion_of(tracer))
        return (lm_offset_line){0};
    const lm_real interface = t->water.ends[end].v[j] + (double)(end == FAR);
    const lm_real own = 0.5 * outer.thickness;
    lm_real kv = read_interface(t, diffusion_of(tracer), any, interface, j);
    if (tracer->conductance)
        kv = lm_kv_of_conductance(kv, own);
    if (tracer->distance)
        kv = lm_kv_over(kv, read_interface(t, tracer->distance, any, interface, j), own);
    return lm_offset_of_empties(p->scheme, empty, kv, outer,
                                p->scheme.rate *
                                    per_column(t, wall_at(t, field->tracer, end)->flux, j));
}

LM_SEPARATE equation empty_terms(const pass *p, member *field, int end, lm_index j, layer own) {
    const lm_real mass = p->t->empty_mass[end].v[j];
    const lm_real excess = p->stage == SECOND_STAGE ? lm_all(0) : field->excess[end].v[j];
    const lm_real rest = own.q - own.base;
    const lm_own_terms empty = {mass, following(p, end, j) * mass,
                                following(p, end, j) * (mass * rest + excess / p->stretch)};
    lm_offset_line offset = {0};
    if (has_offset(p, field, end))
        offset = find_offset(p, field, end, j, empty, (lm_own_terms){own.h, own.sum, own.load});
    field->offsets[end][j] = (lm_offset_line){offset.shift + offset.pull * own.base, offset.pull};
    return (equation){empty.sum - empty.sum * offset.pull, empty.load - empty.sum * offset.shift};
}

LM_INLINE equation exchange_terms(const pass *p, const member *field, int end, lm_index j,
                                  layer own) {
    const wall_data *data = &field->walls[end][j];
    const double rate = p->scheme.rate;
    const lm_real rest = own.q - own.base;
    const lm_real gap = data->value - own.base;
    const lm_real grip = rate * data->end_drag;
    equation terms = {rate * data->drag + p->late * grip,
                      rate * (data->flux - data->drag * own.base) +
                          grip * (gap + (p->late - 1) * rest)};
    if (lm_wall_exchanges(wall_at(p->t, field->tracer, end)->kind)) {
        const lm_closure *closure = &p->m->closures[end][j];
        terms.sum += closure->conductance - closure->loss * own.sum;
        terms.load += closure->conductance * gap - closure->loss * own.load;
    }
    return terms;
}

/* What a wall adds to the equation of its outer layer. */
LM_INLINE equation wall_terms(const pass *p, member *field, int end, lm_index j) {
    equation terms = {lm_all(0), p->scheme.rate * field->walls[end][j].flux};
    if (p->t->has_wall_terms)
        terms = exchange_terms(p, field, end, j, field->outer[end][j]);
    if (p->t->has_empties[end]) {
        const equation beyond = empty_terms(p, field, end, j, field->outer[end][j]);
        terms = (equation){terms.sum + beyond.sum, terms.load + beyond.load};
    }
    return terms;
}

LM_INLINE lm_real speed_of(const lm_real velocity[], int components) {
    return components == 1 ? lm_abs(velocity[0]) : lm_hypot(velocity[0], velocity[1]);
}

/* The elimination needs it from the start. So a sweep the other way has found it, and while that
 * sweep runs, the old speed serves. */
LM_SEPARATE void add_near_quadratic_drag(const pass *p, member *fields, int count, lm_index j) {
    const tile *t = p->t;
    lm_real drag;
    if (t->sweep->upside_down) {
        lm_real old[LM_MAX_COMPONENTS] = {0};
        for (int c = 0; c < count; c++)
            old[c] = fields[c].outer[NEAR][j].q;
        drag = speed_of(old, count) * quadratic_drag(t, wall_at(t, fields->tracer, NEAR),
                                                     fields->outer[NEAR][j].h, j, &fields->seen[j]);
    } else {
        const lm_array found = lm_doubles(found_drag_at(t, fields->tracer, LM_SURFACE, j), 1, 0);
        drag = read_lanes(&found, 0, 1, t->present);
    }
    for (int c = 0; c < count; c++)
        fields[c].walls[NEAR][j].end_drag += drag;
}

/* Adds to the direct lanes those where a drag could make the outer layer collapse, and says
 * if any are. Under a theta of 1/2, u is too near q for a direct solve. */
LM_SEPARATE bool find_strong_drags(pass *p, const member *field) {
    if (field->tracer->lateral || p->late > 2)
        return false;
    bool any = false;
    for (int end = NEAR; end <= FAR; end++) {
        const lm_sweep_wall *wall = wall_at(p->t, field->tracer, end);
        for (lm_index j = 0; j < LM_VECTORS && wall->kind == LM_WALL_FLUX; j++) {
            const layer *own = &field->outer[end][j];
            lm_real drag = field->walls[end][j].drag + field->walls[end][j].end_drag;
            if (wall->quadratic_drag)
                drag += per_column(p->t, wall->quadratic_drag, j) * lm_abs(own->q);
            p->direct[j] |= lm_mask_of(p->lanes[j]) &
                            lm_less((STRONG * p->scheme.mass) * own->h, p->scheme.rate * drag);
            any |= lm_any(p->direct[j]);
        }
    }
    return any;
}

/* Reads both walls, and starts each field's equation at the near one. */
LM_INLINE void open_walls(pass *p, member *fields, int count, bool reuses) {
    const bool has_terms = p->t->has_wall_terms;
    LM_EACH_VECTOR (j)
        p->direct[j] = lm_mask_of(p->repeats ? LM_ALL_LANES : 0);
    if (!reuses)
        close_walls(p, fields);
    for (int c = 0; c < count; c++) {
        find_outer_layers(p, &fields[c], p->repeats, !reuses && c == 0);
        read_walls(p, &fields[c]);
    }
    if (has_terms && lm_has_quadratic_drag(wall_at(p->t, fields->tracer, NEAR)))
        LM_EACH_VECTOR (j)
            add_near_quadratic_drag(p, fields, count, j);
    const bool changes = has_terms && !p->repeats && find_strong_drags(p, fields);
    for (int c = 0; c < count; c++) {
        if (changes)
            find_outer_layers(p, &fields[c], true, false);
        LM_EACH_VECTOR (j) {
            const layer *own = &fields[c].outer[NEAR][j];
            const equation wall = wall_terms(p, &fields[c], NEAR, j);
            fields[c].reached[j] = (equation){own->sum + wall.sum, own->load + wall.load};
        }
    }
}

LM_INLINE equation last_equation(const pass *p, member *field, lm_index j) {
    const equation wall = wall_terms(p, field, FAR, j);
    return (equation){p->m->last_sum.v[j] + wall.sum, field->reached[j].load + wall.load};
}

/* With the rest of the column eliminated, the last equation tells how the outer layer would move
 * without the drag, and how much a drag holds it back. */
LM_INLINE lm_real far_quadratic_drag(const pass *p, member *fields, int count, lm_index j) {
    const double late = p->late;
    lm_real old[LM_MAX_COMPONENTS] = {0};
    lm_real free[LM_MAX_COMPONENTS] = {0};
    lm_real inverse = lm_all(0);
    for (int c = 0; c < count; c++) {
        const layer own = fields[c].outer[FAR][j];
        const equation last = last_equation(p, &fields[c], j);
        inverse = 1 / last.sum;
        old[c] = own.q;
        free[c] = lm_end_of_step(late, own.q, own.base, inverse * last.load);
    }
    const lm_real drag = quadratic_drag(p->t, wall_at(p->t, fields->tracer, FAR),
                                        fields->outer[FAR][j].h, j, &fields->seen[j]);
    return drag * lm_drag_speed(speed_of(old, count), speed_of(free, count),
                                drag * (late * p->scheme.rate * inverse));
}

LM_SEPARATE void add_far_quadratic_drag(const pass *p, member *fields, int count) {
    LM_EACH_VECTOR (j) {
        const lm_real drag = far_quadratic_drag(p, fields, count, j);
        for (int c = 0; c < count; c++)
            fields[c].walls[FAR][j].end_drag += drag;
        if (p->t->sweep->finds_drag)
            lm_store_where(found_drag_at(p->t, fields->tracer,
                                         p->t->sweep->upside_down ? LM_SURFACE : LM_BOTTOM, j),
                           lm_mask_of(p->lanes[j]), drag);
    }
}

#endif
