/* Lamina's diffusive substep,
 *
 *     dq/dt = div(kh grad q) + d/dz(kv dq/dz) - sink q + source,
 *
 * in one call, on the host's own arrays. It needs no configuration, mesh or MPI, and any number of
 * threads may call it at once. liblamina_column and liblamina both have all that is declared here.
 *
 * Units: any consistent set; the comments use metres and seconds, and [q] for the field's unit.
 * z points up. Fluxes are positive into the fluid at every wall. */
#ifndef LAMINA_COLUMN_H
#define LAMINA_COLUMN_H

#include <stddef.h>

#if defined(_WIN32) && defined(LAMINA_BUILDING_DLL)
#define LAMINA_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define LAMINA_API __attribute__((visibility("default")))
#else
#define LAMINA_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---------------------------------------------------------------------------------- */

/* Positive: the input is valid, and a smaller step may succeed. Negative: something must be fixed.
 * Later releases may add codes of either sign. */
typedef enum lamina_status {
    LAMINA_OK = 0,
    LAMINA_NOT_CONVERGED = 1, /* GMRES, or the nonlinear iteration, fell short */
    LAMINA_OVERFLOW = 2,      /* the result does not fit in its array's type */
    LAMINA_STEP_TOO_LONG = 3, /* for explicit horizontal diffusion: see lamina_steps_needed */
    LAMINA_BAD_ARGUMENT = -1, /* a call's arguments or order, or an unbound name */
    LAMINA_BAD_CONFIG = -2,
    LAMINA_BAD_MESH = -3,
    LAMINA_BAD_DATA = -4, /* a value in an array, or from a host's function */
    LAMINA_SINGULAR = -5, /* a steady problem with no unique solution */
    LAMINA_NO_MEMORY = -6,
    LAMINA_DEPENDENCY_FAILED = -7 /* MPI or Trilinos reported an error */
} lamina_status;

/* The cause of this thread's last failure, without a final newline. Valid until its next call. */
LAMINA_API const char *lamina_error_message(void);

/* The release, as "major.minor.patch". */
LAMINA_API const char *lamina_version(void);

typedef enum lamina_scheme {
    LAMINA_MONOTONE = 1,
    LAMINA_CONSISTENT = 2,
    LAMINA_COMPACT = 3,
    LAMINA_LUMPED = 4, /* finite volumes */
    LAMINA_HIGH_ORDER = 5
} lamina_scheme;

typedef enum lamina_horizontal { LAMINA_LEVEL = 1, LAMINA_ALONG_LAYER = 2 } lamina_horizontal;

/* ---- Any number of columns and fields, in one call ------------------------------------------- */

/* What an argument of lamina_diffuse is. A "switch" is on if its number is not zero. Whatever is
 * not given is zero or off, unless a default is named. docs/column.md has the equations. */
