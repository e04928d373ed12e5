/* The table of roles. The checks of a call, and the keywords and help of Python, come from it. */
#include "api/column/call.h"

#include <string.h>

#define NONNEGATIVE .nonnegative = true
#define ANY_SIGN .nonnegative = false
#define WRITTEN .written = true

/* clang-format off */
#define ROLE(role, ...) [LAMINA_ARG_##role] = {__VA_ARGS__}
#define SWITCH(role, name, meaning) ROLE(role, name, LM_SWITCH, "", meaning, ANY_SIGN)
#define SETTING(role, name, unit, meaning) ROLE(role, name, LM_SETTING, unit, meaning, ANY_SIGN)

/* base/material.c has its name and its range. */
#define PARAMETER(role, unit, meaning) ROLE(role, NULL, LM_PER_COLUMN, unit, meaning, ANY_SIGN)
#define MATERIAL(role, unit, meaning) PARAMETER(role, unit, meaning "; may be per layer")

#define SIDE_FLUX(SIDE, side, toward)                                                              \
    ROLE(SIDE##_FLUX_RESULT, side "_flux_result", LM_PER_LAYER, "[q] m3/s",                        \
         "Gets what enters each layer through the face toward the " toward " index", WRITTEN)

#define WALL_ROLES(WALL, wall)                                                                     \
    ROLE(WALL##_FLUX, wall "_flux", LM_PER_COLUMN, "[q] m/s",                                      \
         "The flux into the water", ANY_SIGN),                                                     \
    ROLE(WALL##_PATANKAR_FLUX, wall "_patankar_flux", LM_PER_COLUMN, "[q] m/s",                    \
         "A flux into the water, whose outflow keeps the field positive", ANY_SIGN),               \
    ROLE(WALL##_DRAG, wall "_drag", LM_PER_COLUMN, "m/s",                                          \
         "A linear drag on the outermost layer", NONNEGATIVE),                                     \
    ROLE(WALL##_QUADRATIC_DRAG, wall "_quadratic_drag", LM_PER_COLUMN, "1",                        \
         "The coefficient of a quadratic drag", NONNEGATIVE),                                      \
    ROLE(WALL##_ROUGHNESS, wall "_roughness", LM_PER_COLUMN, "m",                                  \
         "z0 of the log law, which gives a quadratic drag", NONNEGATIVE),                          \
    ROLE(WALL##_VALUE, wall "_value", LM_PER_COLUMN, "[q]",                                        \
         "The field at the wall, or outside it with Robin's coefficient or a slip length",         \
         ANY_SIGN),                                                                                \
    ROLE(WALL##_ROBIN, wall "_robin", LM_PER_COLUMN, "m/s",                                        \
         "The inflow is this times (value - the field at the wall)", NONNEGATIVE),                 \
    ROLE(WALL##_SLIP_LENGTH, wall "_slip_length", LM_PER_COLUMN, "m",                              \
         "Gives Robin's coefficient as kv / slip length", NONNEGATIVE),                            \
    ROLE(WALL##_LAYER_VALUE, wall "_layer_value", LM_PER_COLUMN, "[q]",                            \
         "The value that the outermost layer is given", ANY_SIGN)

