/* The pieces in which a vector of one column's layers meets a neighbour's. Part of kernel.c. */
#ifndef LM_SCHEME_HORIZONTAL_PIECES_H
#define LM_SCHEME_HORIZONTAL_PIECES_H

#include "base/lanes.h"
#include "scheme/horizontal/fluxes.h"
#include "scheme/horizontal/parabola.h"

/* What a loop is compiled for. */
enum { LEVEL = 1, VARYING_KH = 2, NEGATIVE_WEIGHTS = 4, MEASURES = 8, ONLY_INFLOWS = 16 };

/* A copy of what the loops read, which their stores cannot alias. */
typedef struct {
    lm_faces faces;
    lm_graph graph;
    lm_conductances given;
    lm_index n;
    const double *h, *area;
} geometry;

LM_INLINE geometry geometry_of(const lm_conductances *given) {
    const lm_layers *layers = given->faces->layers;
    return (geometry){*given->faces, layers->mesh->graph, *given,
                      layers->count, layers->thickness,   layers->weight};
}

LM_INLINE unsigned terms_of(const lm_conductances *given) {
    return (given->faces->level ? LEVEL : 0U) | (given->kh ? VARYING_KH : 0U) |
           (given->faces->has_negative ? NEGATIVE_WEIGHTS : 0U);
}

LM_INLINE lm_face_link link_of(unsigned how, const geometry *in, lm_index i, lm_index slot) {
    const lm_index j = in->graph.columns[slot];
    const double weight = in->faces.weights[slot];
    lm_face_link link = {j * in->n,
                         .weight = how & VARYING_KH ? weight : weight * in->given.uniform_kh};
    if (how & LEVEL) {
        link.z = lm_elevations(&in->faces, j);
        link.profile = lm_profile_of(in->given.profiles, j);
        link.shifts = lm_shifts_of(&in->faces, i, slot);
        link.window = how & NEGATIVE_WEIGHTS && weight < 0 ? &in->faces.windows[slot] : NULL;
    } else {
        link.weight *= 0.5; /* for the mean of two thicknesses */
    }
    return link;
}

LM_INLINE bool is_negative(unsigned how, const lm_face_link *link) {
    return how & NEGATIVE_WEIGHTS && link->weight < 0;
}

/* The layers from k on meet the other column's from `first` on, from the next on, and so on before
 * `end`. No shifts at all still give one piece, which is closed and costs less than a test. */
LM_INLINE lm_interval layers_met(unsigned how, const lm_face_link *link, lm_index k) {
    const lm_shifts shifts = how & LEVEL ? link->shifts[(size_t)k / LM_WIDTH] : (lm_shifts){0, 1};
    return (lm_interval){k + shifts.first, k + shifts.end};
}

/* A vector of a column's layers. */
typedef struct {
    lm_real h, kh, bottom, top;
} own_layers;

LM_INLINE own_layers own_layers_at(unsigned how, const geometry *in, lm_index i, lm_index k) {
    own_layers own = {.h = lm_load(in->h + i * in->n + k)};
    if (how & VARYING_KH)
        own.kh = lm_load(in->given.kh + i * in->n + k);
    if (how & LEVEL) {
        own.bottom = lm_load(lm_elevations(&in->faces, i) + k);
        own.top = lm_load(lm_elevations(&in->faces, i) + k + 1);
    }
    return own;
}

/* Where those layers meet the other column's from m on. */
typedef struct {
    lm_real size;                      /* the conductance over the link's weight */
    lm_real low, high, floor, ceiling; /* on the level: its own ends, and the other layer's */
} piece;

/* On the level, the other lanes may hold anything. */
LM_INLINE lm_mask is_open_piece(unsigned how, piece p) {
    return how & LEVEL ? lm_less(lm_all(LM_SLIVER), p.high - p.low) : lm_less(lm_all(0), p.size);
}

