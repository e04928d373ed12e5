#include "solver/lone/lone.h"

#include "base/lanes.h"
#include "scheme/column/closure.h"
#include "scheme/column/conversions.h"
#include "scheme/column/drag.h"

/* The interfaces must fill a vector, and under every instruction set, for the bits to be the same.
 */
enum { FEWEST_LAYERS = LM_LINE_DOUBLES + 1 };

/* Indexed by layer, or by the layer below an interface. */
typedef struct {
    double *upward, *downward, *flux; /* minus the off-diagonals, and the known upward flux */
    double *sum, *load, *old;
} lines;

typedef struct {
    lm_real q;
    lm_flank flank;
    lm_own_terms own;
} layers;

LM_INLINE lm_real optional(const double *values, lm_index k) {
    return values ? lm_load(values + k) : lm_all(0);
}

LM_INLINE layers read_layers(bool loaded, lm_scheme scheme, double sink_weight,
                             const lm_lone_column *c, lm_index k, lm_watch *seen) {
    const lm_real h = lm_load(c->thickness + k);
    layers at = {lm_load(c->q + k), {h, lm_all(1), lm_all(0)}, {h, h, lm_all(0)}};
    lm_keep_watch(seen, h - 2 * lm_max(lm_all(scheme.empty_thickness), lm_all(LM_GAP)));
    if (loaded) {
        const lm_real rate = optional(c->rate, k);
        const lm_real sink = optional(c->sink, k);
        const lm_real source = lm_fma(rate, optional(c->target, k), optional(c->source, k));
        lm_keep_weighted_watch(seen, rate, scheme.rate);
        at.flank.retention = lm_retention(scheme, sink_weight * (sink + rate));
        lm_keep_watch(seen, at.flank.retention - LM_LEAST_RETENTION);
        if (!c->implicit_sinks)
            seen->least = lm_min(seen->least, sink);
        at.own.sum = h * at.flank.retention;
        at.own.load = h * (scheme.rate * lm_fma(-(sink + rate), at.q, source));
    }
    return at;
}

LM_INLINE void keep_layers(lines out, lm_index k, layers at) {
    lm_store(out.sum + k, at.own.sum);
    lm_store(out.load + k, at.own.load);
    lm_store(out.old + k, at.q);
}

/* Returns whether the data are ordinary. */
LM_INLINE bool find_coefficients(bool loaded, lm_scheme scheme, lm_lone_column c, lines out) {
    const lm_index last = c.layers - 1 - LM_WIDTH;
    scheme.lossless = !loaded;
    lm_watch seen = {lm_all(0), lm_all(0)};
    const double sink_weight = c.implicit_sinks ? 1 / scheme.theta : 1;
    for (int wall = 0; wall < LM_WALL_COUNT && !c.inner_kv; wall++)
        lm_keep_weighted_watch(&seen, lm_all(c.kv[wall * c.layers]), scheme.rate);
    for (lm_index k = 0;; k = k + LM_WIDTH < last ? k + LM_WIDTH : last) {
        const layers a = read_layers(loaded, scheme, sink_weight, &c, k, &seen);
        const layers b = read_layers(loaded, scheme, sink_weight, &c, k + 1, &seen);
        const lm_real kv = lm_load(c.kv + k + !c.inner_kv);
        const lm_coupling link = lm_divided(lm_ramp_coupling(scheme, a.flank, kv, b.flank));
        lm_keep_weighted_watch(&seen, kv, scheme.rate);
        lm_store(out.upward + k, lm_fma(-link.from_a, a.own.sum, link.conductance));
        lm_store(out.downward + k, lm_fma(-link.from_b, b.own.sum, link.conductance));
        lm_store(out.flux + k,
                 lm_fma(link.from_a, a.own.load,
                        lm_fma(-link.from_b, b.own.load, link.conductance * (a.q - b.q))));
        keep_layers(out, k, a);
        if (k == last) {
            keep_layers(out, k + 1, b);
            return lm_lanes_of(lm_stays_below(seen, LM_REGULAR)) == LM_ALL_LANES;
        }
    }
}

/* What a wall, and the layers that have been eliminated, add to a layer's equation. */
typedef struct {
    double sum, load;
} equation;

