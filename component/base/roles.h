/* The table of roles: what each argument of the column call is, and the YAML key of the same term.
 * It alone states their units, places, ranges and defaults. The linear terms stand here, since
 * structures are made from their rows. The other rows are in roles.c. */
#ifndef LM_BASE_ROLES_H
#define LM_BASE_ROLES_H

#include "base/array.h"

/* clang-format off */

/* A field's terms, in the groups that YAML has them in. After its role, a row has three names: the
 * member of lm_tracer, the member of lm_field, and the call's keyword. The second is also the YAML
 * key, less the name of its section if it has one. The rest of the row goes into lm_role. */
#define LM_DIFFUSION_TERMS(X)                                                                      \
    X(DIFFUSIVITY, diffusivity, vertical_diffusivity, "kv", LM_PER_INTERFACE, "m2/s",              \
      "The diffusivity", LM_NONNEGATIVE, LM_IN_MATRIX, .fallback_text = "0")                       \
    X(DISTANCE, distance, distance, "distance", LM_PER_INTERFACE, "m",                             \
      "Between the layers' centres, in place of their mean thickness",                             \
      LM_NONNEGATIVE, LM_IN_MATRIX, .zero_counts = true)                                           \
    X(CONDUCTANCE, conductance, conductance, "conductance", LM_PER_INTERFACE, "m/s",               \
      "kv / distance, in place of both", LM_NONNEGATIVE, LM_IN_MATRIX, .zero_counts = true)

#define LM_SOURCE_TERMS(X)                                                                         \
    X(SOURCE, source, source, "source", LM_PER_UNKNOWN, "[q]/s",                                   \
      LM_WITH_DEFAULT("A rate of gain", 0), LM_ANY_SIGN, LM_IN_LOAD)                               \
    X(SINK, sink, sink, "sink", LM_PER_UNKNOWN, "1/s",                                             \
      LM_WITH_DEFAULT("A rate of decay", 0), LM_NONNEGATIVE, LM_IN_MATRIX)

#define LM_RELAXATION_TERMS(X)                                                                     \
    X(RELAXATION_RATE, relaxation_rate, relaxation_rate, "relaxation_rate", LM_PER_UNKNOWN, "1/s", \
      "The rate of a pull toward the target", LM_NONNEGATIVE, LM_IN_MATRIX)                        \
    X(RELAXATION_TARGET, relaxation_target, relaxation_target, "relaxation_target",                \
      LM_PER_UNKNOWN, "[q]", "What the relaxation pulls toward",                                   \
      LM_ANY_SIGN, LM_IN_LOAD, .zero_counts = true)

#define LM_TRANSPORT_TERMS(X)                                                                      \
    X(INTERFACE_FLUX, interface_flux, interface_flux, "interface_flux", LM_PER_INTERFACE,          \
      "[q] m/s", "An explicit upward flux, walls included", LM_ANY_SIGN, LM_IN_LOAD)               \
    X(VELOCITY, velocity, vertical_velocity, "velocity", LM_PER_INNER_INTERFACE, "m/s",            \
      "Upward: implicit upwind advection", LM_ANY_SIGN, LM_IN_MATRIX)

#define LM_SETTLING_TERMS(X)                                                                       \
    X(SETTLING, settling, settling_velocity, "settling", LM_PER_INNER_INTERFACE, "m/s",            \
      "Downward, or negative for what rises; fitted so that its equilibrium with kv is exact",     \
      LM_ANY_SIGN, LM_IN_MATRIX)

#define LM_FIELD_TERMS(X)                                                                          \
    LM_DIFFUSION_TERMS(X) LM_SOURCE_TERMS(X) LM_RELAXATION_TERMS(X) LM_TRANSPORT_TERMS(X)          \
    LM_SETTLING_TERMS(X)

/* The terms that add up at a wall, per column. One name serves as member of lm_sweep_wall and of
 * lm_wall, as YAML key, and after "bottom_" or "surface_" as keyword. */