typedef enum lamina_role {
    /* Of the whole call. */
    LAMINA_ARG_THICKNESS = 1,  /* per layer [m]; required */
    LAMINA_ARG_MASK = 2,       /* per column: 0 on land */
    LAMINA_ARG_FIRST = 3,      /* per column: the first active layer; default: the very first */
    LAMINA_ARG_LAST = 4,       /* per column: the last; before the first, the column is dry */
    LAMINA_ARG_TOP_DOWN = 5,   /* switch: k counts from the surface, and not from the bed */
    LAMINA_ARG_INDEX_BASE = 6, /* number: where FIRST, LAST and messages start counting */
    LAMINA_ARG_SCHEME = 7,     /* number: a lamina_scheme; default: LAMINA_MONOTONE */
    LAMINA_ARG_THETA = 8,      /* number: implicitness, 0 to 1; default: 1 */
    LAMINA_ARG_TWO_STAGE = 9,  /* switch: an L-stable step of second order, in place of THETA */
    LAMINA_ARG_PARABOLIC_WALLS = 10, /* switch: a wall's gradient comes from two layers */
    LAMINA_ARG_ON_INTERFACES = 11,   /* switch: fields, sources and sinks are per interface */
    LAMINA_ARG_TRANSPOSE = 12,       /* switch: apply the transpose of the step's linear part */
    LAMINA_ARG_EMPTY_THICKNESS = 13, /* number [m]: layers no thicker are empty; default: 1e-9 */
    LAMINA_ARG_HALO = 14,            /* number: of the columns on each side that are only read */

    /* The grid of horizontal diffusion, also of the whole call. West is toward lower i, and south
     * toward lower j. docs/horizontal.md has the equations. */
    LAMINA_ARG_HORIZONTAL = 15, /* number: a lamina_horizontal; default: LAMINA_LEVEL */
    LAMINA_ARG_LIMIT_KH = 16,   /* switch: lower kh wherever the step is too long for it */
    LAMINA_ARG_BED = 17,        /* per column [m]: z under the lowest active layer */
    LAMINA_ARG_DX = 18,         /* per column [m]: its width along i */
    LAMINA_ARG_DY = 19,
    LAMINA_ARG_AREA = 70,        /* per column [m2]; default: dx dy */
    LAMINA_ARG_WEST_LENGTH = 71, /* per column [m]: of that face; default: the mean dy */
    LAMINA_ARG_SOUTH_LENGTH = 72,
    LAMINA_ARG_BUOYANCY = 73, /* per layer [m/s2]: its surfaces are the neutral ones */

    /* Each of these two starts a field. The roles after them belong to the field that they follow,
     * or to all fields if they come before the first. */
    LAMINA_ARG_FIELD = 20,            /* per layer [q]; overwritten unless there is a RESULT */
    LAMINA_ARG_SECOND_COMPONENT = 21, /* a field that makes a vector with the one before it */

    LAMINA_ARG_RESULT = 22,      /* per layer [q]: where the new values go */
    LAMINA_ARG_CONTENT = 23,     /* switch: on entry the field holds thickness x value */
    LAMINA_ARG_DIFFUSIVITY = 24, /* per interface [m2/s]: kv */
    LAMINA_ARG_DISTANCE = 25, /* per interface [m] between centres; default: the mean thickness */
    LAMINA_ARG_CONDUCTANCE = 26,       /* per interface [m/s]: kv / distance, in place of both */
    LAMINA_ARG_SOURCE = 27,            /* per layer [q/s] */
    LAMINA_ARG_SINK = 28,              /* per layer [1/s] */
    LAMINA_ARG_RELAXATION_RATE = 29,   /* per layer [1/s] */
    LAMINA_ARG_RELAXATION_TARGET = 30, /* per layer [q] */
    LAMINA_ARG_IMPLICIT_SINKS = 31,    /* switch: both act on the new value; SINK may be negative */
    LAMINA_ARG_INTERFACE_FLUX = 32,    /* per interface [q m/s]: explicit and upward */
    LAMINA_ARG_VELOCITY = 33,          /* per interface [m/s], upward: implicit upwind advection */
    LAMINA_ARG_SETTLING = 34,          /* per interface [m/s], downward: exponentially fitted */
    LAMINA_ARG_DEPOSITING = 35,        /* switch: what moves down leaves through the bed */
    LAMINA_ARG_FLUX_RESULT = 36, /* per interface [q m/s]: receives the step's whole upward flux */
    /* switch: lamina_diffuse_shaped may step a single column as lamina_step_column does */
    LAMINA_ARG_ALONE = 39,

    /* Horizontal diffusion, per layer. A stride of 0 in k makes a map. */
    LAMINA_ARG_KH = 50,                  /* [m2/s] */
    LAMINA_ARG_NEUTRAL_KH = 51,          /* [m2/s]: along neutral surfaces, beside KH */
    LAMINA_ARG_BUOYANCY_DERIVATIVE = 52, /* [m/s2 / q]: by this field, in place of BUOYANCY */
    LAMINA_ARG_WEST_FLUX_RESULT = 53,    /* [q m3/s]: receives what enters through that face */
    LAMINA_ARG_EAST_FLUX_RESULT = 54,
    LAMINA_ARG_SOUTH_FLUX_RESULT = 55,
    LAMINA_ARG_NORTH_FLUX_RESULT = 56,

    /* The walls, per column. The first five may stand together, and add up. */
    LAMINA_ARG_BOTTOM_FLUX = 40,           /* [q m/s] */
    LAMINA_ARG_BOTTOM_PATANKAR_FLUX = 41,  /* the same, but an outflow is scaled by new q / old q */
    LAMINA_ARG_BOTTOM_DRAG = 42,           /* [m/s] */
    LAMINA_ARG_BOTTOM_QUADRATIC_DRAG = 43, /* [1] */
    LAMINA_ARG_BOTTOM_ROUGHNESS = 44,      /* [m]: z0 of the log law */
    LAMINA_ARG_BOTTOM_VALUE = 45, /* [q] at the wall, or outside it with one of the next two */
    LAMINA_ARG_BOTTOM_ROBIN = 46, /* [m/s] */
    LAMINA_ARG_BOTTOM_SLIP_LENGTH = 47, /* [m] */
    LAMINA_ARG_BOTTOM_LAYER_VALUE = 48, /* [q] that the outermost layer is given */
    LAMINA_ARG_SURFACE_FLUX = 60,
    LAMINA_ARG_SURFACE_PATANKAR_FLUX = 61,
    LAMINA_ARG_SURFACE_DRAG = 62,
    LAMINA_ARG_SURFACE_QUADRATIC_DRAG = 63,
    LAMINA_ARG_SURFACE_ROUGHNESS = 64,
    LAMINA_ARG_SURFACE_VALUE = 65,
    LAMINA_ARG_SURFACE_ROBIN = 66,
    LAMINA_ARG_SURFACE_SLIP_LENGTH = 67,
    LAMINA_ARG_SURFACE_LAYER_VALUE = 68,

    /* Laws of the flow, per column, which make the step nonlinear. Those from MU_S to WIDTH may be
     * per layer, by lamina_layered. Stresses and pressures are over the density [m2/s2].
     * docs/granular.md has the equations. */
    LAMINA_ARG_GRAVITY = 80, /* [m/s2], normal to the bed; default: 9.81 */
    LAMINA_ARG_MU_S = 81,    /* mu(I) needs this and the next three */
    LAMINA_ARG_MU_2 = 82,
    LAMINA_ARG_I_0 = 83,
    LAMINA_ARG_DIAMETER = 84, /* [m] */
    LAMINA_ARG_PACKING = 85,  /* default: 0.6 */
    LAMINA_ARG_COHESION = 86,
    LAMINA_ARG_YIELD_STRESS = 87, /* of a Bingham or Herschel-Bulkley fluid */
    LAMINA_ARG_CONSISTENCY = 88,
    LAMINA_ARG_FLOW_INDEX = 89,    /* default: 1 */
    LAMINA_ARG_SIDE_FRICTION = 90, /* Coulomb's, on two side walls, */
    LAMINA_ARG_WIDTH = 91,         /* that lie this far apart [m] */
    LAMINA_ARG_BOTTOM_FRICTION = 92,
    LAMINA_ARG_BOTTOM_RESISTANCE = 93, /* a stress against the slip */
    LAMINA_ARG_BOTTOM_VOELLMY = 94,    /* xi [m/s2] */
    LAMINA_ARG_POULIQUEN_MU_1 = 95,    /* the bed of Pouliquen and Forterre needs four */
    LAMINA_ARG_POULIQUEN_MU_2 = 96,
    LAMINA_ARG_POULIQUEN_MU_3 = 97,
    LAMINA_ARG_POULIQUEN_LENGTH = 98, /* [m] */
    LAMINA_ARG_POULIQUEN_BETA = 99,   /* default: 0.136 */
    LAMINA_ARG_PORE_PRESSURE = 100,   /* per interface */
    LAMINA_ARG_FULL_GRAVITY = 101, /* [m/s2] in Voellmy's and Pouliquen's laws; default: GRAVITY */
    LAMINA_ARG_BOTTOM_LAW = 120,   /* from lamina_bed_argument */
    LAMINA_ARG_REGULARIZATION = 121, /* number [1/s]: the shear of creep; default: 1e-6 */
    LAMINA_ARG_STOPS = 122,          /* switch: what is below yield comes exactly to rest */
    LAMINA_ARG_LAGGED = 123,         /* switch: one solve, with the laws at the step's start */
    LAMINA_ARG_TOLERANCE = 124,      /* number: of the stresses; default: 1e-8 */
    LAMINA_ARG_MAX_ITERATIONS = 125, /* number; default: 100 */
    LAMINA_ARG_BOTTOM_MEAN_SPEED =
        126,                       /* switch: the bed's laws take the depth mean, not the slip */
    LAMINA_ARG_KV_RESULT = 127,    /* per interface [m2/s], written: the viscosity with the laws */
    LAMINA_ARG_STATIC_HEIGHT = 128 /* per column [m], written: of the layers at rest on the bed */
} lamina_role;

