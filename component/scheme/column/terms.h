/* The Petrov-Galerkin scheme in one column: constant trial functions per layer, continuous and
 * piecewise linear test functions. The sweep and the assembled system both take their coefficients
 * from here.
 *
 * With u = theta q' + (1 - theta) q, any step is a backward Euler step of theta dt for u:
 *
 *     (mass W + rate (S + W sink)) u = W (mass q + rate source) + rate (wall terms)
 *
 * where rate / mass = theta dt, and mass = 0 in a steady solve. A layer's retention is
 * mass + rate x (all that it loses in proportion to u, other than through its interfaces). */
#ifndef LM_SCHEME_COLUMN_TERMS_H
#define LM_SCHEME_COLUMN_TERMS_H

#include "base/choices.h"
#include "base/error.h"
#include "base/numbers.h"

#include <float.h>

/* Zero thickness is the limit of thin layers, reached without a special case through three floors,
 * each too small to reach the last bit of any other layer. */
#define LM_VANISHED 1e-100 /* a layer thinner than this has no thickness */
#define LM_HOLD 1e-120 /* such a layer keeps its value with this thickness, if nothing sets it */
#define LM_GAP 1e-40   /* twice the least distance between two layers' centres */

/* By default, a layer of at most this thickness is empty: see empty.h. */
#define LM_EMPTY 1e-9

/* A column is regular if its step is at most LM_ORDINARY, its lengths lie from LM_GAP to
 * LM_REGULAR, and so do rate x its coefficients, or below. None of the products here can then leave
 * the range of doubles. Those limits leave room for any choice of units. */
#define LM_ORDINARY 1e30
#define LM_REGULAR 1e50

typedef struct {
    double dt; /* 1 in a steady solve */
    double mass, rate, theta;
    double empty_thickness; /* at least LM_VANISHED */
    double hold;            /* LM_HOLD, weighted as mass is */
    double ramp; /* s: the test functions' ramp, as a fraction of the distance between centres */
    double unlimited; /* 0 where the ramp narrows to keep an M-matrix; otherwise DBL_MAX */
    bool high_order, parabolic_walls;
    /* The viscosity comes from a law, and jumps by decades at a yield stress. `high-order` then
     * takes it as constant round each interface, and has half-layer walls. */
    bool with_laws;
    bool two_stage; /* then the weights are those of either stage */
    bool regular;   /* a promise, which spares the floors and a division */
    bool lossless;  /* another: each retention is 1 */
} lm_scheme;

/* Each stage of the L-stable step is backward Euler over this part of dt: 1 - 1 / sqrt(2). */
#define LM_STAGE 0.29289321881345247560

/* In this order it is passed in registers, which a short column notices. */
typedef struct {
    int vertical; /* LM_MONOTONE, ... */
    bool two_stage, parabolic_walls;
    double theta;
} lm_method;

lamina_status lm_check_step(double dt);
lm_scheme lm_scheme_for_step(lm_method method, double dt);
lm_scheme lm_scheme_for_steady(lm_method method);

static inline lm_scheme lm_at_theta_one(lm_scheme scheme) {
    scheme.rate = scheme.dt * scheme.mass;
    scheme.theta = 1;
    return scheme;
}

static inline lm_scheme lm_as_finite_volumes(lm_scheme scheme) {
    scheme.ramp = 0;
    scheme.unlimited = DBL_MAX;
    scheme.high_order = false;
    return scheme;
}

/* Whether the step's matrix is an M-matrix, and its result within the range of its data. */
static inline bool lm_is_monotone(lm_scheme scheme) {
    return scheme.theta == 1 && (scheme.unlimited == 0 || scheme.ramp == 0);
}

LM_INLINE lm_mask lm_vanished(lm_real thickness) {
    return lm_less(thickness, lm_all(LM_VANISHED));
}

LM_INLINE lm_real lm_at_least(lm_scheme scheme, lm_real value, double floor) {
    return scheme.regular ? value : lm_max(value, lm_all(floor));
}

LM_INLINE lm_real lm_retention(lm_scheme scheme, lm_real sink) {
    return lm_fma(lm_all(scheme.rate), sink, lm_all(scheme.mass));
}

/* A negative sink must leave a layer at least this part of its mass. */
#define LM_LEAST_RETENTION 1e-12

