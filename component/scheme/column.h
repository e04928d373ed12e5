/* The Petrov-Galerkin scheme in one column: constant trial functions per layer, continuous and
 * piecewise linear test functions. The sweep and the assembled system both take their coefficients
 * from here.
 *
 * With u = theta q' + (1 - theta) q, any step is a backward Euler step of theta dt for u:
 *
 *     (mass W + rate (S + W sink)) u = W (mass q + rate source) + rate (wall terms)
 *
 * where rate / mass = theta dt, and mass = 0 in a steady solve. */
#ifndef LM_SCHEME_COLUMN_H
#define LM_SCHEME_COLUMN_H

#include "base/problem.h"

#include <float.h>
#include <math.h>

/* Zero thickness is the limit of thin layers, reached without a special case through three floors,
 * each too small to reach the last bit of any other layer. */
#define LM_VANISHED 1e-100 /* a layer thinner than this has no thickness */
#define LM_HOLD 1e-120 /* such a layer keeps its value with this thickness, if nothing sets it */
#define LM_GAP 1e-40   /* the least distance between two layers' centres */

/* A value has collapsed if it has shrunk by more than this factor. */
#define LM_COLLAPSE 16

typedef struct {
    double mass, rate, theta;
    double hold; /* LM_HOLD, weighted as mass is */
    double ramp; /* s: the test functions' ramp, as a fraction of the distance between centres */
    double unlimited; /* 0 for `monotone`, which narrows the ramp; otherwise DBL_MAX */
    bool regular; /* a promise that no layer is under LM_GAP, so that the floors can be skipped */
} lm_scheme;

lm_scheme lm_scheme_for_step(const lm_problem *problem, double dt);
lm_scheme lm_scheme_for_steady(const lm_problem *problem);

/* Whether the paper's Neumann space applies: the last knot moves from mid-height to the surface. */
static inline bool lm_is_stretched(const lm_problem *problem, const lm_field *field) {
    return problem->surface_closure == LM_STRETCHED &&
           field->walls[LM_SURFACE].kind == LM_WALL_FLUX;
}

/* Twice the part of layer k that lies below its knot, in thicknesses; the part above is the rest.
 */
static inline double lm_knot_span(bool stretched, lm_index count, lm_index k) {
    return stretched && k == count - 1 ? 2 : 1;
}

LM_INLINE lm_mask lm_vanished(lm_real thickness) {
    return thickness < LM_VANISHED;
}

LM_INLINE lm_real lm_at_least(lm_scheme scheme, lm_real value, double floor) {
    return scheme.regular ? value : lm_max(value, lm_all(floor));
}

/* What multiplies W u in a layer that decays at `sink`. */
LM_INLINE lm_real lm_retention(lm_scheme scheme, lm_real sink) {
    return scheme.mass + scheme.rate * sink;
}

/* What W multiplies on the right-hand side. */
LM_INLINE lm_real lm_supply(lm_scheme scheme, lm_real q, lm_real source) {
    return scheme.mass * q + scheme.rate * source;
}

/* 2 d, for the distance d between two layers' centres. */
LM_INLINE lm_real lm_double_distance(lm_scheme scheme, lm_real below, lm_real above) {
    return lm_at_least(scheme, below + above, LM_GAP);
}

typedef struct {
    lm_real conductance; /* rate kv / d */
    lm_real overlap;     /* s / (8 d): a layer of thickness h gives overlap h^2 of W to the other */
} lm_coupling;

/* A coupling before its one division, by `denominator`. */
typedef struct {
    lm_real diffusion, storage, overlap, denominator;
} lm_fraction;

/* The interface between two layers. `retention` is the larger of theirs, horizontal losses
 * included. `monotone` narrows the ramp until no off-diagonal is positive:
 *
 *     s = min(1, 8 rate kv / (max(h)^2 retention)). */
LM_INLINE lm_fraction lm_interface_fraction(lm_scheme scheme, lm_real below, lm_real above,
                                            lm_real kv, lm_real retention) {
    const lm_real diffusion = (2 * scheme.rate) * kv;
    const lm_real square =
        lm_at_least(scheme, lm_max(below * below, above * above), LM_GAP * LM_GAP);
    const lm_real storage = square * lm_at_least(scheme, retention, 1e-160);
    /* The margin keeps round-off from turning a zero off-diagonal positive. */
    lm_real allowed = diffusion * (1 - 8 * DBL_EPSILON);
    if (scheme.regular) {
        allowed += scheme.unlimited;
    } else { /* A ramp would leak mass into a vanished layer that has no other way out. */
        const lm_mask sealed = lm_vanished(lm_min(below, above)) & (diffusion < 1e40 * scheme.hold);
        allowed += lm_select(sealed, lm_all(0), lm_all(scheme.unlimited));
    }
    return (lm_fraction){diffusion, storage, lm_min((0.25 * scheme.ramp) * storage, allowed),
                         lm_double_distance(scheme, below, above) * storage};
}