/* A negative weight takes little more than the smaller kh, so that the other edges outweigh it. */
LM_INLINE lm_real kh_of_piece(lm_real here, lm_real there, bool negative) {
    const lm_real mean = 0.5 * (here + there);
    return negative ? lm_min(mean, 1.5 * lm_min(here, there)) : mean;
}

LM_INLINE piece piece_on_the_level(unsigned how, const geometry *in, own_layers own,
                                   const lm_face_link *link, lm_index m) {
    const bool negative = how & NEGATIVE_WEIGHTS && link->window;
    if (negative) {
        own.bottom = lm_max(lm_all(link->window->low), own.bottom);
        own.top = lm_min(lm_all(link->window->high), own.top);
    }
    piece p = {.floor = lm_load(link->z + m), .ceiling = lm_load(link->z + m + 1)};
    p.low = lm_max(own.bottom, p.floor);
    p.high = lm_min(own.top, p.ceiling);
    p.size = p.high - p.low;
    if (how & VARYING_KH)
        p.size *= kh_of_piece(own.kh, lm_load(in->given.kh + link->cell + m), negative);
    return p;
}

LM_INLINE piece piece_along_layers(unsigned how, const geometry *in, own_layers own,
                                   const lm_face_link *link, lm_index m) {
    const lm_real h = lm_load(in->h + link->cell + m);
    if (!(how & VARYING_KH))
        return (piece){.size = lm_carrying_pair(own.h, h)};
    const lm_real kh = lm_load(in->given.kh + link->cell + m);
    return (piece){.size = lm_where(lm_less(lm_all(LM_EMPTY), lm_min(own.h, h)),
                                    lm_diffusing_pair(own.h, own.kh, h, kh))};
}

LM_INLINE piece piece_at(unsigned how, const geometry *in, own_layers own, const lm_face_link *link,
                         lm_index m) {
    return (how & LEVEL ? piece_on_the_level : piece_along_layers)(how, in, own, link, m);
}

/* sum + size x factor, in the open lanes. */
LM_INLINE lm_real add_piece(unsigned how, lm_real sum, piece p, lm_real factor) {
    const lm_real more = lm_fma(p.size, factor, sum);
    return how & LEVEL ? lm_select(is_open_piece(how, p), more, sum) : more;
}

/* A field in a vector of layers. */
typedef struct {
    lm_surroundings x;
    lm_parabola parabola;
} layer_values;

LM_INLINE layer_values values_at(unsigned how, const geometry *in, const double *x,
                                 const double *profile, lm_index k) {
    const lm_index line = in->given.profiles.line;
    layer_values found = {.x.mean = lm_load(x + k)};
    if (how & LEVEL)
        found.parabola = (lm_parabola){lm_load(profile + LM_BOTTOM_LINE * line + k),
                                       lm_load(profile + LM_TOP_LINE * line + k),
                                       lm_load(profile + LM_BEND_LINE * line + k)};
    if (how & LEVEL && !(how & ONLY_INFLOWS)) {
        found.x.least = lm_load(profile + LM_LEAST_LINE * line + k);
        found.x.greatest = lm_load(profile + LM_GREATEST_LINE * line + k);
    }
    return found;
}

LM_INLINE layer_values own_values_at(unsigned how, const geometry *in, const double *x, lm_index i,
                                     lm_index k) {
    return values_at(how, in, x + i * in->n,
                     how & LEVEL ? lm_profile_of(in->given.profiles, i) : NULL, k);
}

/* A piece's value there less its value here, not yet limited. */
LM_INLINE lm_real jump_across(unsigned how, own_layers own, piece p, layer_values here,
                              layer_values there) {
    const lm_real of_means = there.x.mean - here.x.mean;
    if (!(how & LEVEL))
        return of_means;
    return of_means + (lm_deviation(there.parabola, p.low - p.floor, p.ceiling - p.high) -
                       lm_deviation(here.parabola, p.low - own.bottom, own.top - p.high));
}

#endif