static inline bool lm_outgrows_step(lm_scheme scheme, double implicit_sink) {
    return scheme.mass + scheme.rate * implicit_sink / scheme.theta <
           LM_LEAST_RETENTION * scheme.mass;
}

/* What W multiplies on the right-hand side. */
LM_INLINE lm_real lm_supply(lm_scheme scheme, lm_real q, lm_real source) {
    return scheme.mass * q + scheme.rate * source;
}

/* 2 d, for the distance d between two layers' centres. */
LM_INLINE lm_real lm_double_distance(lm_scheme scheme, lm_real a, lm_real b) {
    return lm_at_least(scheme, a + b, LM_GAP);
}

/* A layer, as the interface on one of its sides sees it. */
typedef struct {
    lm_real thickness, retention;
    lm_real far_kv; /* on its other side */
} lm_flank;

/* An interface between layers a and b. The first three are given times `scale`, which is 1 unless
 * the scheme is regular. */
typedef struct {
    lm_real conductance;    /* rate kv / d */
    lm_real from_a, from_b; /* the fraction of a layer's residual that goes to the other's row */
    lm_real scale;
} lm_coupling;

LM_INLINE lm_coupling lm_divided(lm_coupling scaled) {
    const lm_real inverse = 1 / scaled.scale;
    return (lm_coupling){scaled.conductance * inverse, scaled.from_a * inverse,
                         scaled.from_b * inverse, lm_all(1)};
}

/* Finite volumes, with the conductance kv / distance. */
LM_INLINE lm_coupling lm_volume_coupling(lm_scheme scheme, lm_real kv, lm_real distance) {
    return (lm_coupling){scheme.rate * kv, lm_all(0), lm_all(0), distance};
}

/* The margin keeps round-off from turning a zero off-diagonal positive. */
#define LM_JUST_UNDER (1 - 8 * DBL_EPSILON)

/* The paper's family: a layer of thickness h gives s h / (8 d) of its residual. `monotone` narrows
 * the ramp until no off-diagonal is positive:
 *
 *     s = min(1, 8 rate kv / (max(h)^2 max(retention))). */
LM_INLINE lm_coupling lm_ramp_coupling(lm_scheme scheme, lm_flank a, lm_real kv, lm_flank b) {
    const lm_real diffusion = (2 * scheme.rate) * kv;
    const lm_real thicker = lm_at_least(scheme, lm_max(a.thickness, b.thickness), LM_GAP);
    lm_real storage = thicker * thicker;
    if (!scheme.lossless)
        storage *= lm_at_least(scheme, lm_max(a.retention, b.retention), 1e-160);
    lm_real unlimited = lm_all(scheme.unlimited);
    if (!scheme.regular) /* A ramp would leak mass into a vanished layer that has no way out. */
        unlimited =
            lm_select(lm_vanished(lm_min(a.thickness, b.thickness)) &
                          lm_less(diffusion, lm_max(1e-30 * storage, lm_all(1e40 * scheme.hold))),
                      lm_all(0), unlimited);
    const lm_real overlap =
        lm_min((0.25 * scheme.ramp) * storage, lm_fma(diffusion, lm_all(LM_JUST_UNDER), unlimited));
    const lm_real span = lm_double_distance(scheme, a.thickness, b.thickness);
    if (scheme.regular)
        return (lm_coupling){diffusion * storage, overlap * a.thickness, overlap * b.thickness,
                             span * storage};
    const lm_real share = overlap / storage;
    return lm_divided((lm_coupling){diffusion, share * a.thickness, share * b.thickness, span});
}

/* For `monotone`: from_a over a's thickness, which is also from_b over b's. It is s / (8 d). Writes
 * its slopes by kv, and by each flank's thickness and retention. */