LM_INLINE lm_coupling lm_numerators(lm_fraction fraction, lm_real factor) {
    return (lm_coupling){fraction.diffusion * (fraction.storage * factor),
                         fraction.overlap * factor};
}

LM_INLINE lm_coupling lm_interface(lm_scheme scheme, lm_real below, lm_real above, lm_real kv,
                                   lm_real retention) {
    const lm_fraction fraction = lm_interface_fraction(scheme, below, above, kv, retention);
    return lm_numerators(fraction, 1 / fraction.denominator);
}

/* A wall's data in one place. */
typedef struct {
    lm_real flux, drag, value, coefficient;
} lm_wall_data;

/* 1 - t, where t = c / (c + r) is the test function's value at the wall: 0 under a flux, 1 under a
 * value. r is Robin's coefficient, or kv / slip length, and c = 2 `normal` / h, where `normal` is
 * the diffusivity across the wall: kv, and more on a slope. */
LM_INLINE lm_real lm_wall_opening(lm_wall_kind kind, lm_real coefficient, lm_real kv,
                                  lm_real normal, lm_real thickness) {
    if (kind == LM_WALL_FLUX || kind == LM_WALL_VALUE)
        return lm_all(kind == LM_WALL_VALUE);
    const bool slip = kind == LM_WALL_SLIP;
    const lm_real length = slip ? coefficient : lm_all(1);
    const lm_real outer = (slip ? kv : coefficient) * lm_max(thickness, lm_all(LM_GAP));
    const lm_real both = outer + 2 * normal * length;
    return lm_select(both > 0, outer / both, lm_select(length > 0, lm_all(0), lm_all(1)));
}

typedef struct {
    lm_real conductance; /* rate c (1 - t) */
    lm_real loss;        /* s (1 - t) / 4: the fraction of its thickness that W's diagonal loses */
} lm_wall_coupling;

/* A wall is half of an interface with the layer's mirror image. */
LM_INLINE lm_wall_coupling lm_wall_interface(lm_scheme scheme, lm_real opening, lm_real thickness,
                                             lm_real kv, lm_real retention) {
    const lm_real span = lm_at_least(scheme, thickness, LM_GAP);
    const lm_coupling mirror = lm_interface(scheme, span, span, kv, retention);
    return (lm_wall_coupling){.conductance = 2 * opening * mirror.conductance,
                              .loss = 2 * opening * mirror.overlap * thickness};
}

/* Gaussian elimination without subtractions, so that thin layers lose no mass. `sum` is the lower
 * layer's column sum, with the layers below it eliminated; `up` and `down` are minus the
 * interface's two off-diagonals. Then
 *
 *     u[k] = inverse load[k] + gain u[k + 1],
 *     sum[k + 1] += gain sum[k],    load[k + 1] += carry load[k].
 *
 * A known upward flux may dwarf the loads, so it is never added to them: it takes inverse x flux
 * from u[k], and gives sum times that to load[k + 1]. In that order neither product underflows. */
typedef struct {
    lm_real inverse, gain, carry;
    lm_real pull; /* inverse x conductance */
} lm_pivot;

/* `up`, `down` and `conductance` are given times `scale`, which can spare their own division. */
LM_INLINE lm_pivot lm_eliminate_scaled(lm_real sum, lm_real up, lm_real down, lm_real conductance,
                                       lm_real scale) {
    const lm_real per = 1 / (sum * scale + up);
    return (lm_pivot){scale * per, .gain = down * per, .carry = up * per,
                      .pull = conductance * per};
}

LM_INLINE lm_pivot lm_eliminate(lm_real sum, lm_real up, lm_real down) {
    return lm_eliminate_scaled(sum, up, down, lm_all(0), lm_all(1));
}

/* q' from u = base + change. Where the base is q, only the last addition rounds at q's scale. */
LM_INLINE lm_real lm_end_of_step(lm_scheme scheme, lm_real q, lm_real base, lm_real change) {
    return base + (change + (1 / scheme.theta - 1) * ((base - q) + change) + 0.0);
}

#endif