typedef enum lamina_type { LAMINA_DOUBLE = 0, LAMINA_FLOAT = 1, LAMINA_INT = 2 } lamina_type;

/* An array or a number. Later releases add roles, and never change this structure. */
typedef struct lamina_argument {
    lamina_role role;
    lamina_type type;
    /* Entry (i, j, k) is data[i strides[0] + j strides[1] + k strides[2]]. Strides may be negative,
     * and 0 repeats an entry. Only fields and results are ever written. */
    const void *data;
    ptrdiff_t strides[3];
    double number; /* stands for every entry if `data` is NULL */
    int form;      /* LAMINA_ARRAY, or one of those after it */
} lamina_argument;

enum {
    LAMINA_ARRAY = 0,
    LAMINA_NUMBER = 1,
    LAMINA_INNER = 2,  /* an array per interface that leaves out both walls: k = 0 is the second */
    LAMINA_LAYERED = 3 /* a material's parameter with an entry per layer, and not per column */
};

static inline lamina_argument lamina_doubles(lamina_role role, const double *data, ptrdiff_t i,
                                             ptrdiff_t j, ptrdiff_t k) {
    const lamina_argument made = {role, LAMINA_DOUBLE, data, {i, j, k}, 0, LAMINA_ARRAY};
    return made;
}