LM_INLINE lm_real lm_ramp_share(lm_scheme scheme, lm_flank a, lm_real kv, lm_flank b,
                                lm_real *by_kv, lm_flank by[2]) {
    const lm_real thicker = lm_max(lm_max(a.thickness, b.thickness), lm_all(LM_GAP));
    const lm_real retention = lm_max(lm_max(a.retention, b.retention), lm_all(LM_GAP));
    const lm_real span = lm_max(a.thickness + b.thickness, lm_all(LM_GAP));
    const lm_real storage = thicker * thicker * retention;
    const lm_real inverse = 1 / (span * storage);
    const lm_real diffusion = (2 * LM_JUST_UNDER * scheme.rate) * kv;
    const lm_mask narrows = lm_less(diffusion, 0.25 * storage);
    const lm_real share = lm_min(diffusion, 0.25 * storage) * inverse;
    const lm_real by_span = -share * (storage * inverse);
    const lm_real by_storage = lm_where(narrows, -share * (span * inverse));
    const lm_real by_thicker = by_storage * (2 * thicker * retention);
    const lm_real by_retention = by_storage * (thicker * thicker);
    const lm_real of_thickness = lm_max_slope(a.thickness, b.thickness);
    const lm_real of_retention = lm_max_slope(a.retention, b.retention);
    *by_kv = lm_where(narrows, (2 * LM_JUST_UNDER * scheme.rate) * inverse);
    by[0] =
        (lm_flank){by_span + of_thickness * by_thicker, .retention = of_retention * by_retention};
    by[1] = (lm_flank){by_span + (1 - of_thickness) * by_thicker,
                       .retention = (1 - of_retention) * by_retention};
    return share;
}

/* The most that a lag's weight may be, beside this kv: 12 rate kv. */
LM_INLINE lm_real lm_allowance(lm_scheme scheme, lm_real kv) {
    return (12 * LM_JUST_UNDER * scheme.rate) * kv;
}

/* The same where it divides: no less than is round-off across this thickness. */
LM_INLINE lm_real lm_some_allowance(lm_scheme scheme, lm_real kv, lm_real thickness) {
    const lm_real least =
        lm_at_least(scheme, thickness * thickness * (1e-14 * scheme.mass), 1e-100);
    return lm_max(lm_allowance(scheme, kv), least);
}

/* A neighbouring allowance, held within `factor` of this one. Left free, one that vanishes at a
 * wall would ruin the log layer beside it. */
LM_INLINE lm_real lm_near(lm_real neighbour, lm_real own, double factor) {
    return lm_clamp(neighbour, own * (1 / factor), own * factor);
}

/* How far a higher order can be trusted, from 0 to 1/6: times 12 lag, that is the 2 lag that goes
 * with 2 d. It falls to 0 where the line between the two neighbouring kv misses this one by half,
 * as at the base of a mixed layer, and with rate kv / h^2 below 1/12. */
LM_INLINE lm_real lm_resolved(lm_scheme scheme, lm_flank a, lm_real kv, lm_flank b) {
    const lm_real line = lm_fma(a.far_kv, b.thickness, b.far_kv * a.thickness);
    const lm_real own =
        lm_max((a.thickness + b.thickness) * kv, lm_all(scheme.regular ? 1e-200 : DBL_MIN));
    const lm_real thicker = lm_at_least(scheme, lm_max(a.thickness, b.thickness), LM_GAP);
    const lm_real bend = line / own;
    const lm_real crossed = lm_min((2 * scheme.rate) * kv / (thicker * thicker), lm_all(1.0 / 6));
    return lm_clamp(lm_fma(lm_abs(bend - 1.05), lm_all(-3.7 / 6), lm_all(2.0 / 6)), lm_all(0),
                    crossed);
}

typedef struct {
    lm_real above, below;
} lm_ratio;

/* lag / rate, where lag = min(weight / far_kv, rate / (h retention)) and
 * weight = (h^2 + h other - other^2) / (12 h). `far` is far_kv's allowance. */
LM_INLINE lm_ratio lm_lag(lm_scheme scheme, lm_flank own, lm_real far, lm_real other) {
    const lm_real h = lm_at_least(scheme, own.thickness, LM_GAP);
    const lm_real retention = lm_at_least(scheme, own.retention, 1e-160);
    const lm_real weight = lm_max(lm_fma(h - other, other, h * h), lm_all(0));
    const lm_ratio lag = {lm_min(weight * retention, far), far * (h * retention)};
    return scheme.regular ? lag : (lm_ratio){lag.above / lag.below, lm_all(1)};
}

/* `high-order`. The difference of two layer means is the integral of flux / kv against their
 * interface's hat function. That takes the fluxes at the next two interfaces too, which differ
 * from this one's by the two layers' residuals:
 *
 *     conductance = kv / (d + lag_a (kv - far_kv_a) + lag_b (kv - far_kv_b)),
 *     from_a = conductance x lag_a. */