LM_SEPARATE equation held_wall(const lm_scheme *scheme, const lm_lone_column *c, const lines *at,
                               int wall) {
    const lm_index k = wall == LM_BOTTOM ? 0 : c->layers - 1;
    const lm_wall_layers outer = {LM_WALL_VALUE, .thickness = {lm_all(c->thickness[k])},
                                  .retention = {lm_all(at->sum[k] / c->thickness[k])},
                                  .kv = {lm_all(c->kv[k + (wall == LM_SURFACE)])}};
    const lm_closure closure = lm_half_layer_closure(*scheme, &outer);
    const double conductance = lm_lane(closure.conductance, 0);
    const double loss = lm_lane(closure.loss, 0);
    return (equation){conductance - loss * at->sum[k],
                      conductance * (c->walls[wall].data - c->q[k]) - loss * at->load[k]};
}

/* NaN for a drag that is not regular. */
LM_INLINE equation wall_terms(const lm_scheme *scheme, const lm_lone_column *c, lines at,
                              int wall) {
    const lm_lone_wall *own = &c->walls[wall];
    const double rate = scheme->rate;
    const double q = c->q[wall == LM_BOTTOM ? 0 : c->layers - 1];
    if (own->kind == LM_WALL_VALUE)
        return held_wall(scheme, c, &(lines){.sum = at.sum, .load = at.load}, wall);
    if (own->kind == LM_WALL_LAYER_VALUE)
        return (equation){LM_GRIP, LM_GRIP * (scheme->theta * (own->data - q))};
    if (own->drag == 0 && own->patankar_flux == 0)
        return (equation){0, rate * own->data};
    const double grip = rate * lm_lane(lm_patankar_drag(lm_all(own->patankar_flux), lm_all(q)), 0);
    const double inflow =
        own->data + (own->patankar_flux < 0 ? 0 * own->patankar_flux : own->patankar_flux);
    const bool is_regular = own->drag >= 0 && rate * own->drag <= LM_REGULAR;
    return (equation){rate * own->drag + grip / scheme->theta,
                      is_regular ? rate * (inflow - own->drag * q) - grip * q : NAN};
}

/* The inner interfaces become the layers of another column, in the two arrays given. */
LM_SEPARATE bool stagger(lm_lone_column *c, double empty_thickness, double *thickness, double *kv) {
    const lm_index last = c->layers - 2 - LM_WIDTH;
    lm_watch seen = {lm_all(0), lm_all(0)};
    for (lm_index next = 0; next < last + LM_WIDTH; next += LM_WIDTH) {
        const lm_index k = next < last ? next : last;
        lm_real h[3];
        LM_UNROLLED (s, 3) {
            h[s] = lm_load(c->thickness + k + s);
            lm_keep_watch(&seen, h[s] - 2 * empty_thickness);
        }
        const lm_real sides[] = {lm_load(c->kv + k), lm_load(c->kv + k + 1)};
        const lm_real around[] = {0.5 * (h[0] + h[1]), 0.5 * (h[1] + h[2])};
        LM_UNROLLED (s, 2) {
            lm_keep_weighted_watch(&seen, sides[s], 0);
            lm_store(thickness + k + s, around[s]);
        }
        lm_store(kv + k,
                 lm_kv_over(0.5 * (sides[0] + sides[1]), h[1], 0.5 * (around[0] + around[1])));
    }
    c->layers--;
    c->thickness = thickness;
    c->kv = kv;
    return lm_lanes_of(lm_stays_below(seen, LM_REGULAR)) == LM_ALL_LANES;
}

/* The equation that the elimination has reached. Its sum is kept as above / below, so that only
 * every other division holds up the next layer. */
typedef struct {
    double above, below, load;
} front;

LM_INLINE front front_at_wall(lines at, lm_index k, equation wall) {
    return (front){at.sum[k] + wall.sum, 1, at.load[k] + wall.load};
}

LM_INLINE equation layer_at(lines at, lm_index k) {
    return (equation){at.sum[k], at.load[k]};
}

/* As lm_eliminate, from layer k toward the middle. Its sum becomes its gain, and its load the rest
 * of its change. */
LM_INLINE front eliminate(lines at, lm_index k, bool up, bool divides, front own, equation next) {
    const double forward = up ? at.upward[k] : at.downward[k - 1];
    const double backward = up ? at.downward[k] : at.upward[k - 1];
    const double flux = up ? at.flux[k] : -at.flux[k - 1];
    const double pivot = fma(forward, own.below, own.above);
    const double per = 1 / pivot;
    const double inverse = own.below * per;
    at.sum[k] = backward * inverse;
    at.load[k] = fma(inverse, own.load, -(inverse * flux));
    const double load = fma(forward * inverse, own.load, fma(own.above * per, flux, next.load));
    return divides ? (front){fma(backward * own.above, per, next.sum), 1, load}
                   : (front){fma(next.sum, pivot, backward * own.above), pivot, load};
}

