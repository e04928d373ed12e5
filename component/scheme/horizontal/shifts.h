/* A vector of one column's layers meets the other column's at a few shifts in k. Each shift takes
 * plain loads, so the pieces of a face are never listed. Part of kernel.c. */
#ifndef LM_SCHEME_HORIZONTAL_SHIFTS_H
#define LM_SCHEME_HORIZONTAL_SHIFTS_H

#include "base/lanes.h"
#include "base/prefetch.h"
#include "scheme/horizontal/fluxes.h"

/* A vector of layers from k on, within the heights at which the face is open. */
typedef struct {
    lm_index k;
    lm_real bottom, top;
    const double *there; /* the other column's z from k on */
} opening;

LM_INLINE lm_mask is_open(opening at) {
    return lm_less(lm_all(LM_SLIVER), at.top - at.bottom);
}

LM_SEPARATE lm_shifts search_shifts(opening at, lm_index n, lm_index guess) {
    const lm_mask wet = is_open(at);
    if (!lm_any(wet))
        return (lm_shifts){0, 0};
    const lm_real layers = (double)at.k + lm_lane_numbers();
    lm_index first = guess < n - 1 - at.k ? guess : n - 1 - at.k;
    while (lm_any(wet & lm_less(lm_all((double)-first), layers) &
                  lm_not(lm_at_most(lm_load(at.there + first), at.bottom))))
        first--;
    while (!lm_any(wet & lm_less(at.bottom, lm_load(at.there + first + 1))))
        first++;
    lm_index end = first + 1;
    while (lm_any(
        wet & (lm_less(layers, lm_all((double)-end)) | lm_less(lm_load(at.there + end), at.top))))
        end++;
    return (lm_shifts){(int)first, (int)end};
}

LM_INLINE lm_lanes bits_below(lm_index count) {
    return count <= 0 ? 0 : count >= LM_WIDTH ? LM_ALL_LANES : (1U << count) - 1;
}

/* Beyond the other column's ends z is NaN, which rightly passes unless all shifts lie there. */
LM_INLINE bool still_cover(lm_shifts shifts, opening at, lm_index n) {
    const lm_lanes missed = lm_lanes_of(lm_less(at.bottom, lm_load(at.there + shifts.first)) |
                                        lm_less(lm_load(at.there + shifts.end), at.top));
    const lm_lanes beyond =
        bits_below(-at.k - shifts.end) | ~bits_below(n + 1 - at.k - shifts.first);
    return !(lm_lanes_of(is_open(at)) & (missed | beyond));
}

/* Layers move little in a step, so the last step's shifts mostly serve again. */
LM_INLINE void find_face_shifts(const lm_faces *faces, lm_index i, lm_index slot) {
    const lm_index n = faces->layers->count;
    const lm_index j = faces->layers->mesh->graph.columns[slot];
    lm_heights open = faces->water[j];
    if (faces->weights[slot] < 0)
        open = faces->windows[slot];
    const double *here = lm_elevations(faces, i);
    const double *there = lm_elevations(faces, j);
    lm_shifts *shifts = lm_shifts_of(faces, i, slot);
    for (lm_index k = 0, guess = 0; k < n; k += LM_WIDTH, shifts++) {
        const opening at = {k, lm_max(lm_all(open.low), lm_load(here + k)),
                            lm_min(lm_all(open.high), lm_load(here + k + 1)), there + k};
        if (!still_cover(*shifts, at, n))
            *shifts = search_shifts(at, n, guess);
        guess = shifts->first;
    }
}

static void find_shifts(const lm_faces *given) {
    const lm_faces faces = *given;
    const lm_graph graph = faces.layers->mesh->graph;
    for (lm_index i = 0, owned = faces.layers->mesh->owned; i < owned; i++) {
        const double *ahead = lm_elevations(&faces, graph.columns[graph.starts[i + 1] - 1]);
        for (lm_index k = 0; k < faces.layers->count + LM_WIDTH; k += LM_LINE_DOUBLES)
            lm_prefetch_stream(ahead, k, sizeof *ahead);
        for (lm_index slot = graph.starts[i] + 1; slot < graph.starts[i + 1]; slot++)
            if (faces.weights[slot] != 0)
                find_face_shifts(&faces, i, slot);
    }
}

#endif