LM_INLINE lm_coupling lm_high_order_coupling(lm_scheme scheme, lm_flank a, lm_real kv, lm_flank b) {
    const double spread = scheme.with_laws ? 1 : 4;
    const lm_real trust = scheme.with_laws ? lm_all(1.0 / 6) : lm_resolved(scheme, a, kv, b);
    const lm_real own = lm_allowance(scheme, kv);
    const lm_real some = lm_some_allowance(scheme, kv, lm_max(a.thickness, b.thickness));
    const lm_real far_a = lm_near(lm_allowance(scheme, a.far_kv), some, spread);
    const lm_real far_b = lm_near(lm_allowance(scheme, b.far_kv), some, spread);
    const lm_ratio lag_a = lm_lag(scheme, a, far_a, b.thickness);
    const lm_ratio lag_b = lm_lag(scheme, b, far_b, a.thickness);
    const lm_real common = lag_a.below * lag_b.below;
    const lm_real of_a = trust * (lag_a.above * lag_b.below);
    const lm_real of_b = trust * (lag_b.above * lag_a.below);
    const lm_real span = lm_double_distance(scheme, a.thickness, b.thickness);
    const lm_coupling scaled = {
        ((2 * scheme.rate) * kv) * common, own * of_a, own * of_b,
        lm_fma(of_a, own - far_a, lm_fma(of_b, own - far_b, span * common))};
    return scheme.regular ? scaled : lm_divided(scaled);
}

LM_INLINE lm_coupling lm_couple(lm_scheme scheme, lm_flank a, lm_real kv, lm_flank b) {
    return scheme.high_order ? lm_high_order_coupling(scheme, a, kv, b)
                             : lm_ramp_coupling(scheme, a, kv, b);
}

/* Upwind transport at `velocity` from a toward b carries `forward` u_a - `backward` u_b. */
typedef struct {
    lm_real forward, backward;
} lm_upwind;

LM_INLINE lm_upwind lm_upwind_of(lm_real velocity) {
    return (lm_upwind){lm_max(velocity, lm_all(0)), lm_max(-velocity, lm_all(0))};
}

LM_INLINE lm_real lm_carried(lm_upwind upwind, lm_real a, lm_real b) {
    return lm_fma(upwind.forward, a, -(upwind.backward * b));
}

/* Gaussian elimination without subtractions, so that thin layers lose no mass. `sum` is layer a's
 * column sum, with the layers before it eliminated; `forward` and `backward` are minus the
 * interface's two off-diagonals. Then
 *
 *     u[a] = inverse load[a] + gain u[b],
 *     sum[b] += gain sum[a],    load[b] += carry load[a].
 *
 * A known flux from a to b may dwarf the loads, so it is never added to them: it takes inverse x
 * flux from u[a], and gives sum times that to load[b]. In that order neither product underflows. */
typedef struct {
    lm_real inverse, gain, carry;
    lm_real per; /* inverse / scale */
} lm_pivot;

/* `forward` and `backward` are given times `scale`, so that one division serves all. */
LM_INLINE lm_pivot lm_eliminate_scaled(lm_real sum, lm_real forward, lm_real backward,
                                       lm_real scale) {
    const lm_real per = 1 / lm_fma(sum, scale, forward);
    return (lm_pivot){scale * per, .gain = backward * per, .carry = forward * per, .per = per};
}

LM_INLINE lm_pivot lm_eliminate(lm_real sum, lm_real forward, lm_real backward) {
    return lm_eliminate_scaled(sum, forward, backward, lm_all(1));
}

/* Negative where u has shrunk so far from q that the change would hide its digits. */
LM_INLINE lm_real lm_margin_to_collapse(lm_real q, lm_real u) {
    return lm_fma(lm_all(256), lm_abs(u), -lm_abs(q));
}

/* q' - base, from u = base + change and q = base + rest, where `stretch` is 1 / theta. */
LM_INLINE lm_real lm_stretched(double stretch, lm_real rest, lm_real change) {
    return lm_fma(lm_all(stretch - 1), change - rest, change);
}

/* q' itself. Where the base is q, only the last
 * addition rounds at q's scale. */
LM_INLINE lm_real lm_end_of_step(double stretch, lm_real q, lm_real base, lm_real change) {
    return base + (lm_stretched(stretch, q - base, change) + 0.0);
}

#endif