LM_INLINE front eliminate_two(lines at, lm_index k, bool up, front own) {
    const lm_index inward = up ? 1 : -1;
    own = eliminate(at, k, up, false, (front){own.above, 1, own.load}, layer_at(at, k + inward));
    return eliminate(at, k + inward, up, true, own, layer_at(at, k + 2 * inward));
}

/* Returns the change of the middle layer. */
LM_INLINE double eliminate_both_ways(lines at, lm_index n, const equation walls[LM_WALL_COUNT]) {
    front lower = front_at_wall(at, 0, walls[LM_BOTTOM]);
    front upper = front_at_wall(at, n - 1, walls[LM_SURFACE]);
    lm_index low = 0;
    lm_index high = n - 1;
    for (; high - low > 4; low += 2, high -= 2) {
        lower = eliminate_two(at, low, true, lower);
        upper = eliminate_two(at, high, false, upper);
    }
    for (; high > n / 2; high--)
        upper = eliminate(at, high, false, true, upper, layer_at(at, high - 1));
    if (low + 1 < high) {
        lower = eliminate(at, low, true, false, lower, layer_at(at, low + 1));
        low++;
    }
    const front middle =
        eliminate(at, low, true, false, lower, (equation){upper.above, upper.load});
    return middle.load * middle.below / middle.above;
}

LM_INLINE void substitute(lines at, lm_index n, double middle) {
    double below = at.load[n / 2] = middle;
    double above = middle;
    for (lm_index low = n / 2 - 1, high = n / 2 + 1; low >= 0; low--, high++) {
        below = at.load[low] = fma(at.sum[low], below, at.load[low]);
        if (high < n)
            above = at.load[high] = fma(at.sum[high], above, at.load[high]);
    }
}

LM_INLINE bool write_results(lines at, double stretch, lm_index n, double *q) {
    lm_watch seen = {lm_all(0), lm_all(0)};
    for (lm_index next = 0; next < n; next += LM_WIDTH) {
        const lm_index k = next + LM_WIDTH < n ? next : n - LM_WIDTH;
        const lm_real old = lm_load(at.old + k);
        const lm_real result = lm_fma(lm_all(stretch), lm_load(at.load + k), old);
        seen.least = lm_min(seen.least, lm_margin_to_collapse(old, old + lm_load(at.load + k)));
        seen.total = lm_fma(lm_all(0), result, seen.total); /* NaN unless it is finite */
        lm_store(q + k, result);
    }
    if (lm_lanes_of(lm_stays_below(seen, 0)) == LM_ALL_LANES)
        return true;
    memcpy(q, at.old, (size_t)n * sizeof *q);
    return false;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): it is written through the lines */
bool LM_ENTRY(lm_lone)(const lm_scheme *scheme, const lm_lone_column *column, double *scratch) {
    const lm_index n = column->layers - column->on_interfaces;
    if (n < FEWEST_LAYERS || scheme->mass != 1 || scheme->high_order)
        return false;
    const lm_index size = lm_whole_lines(n);
    const lines at = {scratch,
                      scratch + size,
                      scratch + 2 * size,
                      scratch + 3 * size,
                      scratch + 4 * size,
                      scratch + 5 * size};
    lm_lone_column staggered;
    if (column->on_interfaces) {
        staggered = *column;
        if (!stagger(&staggered, scheme->empty_thickness + LM_GAP, scratch + 6 * size,
                     scratch + 7 * size))
            return false;
        column = &staggered;
    }
    lm_scheme regular = *scheme;
    regular.regular = true;
    if (!(column->source || column->sink || column->rate
              ? find_coefficients(true, regular, *column, at)
              : find_coefficients(false, regular, *column, at)))
        return false;
    equation walls[LM_WALL_COUNT];
    LM_UNROLLED (wall, LM_WALL_COUNT)
        walls[wall] = wall_terms(scheme, column, at, (int)wall);
    substitute(at, n, eliminate_both_ways(at, n, walls));
    return write_results(at, 1 / scheme->theta, n, column->q);
}