const lm_role lm_roles[LM_ROLE_COUNT] = {
    ROLE(THICKNESS, "thickness", LM_PER_LAYER, "m", "The layers' thickness", NONNEGATIVE),
    ROLE(MASK, "mask", LM_PER_COLUMN, "", "0 on land", ANY_SIGN),
    ROLE(FIRST, "first", LM_PER_COLUMN, "", "The first active layer", ANY_SIGN),
    ROLE(LAST, "last", LM_PER_COLUMN, "",
         "The last active layer; before the first, the column is dry", ANY_SIGN),
    SWITCH(TOP_DOWN, "top_down", "Layers count from the surface, and not from the bed"),
    SETTING(INDEX_BASE, "index_base", "", "Where first, last and messages start counting"),
    SETTING(SCHEME, "scheme", "", "The vertical scheme; default: monotone"),
    SETTING(THETA, "theta", "1", "Implicitness, from 0 to 1; default: 1"),
    SWITCH(TWO_STAGE, "two_stage", "A step of second order that does not ring, in place of theta"),
    SWITCH(PARABOLIC_WALLS, "parabolic_walls", "A wall's gradient comes from two layers"),
    SWITCH(ON_INTERFACES, "on_interfaces", "Fields, sources and sinks lie on the interfaces"),
    SWITCH(TRANSPOSE, "transpose", "Applies the transpose of the step's linear part"),
    SETTING(EMPTY_THICKNESS, "empty_thickness", "m",
            "Layers no thicker are empty, and a wall acts past them; default: 1e-9"),
    SETTING(HALO, "halo", "", "So many columns on each side are only read"),

    SETTING(HORIZONTAL, "horizontal", "", "The surfaces along which kh acts; default: level"),
    SWITCH(LIMIT_KH, "limit_kh", "Lowers kh and neutral_kh wherever the step is too long for them"),
    ROLE(BED, "bed", LM_PER_COLUMN, "m", "The elevation under the lowest active layer", ANY_SIGN),
    ROLE(DX, "dx", LM_PER_COLUMN, "m", "The width along the first horizontal axis", NONNEGATIVE),
    ROLE(DY, "dy", LM_PER_COLUMN, "m", "The width along the second horizontal axis", NONNEGATIVE),
    ROLE(AREA, "area", LM_PER_COLUMN, "m2", "Of the column; default: dx dy", NONNEGATIVE),
    ROLE(WEST_LENGTH, "west_length", LM_PER_COLUMN, "m",
         "Of the face toward the lower first index; default: the mean dy", NONNEGATIVE),
    ROLE(SOUTH_LENGTH, "south_length", LM_PER_COLUMN, "m",
         "Of the face toward the lower second index; default: the mean dx", NONNEGATIVE),
    ROLE(BUOYANCY, "buoyancy", LM_PER_LAYER, "m/s2",
         "Its surfaces are those along which neutral_kh acts", ANY_SIGN),

    ROLE(FIELD, "q", LM_PER_UNKNOWN, "[q]",
         "The field, which is overwritten unless there is a result", WRITTEN),
    ROLE(SECOND_COMPONENT, "v", LM_PER_UNKNOWN, "[q]",
         "A field that makes a vector with the one before it", WRITTEN),
    ROLE(RESULT, "result", LM_PER_UNKNOWN, "[q]", "Where the new values go", WRITTEN),
    SWITCH(CONTENT, "content", "On entry the field holds thickness x value"),
    ROLE(DIFFUSIVITY, "kv", LM_PER_INTERFACE, "m2/s", "The diffusivity", NONNEGATIVE),
    ROLE(DISTANCE, "distance", LM_PER_INTERFACE, "m",
         "Between the layers' centres; default: their mean thickness", NONNEGATIVE),
    ROLE(CONDUCTANCE, "conductance", LM_PER_INTERFACE, "m/s",
         "kv / distance, in place of both", NONNEGATIVE),
    ROLE(SOURCE, "source", LM_PER_UNKNOWN, "[q]/s", "A gain", ANY_SIGN),
    ROLE(SINK, "sink", LM_PER_UNKNOWN, "1/s", "A rate of decay", NONNEGATIVE),
    ROLE(RELAXATION_RATE, "relaxation_rate", LM_PER_UNKNOWN, "1/s",
         "The rate of a pull toward the target", NONNEGATIVE),
    ROLE(RELAXATION_TARGET, "relaxation_target", LM_PER_UNKNOWN, "[q]",
         "What the relaxation pulls toward", ANY_SIGN),
    SWITCH(IMPLICIT_SINKS, "implicit_sinks",
           "The sink and the relaxation act on the new value, and the sink may be negative"),
    ROLE(INTERFACE_FLUX, "interface_flux", LM_PER_INTERFACE, "[q] m/s",
         "An explicit upward flux", ANY_SIGN),
    ROLE(VELOCITY, "velocity", LM_PER_INNER_INTERFACE, "m/s",
         "Upward: implicit upwind advection", ANY_SIGN),
    ROLE(SETTLING, "settling", LM_PER_INNER_INTERFACE, "m/s",
         "Downward, and fitted so that its equilibrium with kv is exact", ANY_SIGN),
    SWITCH(DEPOSITING, "depositing", "What moves down leaves through the bed"),
    ROLE(FLUX_RESULT, "flux_result", LM_PER_INTERFACE, "[q] m/s",
         "Receives the step's upward flux, which closes each layer's budget", WRITTEN),
    SWITCH(ALONE, "alone", "A single column may take a faster solver, which agrees to round-off"),

    ROLE(KH, "kh", LM_PER_LAYER, "m2/s", "The horizontal diffusivity; may be a map", NONNEGATIVE),
    ROLE(NEUTRAL_KH, "neutral_kh", LM_PER_LAYER, "m2/s",
         "The diffusivity along neutral surfaces, which adds to kh; may be a map", NONNEGATIVE),
    ROLE(BUOYANCY_DERIVATIVE, "buoyancy_derivative", LM_PER_LAYER, "m/s2 / [q]",
         "Of the buoyancy by this field, in place of the buoyancy itself", ANY_SIGN),
    SIDE_FLUX(WEST, "west", "lower first"),
    SIDE_FLUX(EAST, "east", "higher first"),
    SIDE_FLUX(SOUTH, "south", "lower second"),
    SIDE_FLUX(NORTH, "north", "higher second"),

    WALL_ROLES(BOTTOM, "bottom"),
    WALL_ROLES(SURFACE, "surface"),

    PARAMETER(GRAVITY, "m/s2", "Normal to the bed; default: 9.81"),
    MATERIAL(MU_S, "1", "The static friction of mu(I), which needs mu_2, i_0 and diameter too"),
    MATERIAL(MU_2, "1", "The friction that mu(I) tends to in fast flow"),
    MATERIAL(I_0, "1", "The inertial number at which mu(I) is halfway there"),
    MATERIAL(DIAMETER, "m", "Of the grains"),
    MATERIAL(PACKING, "1", "The grains' part of the volume; default: 0.6"),
    MATERIAL(COHESION, "m2/s2", "A stress over the density, which adds to that of mu(I)"),
    MATERIAL(YIELD_STRESS, "m2/s2", "Of a Bingham or Herschel-Bulkley fluid, over the density"),
    MATERIAL(CONSISTENCY, "m2 s^(flow_index - 2)", "Its stress rises by this x shear^flow_index"),
    MATERIAL(FLOW_INDEX, "1", "The power of the shear; default: 1"),
    MATERIAL(SIDE_FRICTION, "1", "Coulomb's friction on two side walls"),
    MATERIAL(WIDTH, "m", "The distance between the side walls"),
    PARAMETER(BOTTOM_FRICTION, "1", "Coulomb's friction at the bed"),
    PARAMETER(BOTTOM_RESISTANCE, "m2/s2", "A fixed stress against the slip, over the density"),
    PARAMETER(BOTTOM_VOELLMY, "m/s2", "Voellmy's xi"),
    PARAMETER(POULIQUEN_MU_1, "1", "Pouliquen and Forterre's bed: where a deep layer stops"),
    PARAMETER(POULIQUEN_MU_2, "1", "Its friction where a thin layer stops"),
    PARAMETER(POULIQUEN_MU_3, "1", "Its friction where a deep layer starts"),
    PARAMETER(POULIQUEN_LENGTH, "m", "The depth that tells its thin layers from deep ones"),
    PARAMETER(POULIQUEN_BETA, "1", "The Froude number of its slowest steady flow; default: 0.136"),
    ROLE(PORE_PRESSURE, NULL, LM_PER_INTERFACE, "m2/s2",
         "Over the density; it is taken from the pressure on the grains", ANY_SIGN),
    PARAMETER(FULL_GRAVITY, "m/s2",
              "In Voellmy's term and Pouliquen's Froude number; default: gravity"),
    ROLE(BOTTOM_LAW, "bottom_law", LM_FUNCTION_ROLE, "m2/s2",
         "The bed's stress over the density, from (i, j, slip, depth, pressure)", ANY_SIGN),
    SETTING(REGULARIZATION, "regularization", "1/s", "The shear of creep; default: 1e-6"),
    SWITCH(STOPS, "stops", "What is below yield comes exactly to rest"),
    SWITCH(LAGGED, "lagged", "One solve, with the laws at the step's start"),
    SETTING(TOLERANCE, "tolerance", "1", "Of the stresses in the iteration; default: 1e-8"),
    SETTING(MAX_ITERATIONS, "max_iterations", "", "Of the nonlinear iteration; default: 100"),
    SWITCH(BOTTOM_MEAN_SPEED, "bottom_mean_speed",
           "The bed's laws take the depth-mean speed, and not the slip"),
    ROLE(KV_RESULT, "kv_result", LM_PER_INTERFACE, "m2/s",
         "Gets the viscosity, with what the laws add", WRITTEN),
    ROLE(STATIC_HEIGHT, "static_height", LM_PER_COLUMN, "m",
         "Gets the height of the layers at rest on the bed", WRITTEN)};