static inline lamina_argument lamina_floats(lamina_role role, const float *data, ptrdiff_t i,
                                            ptrdiff_t j, ptrdiff_t k) {
    const lamina_argument made = {role, LAMINA_FLOAT, data, {i, j, k}, 0, LAMINA_ARRAY};
    return made;
}

static inline lamina_argument lamina_ints(lamina_role role, const int *data, ptrdiff_t i,
                                          ptrdiff_t j) {
    const lamina_argument made = {role, LAMINA_INT, data, {i, j, 0}, 0, LAMINA_ARRAY};
    return made;
}

static inline lamina_argument lamina_number(lamina_role role, double number) {
    const lamina_argument made = {role, LAMINA_DOUBLE, NULL, {0, 0, 0}, number, LAMINA_NUMBER};
    return made;
}

static inline lamina_argument lamina_inner(lamina_argument array) {
    array.form = LAMINA_INNER;
    return array;
}

static inline lamina_argument lamina_layered(lamina_argument array) {
    array.form = LAMINA_LAYERED;
    return array;
}

/* Writes the stress over the density [m2/s2] with which the bed of column (i, j) resists a slip at
 * `speed` > 0 [m/s], under `depth` [m] and an effective `pressure` [m2/s2]. It must not fall as the
 * speed rises. Returns 0 or, to fail the step, anything else. */
