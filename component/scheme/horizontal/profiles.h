/* The parabolas of a column's layers, vectorized along z. Part of kernel.c. */
#ifndef LM_SCHEME_HORIZONTAL_PROFILES_H
#define LM_SCHEME_HORIZONTAL_PROFILES_H

#include "base/lanes.h"
#include "scheme/horizontal/fluxes.h"
#include "scheme/horizontal/parabola.h"

/* Layers `first` to `last`, none of them empty. The loops run over whole vectors, and what they
 * find for other layers is never used. */
typedef struct {
    lm_index first, last;
    const double *h, *x;
    double *bottom_shares, *top_shares; /* or NULL */
    double *profile;
} water;

#define EACH_VECTOR(k, at)                                                                         \
    for (lm_index k = (at).first & -LM_WIDTH; (k) <= (at).last; (k) += LM_WIDTH)

/* Interface k lies under layer k. */
LM_INLINE void find_gradients(const lm_profile_job *job, water at) {
    EACH_VECTOR (k, at) {
        const lm_real rise = lm_load(at.x + k) - lm_load(at.x + k - 1);
        lm_store(job->rises + k, rise);
        lm_store(job->gradients + k, lm_gradient(rise, lm_load(at.h + k - 1), lm_load(at.h + k)));
    }
    EACH_VECTOR (k, at) {
        lm_store(job->curvatures + k,
                 lm_curvature(lm_load(job->gradients + k), lm_load(job->gradients + k + 1),
                              lm_load(at.h + k - 1) + lm_load(at.h + k) + lm_load(at.h + k + 1)));
    }
}

/* What the layer k at a wall lacks. Two layers make one straight line. */
LM_INLINE void close_wall(const lm_profile_job *job, water at, lm_index k, lm_index inward) {
    const bool bends = at.last - at.first > 1;
    const lm_index wall = k + (inward < 0);
    const lm_real gradient = lm_all(job->gradients[wall + (1 + bends) * inward]);
    job->curvatures[k] = bends ? job->curvatures[k + inward] : 0;
    job->rises[wall] = lm_lane(lm_rise_at_wall(lm_all(at.h[k]), gradient), 0);
}

LM_INLINE lm_neighbour neighbour_at(const lm_profile_job *job, water at, lm_index k, lm_index far) {
    return (lm_neighbour){lm_load(at.h + k), lm_load(job->curvatures + k),
                          lm_load(job->rises + far)};
}

LM_INLINE double edge_at_wall(const lm_profile_job *job, water at, lm_index k, lm_index inward) {
    const lm_index next = k + inward;
    const bool bends = at.last - at.first > 1;
    const lm_edges beside = {lm_all(bends ? job->bottoms[next] : 0),
                             lm_all(bends ? job->tops[next] : 0)};
    return lm_lane(lm_edge_at_wall(lm_all((inward > 0 ? job->tops : job->bottoms)[k]),
                                   lm_all(at.h[k]), beside, lm_all(at.h[next])),
                   0);
}

LM_INLINE void find_edges(const lm_profile_job *job, water at) {
    if (at.first == at.last) {
        job->bottoms[at.first] = job->tops[at.first] = 0;
        return;
    }
    find_gradients(job, at);
    close_wall(job, at, at.first, 1);
    close_wall(job, at, at.last, -1);
    EACH_VECTOR (k, at) {
        const lm_edges edges = lm_edges_at_interface(
            lm_load(job->rises + k), lm_load(job->gradients + k),
            neighbour_at(job, at, k - 1, k - 1), neighbour_at(job, at, k, k + 1));
        lm_store(job->bottoms + k, edges.bottom);
        lm_store(job->tops + k - 1, edges.top);
    }
    job->bottoms[at.first] = edge_at_wall(job, at, at.first, 1);
    job->tops[at.last] = edge_at_wall(job, at, at.last, -1);
}

/* A vector of means, and those next to them. Beyond a wall they repeat. */
typedef struct {
    lm_real below, own, above;
    lm_real rise_below, rise_above; /* at a wall, the other one */
} means;

LM_INLINE means means_at(water at, lm_index k) {
    const lm_mask has_below = lm_not(lm_first_lanes(at.first + 1 - k));
    const lm_mask has_above = lm_first_lanes(at.last - k);
    const lm_real own = lm_load(at.x + k);
    const lm_real below = lm_select(has_below, lm_load(at.x + k - 1), own);
    const lm_real above = lm_select(has_above, lm_load(at.x + k + 1), own);
    return (means){below, own, above, lm_select(has_below, own - below, above - own),
                   lm_select(has_above, above - own, own - below)};
}