#define LM_WALL_TERMS(X)                                                                           \
    X(FLUX, flux, "[q] m/s", "The inflow per horizontal area", LM_ANY_SIGN, LM_IN_LOAD)            \
    X(PATANKAR_FLUX, patankar_flux, "[q] m/s",                                                     \
      "An inflow; an outflow is scaled by the new value over the old, to keep the field positive", \
      LM_ANY_SIGN, LM_IN_OWN_MATRIX)                                                               \
    X(DRAG, drag, "m/s", "The outflow is this x the outermost layer's mean",                       \
      LM_NONNEGATIVE, LM_IN_MATRIX)                                                                \
    X(QUADRATIC_DRAG, quadratic_drag, "1", "Adds this x the outermost layer's speed to the drag",  \
      LM_NONNEGATIVE, LM_IN_MATRIX)                                                                \
    X(ROUGHNESS, roughness, "m", "z0: adds the quadratic drag of the log law",                     \
      LM_NONNEGATIVE, LM_IN_MATRIX)

/* clang-format on */

#define LM_ANY_SIGN .low = -DBL_MAX, .high = DBL_MAX
#define LM_NONNEGATIVE .low = 0, .high = DBL_MAX
#define LM_DEFAULT_LABEL "; default: "
#define LM_WITH_DEFAULT(text, value)                                                               \
    .meaning = text LM_DEFAULT_LABEL #value, .fallback = (value), .fallback_text = #value

typedef enum {
    LM_NO_ROLE,
    LM_SWITCH,
    LM_SETTING,
    LM_FUNCTION_ROLE,
    LM_PER_COLUMN,
    LM_PER_LAYER,
    LM_PER_UNKNOWN,
    LM_PER_INTERFACE,
    LM_PER_INNER_INTERFACE /* of which the walls' entries are not used */
} lm_role_shape;

/* Where a term enters a column's equations. */
typedef enum {
    LM_IN_NOTHING,
    LM_IN_LOAD,      /* a vector's components may each have their own */
    LM_IN_MATRIX,    /* fields that differ in it cannot share their factors */
    LM_IN_OWN_MATRIX /* with the field's old values, so that no two fields can */
} lm_entering;

/* The parameters of the laws, in the order of their roles. Those from LM_MU_S to before LM_FRICTION
 * may be per layer, and the pore pressure is per interface. */
typedef enum {
    LM_GRAVITY,
    LM_MU_S,
    LM_MU_2,
    LM_I_0,
    LM_DIAMETER,
    LM_PACKING,
    LM_COHESION,
    LM_YIELD_STRESS,
    LM_CONSISTENCY,
    LM_FLOW_INDEX,
    LM_SIDE_FRICTION,
    LM_WIDTH_BETWEEN_SIDES,
    LM_FRICTION, /* the bed's start here */
    LM_RESISTANCE,
    LM_VOELLMY,
    LM_BED_MU_1,
    LM_BED_MU_2,
    LM_BED_MU_3,
    LM_BED_LENGTH,
    LM_BED_BETA,
    LM_PORE_PRESSURE,
    LM_FULL_GRAVITY,
    LM_PARAMETERS
} lm_parameter;

typedef struct {
    const char *name; /* as the Fortran and Python calls have it */
    lm_role_shape shape;
    const char *unit, *meaning;
    double low, high;
    lm_entering enters;
    bool zero_counts; /* the number 0 is not the same as leaving the term out */
    bool written;     /* in the active layers of wet columns; a field only if it has no result */
    double fallback;  /* NaN for a parameter that its law needs */
    const char *fallback_text; /* if YAML fills it in */
    /* Of a parameter: the first one of its law; and one that it must reach, or else LM_GRAVITY. */
    lm_parameter law, at_least;
} lm_role;

enum { LM_ROLE_COUNT = LAMINA_ARG_STATIC_HEIGHT + 1 };

extern const lm_role lm_roles[LM_ROLE_COUNT];
static const lm_role *const lm_parameter_rules = &lm_roles[LAMINA_ARG_GRAVITY];

/* Its shape is LM_NO_ROLE if there is no such role. */
LM_INLINE lm_role lm_role_of(lamina_role role) {
    return lm_roles[(unsigned)role < LM_ROLE_COUNT ? role : 0];
}

/* The role that a wall has for one of the bottom's. */
LM_INLINE lamina_role lm_wall_role(lamina_role bottom, int wall) {
    return (lamina_role)((int)bottom + wall * (LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX));
}

LM_INLINE bool lm_is_in_range(lamina_role role, double value) {
    return value >= lm_roles[role].low && value <= lm_roles[role].high;
}

/* What a role's values must be, to follow "it must be". */
enum { LM_RANGE_TEXT_SIZE = 64 };
const char *lm_describe_range(lamina_role role, char text[LM_RANGE_TEXT_SIZE]);

#endif