typedef int (*lamina_bed_law)(void *context, ptrdiff_t i, ptrdiff_t j, double speed, double depth,
                              double pressure, double *stress);

typedef struct lamina_bed_function {
    lamina_bed_law law;
    void *context;
} lamina_bed_function;

static inline lamina_argument lamina_bed_argument(const lamina_bed_function *bed) {
    const lamina_argument made = {LAMINA_ARG_BOTTOM_LAW, LAMINA_DOUBLE, bed, {0, 0, 0}, 0,
                                  LAMINA_ARRAY};
    return made;
}

/* Advances the fields of `ni` x `nj` columns of `layers` layers by `dt` > 0 [s]. There are `count`
 * arguments. Fields with the same coefficients share one factorization.
 *
 * With KH or NEUTRAL_KH, an explicit horizontal step comes before the vertical one. `ni` and `nj`
 * include the HALO, of which it reads the nearest ring, or two with LIMIT_KH. Any tiling gives the
 * same bits.
 *
 * All or nothing: after a failure every array holds what it held. Land, dry columns and inactive
 * layers may hold anything, and are not written. A wall's entry of DIFFUSIVITY is used only by a
 * VALUE, ROBIN or SLIP_LENGTH at that wall, by a bed that slides, and by LAMINA_HIGH_ORDER.
 *
 * Arrays may interleave. One that is only read may also overlap one that is written, and is then
 * read as it was on entry, from a copy; but the two must not start at one address, unless they are
 * a field and its result. Two new values for one entry are refused.
 *
 * Each thread keeps the work space of its largest call until it ends, or the library is unloaded:
 * 8 bytes a cell and field, and with a law of the flow up to 48 bytes a cell more. A bed's law may
 * make calls of its own, on other arrays. */
LAMINA_API lamina_status lamina_diffuse(ptrdiff_t ni, ptrdiff_t nj, int layers, double dt,
                                        int count, const lamina_argument *arguments);

/* After LAMINA_STEP_TOO_LONG in this thread: the number of equal steps that would be short enough.
 */
LAMINA_API int lamina_steps_needed(void);

/* ---- Derivatives of the vertical step -------------------------------------------------------- */

/* Both take the arguments of lamina_diffuse, with the fields as they were before the step, and
 * write none of them. `derivatives` is a second list of the same kind, with the same fields in the
 * same order. Each entry has the role of a real input that the first list has. A RESULT stands for
 * its field's new values; without one, the field's entry stands for both, and is overwritten.
 *
 * After a failure every array holds what it held. Land, dry columns and inactive layers have no
 * part, and are not written. What is written must not overlap what is read, but for a field's own
 * entry. docs/derivatives.md says which steps are covered, and which side of a kink is taken. */

/* The gradient of the sum of weight x new value. RESULT has the weights, and each other array has
 * the gradient by its input added to it, so that a stride of 0 sums. A number for a field stands
 * for a gradient that is not wanted. */
LAMINA_API lamina_status lamina_gradient(ptrdiff_t ni, ptrdiff_t nj, int layers, double dt,
                                         int count, const lamina_argument *arguments,
                                         int derivative_count, const lamina_argument *derivatives);

/* RESULT receives the rate at which the new values change, as the inputs change at the rates in the
 * other entries. */
LAMINA_API lamina_status lamina_tangent(ptrdiff_t ni, ptrdiff_t nj, int layers, double dt,
                                        int count, const lamina_argument *arguments,
                                        int derivative_count, const lamina_argument *derivatives);

/* ---- The same call, for languages whose arrays know their shape ------------------------------ */

enum { LAMINA_MAX_RANK = 4 };