LM_INLINE void store_parabola(const lm_profile_job *job, water at, lm_index k, lm_edges edges) {
    const lm_parabola parabola = lm_parabola_of(edges, lm_load(at.h + k));
    const lm_index line = job->profiles.line;
    lm_store(at.profile + LM_BOTTOM_LINE * line + k, parabola.bottom);
    lm_store(at.profile + LM_TOP_LINE * line + k, parabola.top);
    lm_store(at.profile + LM_BEND_LINE * line + k, parabola.bend);
}

LM_INLINE void fit_parabolas(const lm_profile_job *job, water at) {
    find_edges(job, at);
    EACH_VECTOR (k, at) {
        const means x = means_at(at, k);
        const lm_edges edges = {lm_load(job->bottoms + k), lm_load(job->tops + k)};
        const lm_surroundings around = lm_surroundings_of(x.below, x.own, x.above);
        store_parabola(job, at, k, edges);
        lm_store(at.profile + LM_LEAST_LINE * job->profiles.line + k, around.least);
        lm_store(at.profile + LM_GREATEST_LINE * job->profiles.line + k, around.greatest);
        if (!at.top_shares)
            continue;
        const lm_mask inside = lm_first_lanes(at.last + 1 - k);
        const lm_mask at_wall =
            lm_first_lanes(at.first + 1 - k) | lm_not(lm_first_lanes(at.last - k));
        lm_store_where(at.bottom_shares + k, inside,
                       job->share_weight * lm_frozen_share(edges.bottom, x.rise_below,
                                                           lm_all(job->noise), at_wall));
        lm_store_where(at.top_shares + k, inside,
                       job->share_weight *
                           lm_frozen_share(edges.top, x.rise_above, lm_all(job->noise), at_wall));
    }
}

LM_INLINE void follow_shares(const lm_profile_job *job, water at) {
    EACH_VECTOR (k, at) {
        const means x = means_at(at, k);
        store_parabola(job, at, k,
                       (lm_edges){-lm_load(at.bottom_shares + k) * x.rise_below,
                                  lm_load(at.top_shares + k) * x.rise_above});
    }
}

LM_INLINE void shape_water(const lm_profile_job *job, water at) {
    if (job->is_frozen)
        follow_shares(job, at);
    else
        fit_parabolas(job, at);
}

/* Copies the layers that are not empty, and returns their count. */
LM_INLINE lm_index pack(water at, const double *from, double *to) {
    lm_index count = 0;
    for (lm_index k = at.first; k <= at.last; k++)
        if (at.h[k] > LM_EMPTY)
            to[count++] = from[k];
    return count;
}

LM_INLINE void unpack(water at, const double *from, double *to) {
    for (lm_index k = at.first; k <= at.last; k++)
        if (at.h[k] > LM_EMPTY)
            to[k] = *from++;
}

/* Parabolas meet across the empty layers within the water. The shares stay packed. */
LM_SEPARATE void shape_across_empties(const lm_profile_job *job, water given) {
    const lm_index line = job->profiles.line;
    pack(given, given.h, job->packed.h);
    water at = given;
    at.first = 0;
    at.last = pack(given, given.x, job->packed.x) - 1;
    at.h = job->packed.h;
    at.x = job->packed.x;
    at.profile = job->packed.profile;
    if (at.last >= 0)
        shape_water(job, at);
    for (lm_index l = 0; l < (job->is_frozen ? LM_LEAST_LINE : LM_PROFILE_LINES); l++)
        unpack(given, at.profile + l * line, given.profile + l * line);
}

LM_INLINE bool has_empties_within(const lm_layers *layers, lm_index i, water at) {
    bool any = false;
    for (lm_index k = at.first; layers->has_empties[i] && k <= at.last; k++)
        any |= at.h[k] <= LM_EMPTY;
    return any;
}

static void find_profiles(const lm_profile_job *given, lm_interval columns) {
    const lm_profile_job job = *given;
    const lm_layers layers = *job.layers;
    for (lm_index i = columns.first; i < columns.end; i++) {
        const lm_index cell = i * layers.count;
        const water at = {layers.active[i].low,
                          layers.active[i].high - 1,
                          layers.thickness + cell,
                          job.x + cell,
                          job.top_shares ? job.bottom_shares + cell : NULL,
                          job.top_shares ? job.top_shares + cell : NULL,
                          lm_profile_of(job.profiles, i)};
        if (has_empties_within(&layers, i, at))
            shape_across_empties(given, at);
        else if (at.last >= at.first)
            shape_water(&job, at);
    }
}

#endif