/* clang-format on */

_Static_assert(LAMINA_ARG_PORE_PRESSURE - LAMINA_ARG_GRAVITY == LM_PORE_PRESSURE,
               "the parameters' roles are out of order");

int lamina_role_after(int role) {
    for (role = role < 0 ? 0 : role; role < LM_ROLE_COUNT - 1;)
        if (lm_roles[++role].shape != LM_NO_ROLE)
            return role;
    return 0;
}

int lamina_role_named(const char *name) {
    int role = name ? lamina_role_after(0) : 0;
    while (role && strcmp(lm_role_of((lamina_role)role).name, name) != 0)
        role = lamina_role_after(role);
    return role;
}

lamina_status lamina_role_describe(int role, const char **name, const char **unit,
                                   const char **meaning, lamina_role_kind *kind, int *is_written) {
    static const lamina_role_kind kinds[] = {
        [LM_SWITCH] = LAMINA_TAKES_SWITCH,         [LM_SETTING] = LAMINA_TAKES_NUMBER,
        [LM_FUNCTION_ROLE] = LAMINA_TAKES_BED_LAW, [LM_PER_COLUMN] = LAMINA_PER_COLUMN,
        [LM_PER_LAYER] = LAMINA_PER_LAYER,         [LM_PER_UNKNOWN] = LAMINA_PER_UNKNOWN,
        [LM_PER_INTERFACE] = LAMINA_PER_INTERFACE, [LM_PER_INNER_INTERFACE] = LAMINA_PER_INTERFACE};
    const lm_role found = lm_role_of((lamina_role)role);
    if (found.shape == LM_NO_ROLE)
        return LM_REFUSE("this release does not know the role %d", role);
    if (name)
        *name = found.name;
    if (unit)
        *unit = found.unit;
    if (meaning)
        *meaning = found.meaning;
    if (kind)
        *kind = kinds[found.shape];
    if (is_written)
        *is_written = found.written;
    return LAMINA_OK;
}