typedef struct lamina_shaped {
    lamina_role role;
    lamina_type type;
    const void *data; /* NULL for a number; with rank 0, only a lamina_bed_function */
    double number;
    int rank;
    ptrdiff_t extents[LAMINA_MAX_RANK];
    ptrdiff_t strides[LAMINA_MAX_RANK]; /* in bytes */
} lamina_shaped;

/* Checks the shapes against the first field's, and calls lamina_diffuse. That field has up to three
 * axes, of which number `layer_axis`, from 0, runs through the layers; -1 is the last. With
 * `has_tracers`, one more axis follows, which other arrays may have too. An array per layer or
 * interface may be one profile for all columns. Arrays that leave out the walls are told by their
 * length. KH, NEUTRAL_KH and a material's parameters are per column if their shape allows it. */
LAMINA_API lamina_status lamina_diffuse_shaped(double dt, int layer_axis, int has_tracers,
                                               int count, const lamina_shaped *arguments);

/* The same for the derivatives, whose shapes follow the same rules. One with rank 0 and `data` has
 * a single entry for all. */
LAMINA_API lamina_status lamina_gradient_shaped(double dt, int layer_axis, int has_tracers,
                                                int count, const lamina_shaped *arguments,
                                                int derivative_count,
                                                const lamina_shaped *derivatives);
LAMINA_API lamina_status lamina_tangent_shaped(double dt, int layer_axis, int has_tracers,
                                               int count, const lamina_shaped *arguments,
                                               int derivative_count,
                                               const lamina_shaped *derivatives);

/* The role of a keyword of the Fortran and Python calls, such as "kv"; 0 if there is none. */
LAMINA_API int lamina_role_named(const char *name);

/* What a role takes. Later releases may add kinds. */
typedef enum lamina_role_kind {
    LAMINA_TAKES_SWITCH = 1,
    LAMINA_TAKES_NUMBER = 2,
    LAMINA_TAKES_BED_LAW = 3,
    LAMINA_PER_COLUMN = 4,
    LAMINA_PER_LAYER = 5,
    LAMINA_PER_UNKNOWN = 6, /* per layer or, with LAMINA_ARG_ON_INTERFACES, per interface */
    LAMINA_PER_INTERFACE = 7
} lamina_role_kind;

/* The next role that this release knows, or 0 after the last. Start from 0. */
LAMINA_API int lamina_role_after(int role);

/* Gives a role's keyword, its unit such as "m2/s" or "[q] m/s" ("" if it has none), a short line on
 * its meaning, and whether a call may write it. The strings are constant; any output may be NULL.
 */
LAMINA_API lamina_status lamina_role_describe(int role, const char **name, const char **unit,
                                              const char **meaning, lamina_role_kind *kind,
                                              int *is_written);

/* ---- One column of doubles ------------------------------------------------------------------- */

typedef enum lamina_condition {
    LAMINA_FLUX = 1, /* into the fluid [field x m/s] */
    LAMINA_VALUE = 2 /* at the wall itself */
} lamina_condition;

/* Advances one column by `dt` [s], in place, with 0.5 <= `theta` <= 1. On failure `q` is unchanged.
 *
 * Arrays run from the bed up: `kv` [m2/s] has `layers` + 1 entries, and the others `layers`.
 * `source` [field/s], `sink` [1/s], and `relaxation_rate` [1/s] with `relaxation_target`, may be
 * NULL. For many columns lamina_diffuse is faster, and agrees to round-off. */
LAMINA_API lamina_status lamina_step_column(int layers, double dt, double theta,
                                            lamina_scheme scheme, const double *thickness,
                                            const double *kv, lamina_condition bottom_condition,
                                            double bottom, lamina_condition surface_condition,
                                            double surface, const double *source,
                                            const double *sink, const double *relaxation_rate,
                                            const double *relaxation_target, double *q);

#ifdef __cplusplus
}
#endif

#endif
