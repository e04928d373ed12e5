#include "base/roles.h"

#include <limits.h>
#include <stdio.h>

#define WRITTEN LM_ANY_SIGN, .written = true
#define RANGE(from, to) .low = (from), .high = (to)
#define ANY_SIZE RANGE(0, 1e30)
#define POSITIVE RANGE(1e-30, 1e30)
#define FRICTION RANGE(0, 100)
#define NEEDED .fallback = NAN

/* clang-format off */
#define ROLE(role, ...) [LAMINA_ARG_##role] = {__VA_ARGS__}
#define SWITCH(role, name, meaning) ROLE(role, name, LM_SWITCH, "", meaning, LM_ANY_SIGN)
#define SETTING(role, name, ...) ROLE(role, name, LM_SETTING, __VA_ARGS__)
#define PARAMETER(role, name, of, ...) ROLE(role, name, LM_PER_COLUMN, __VA_ARGS__, .law = (of))
#define FIELD_TERM(role, member, input, ...) ROLE(role, __VA_ARGS__),
#define LAYERED "; may be per layer"

#define AT_WALLS(role, name, ...)                                                                  \
    ROLE(BOTTOM_##role, "bottom_" #name, LM_PER_COLUMN, __VA_ARGS__),                              \
    ROLE(SURFACE_##role, "surface_" #name, LM_PER_COLUMN, __VA_ARGS__),

#define SIDE_FLUX(SIDE, side, toward)                                                              \
    ROLE(SIDE##_FLUX_RESULT, side "_flux_result", LM_PER_LAYER, "[q] m3/s",                        \
         "Gets what enters each layer through the face toward the " toward " index", WRITTEN)

const lm_role lm_roles[LM_ROLE_COUNT] = {
    ROLE(THICKNESS, "thickness", LM_PER_LAYER, "m", "The layers' thickness", LM_NONNEGATIVE),
    ROLE(MASK, "mask", LM_PER_COLUMN, "", "0 on land", LM_ANY_SIGN),
    ROLE(FIRST, "first", LM_PER_COLUMN, "", "The first active layer", LM_ANY_SIGN),
    ROLE(LAST, "last", LM_PER_COLUMN, "",
         "The last active layer; before the first, the column is dry", LM_ANY_SIGN),
    SWITCH(TOP_DOWN, "top_down", "Layers count from the surface, and not from the bed"),
    SETTING(INDEX_BASE, "index_base", "", "Where first, last and messages start counting",
            RANGE(-1e6, 1e6)),
    SETTING(SCHEME, "scheme", "", "The vertical scheme; default: monotone", LM_ANY_SIGN),
    SETTING(THETA, "theta", "1",
            LM_WITH_DEFAULT("Implicitness; only 0.5 to 1 is stable at any step", 1), RANGE(0, 1)),
    SWITCH(TWO_STAGE, "two_stage", "A step of second order that does not ring, in place of theta"),
    SWITCH(PARABOLIC_WALLS, "parabolic_walls", "A wall's gradient comes from two layers"),
    SWITCH(ON_INTERFACES, "on_interfaces", "Fields, sources and sinks lie on the interfaces"),
    SWITCH(TRANSPOSE, "transpose", "Applies the transpose of the step's linear part"),
    SETTING(EMPTY_THICKNESS, "empty_thickness", "m",
            LM_WITH_DEFAULT("Layers no thicker are empty, and a wall acts past them", 1.0e-9),
            LM_NONNEGATIVE),
    SETTING(HALO, "halo", "", "So many columns on each side are only read", LM_NONNEGATIVE),

    SETTING(HORIZONTAL, "horizontal", "", "The surfaces along which kh acts; default: level",
            LM_ANY_SIGN),
    SWITCH(LIMIT_KH, "limit_kh", "Lowers kh and neutral_kh wherever the step is too long for them"),
    ROLE(BED, "bed", LM_PER_COLUMN, "m", "The elevation under the lowest active layer",
         LM_ANY_SIGN),
    ROLE(DX, "dx", LM_PER_COLUMN, "m", "The width along the first horizontal axis",
         LM_NONNEGATIVE),
    ROLE(DY, "dy", LM_PER_COLUMN, "m", "The width along the second horizontal axis",
         LM_NONNEGATIVE),
    ROLE(AREA, "area", LM_PER_COLUMN, "m2", "Of the column; default: dx dy", LM_NONNEGATIVE),
    ROLE(WEST_LENGTH, "west_length", LM_PER_COLUMN, "m",
         "Of the face toward the lower first index; default: the mean dy", LM_NONNEGATIVE),
    ROLE(SOUTH_LENGTH, "south_length", LM_PER_COLUMN, "m",
         "Of the face toward the lower second index; default: the mean dx", LM_NONNEGATIVE),
    ROLE(BUOYANCY, "buoyancy", LM_PER_LAYER, "m/s2",
         "Its surfaces are those along which neutral_kh acts", LM_ANY_SIGN),

    ROLE(FIELD, "q", LM_PER_UNKNOWN, "[q]",
         "The field, which is overwritten unless there is a result", WRITTEN),
    ROLE(SECOND_COMPONENT, "v", LM_PER_UNKNOWN, "[q]",
         "A field that makes a vector with the one before it", WRITTEN),
    ROLE(RESULT, "result", LM_PER_UNKNOWN, "[q]", "Where the new values go", WRITTEN),
    SWITCH(CONTENT, "content", "On entry the field holds thickness x value"),
    LM_FIELD_TERMS(FIELD_TERM)
    SWITCH(IMPLICIT_SINKS, "implicit_sinks",
           "The sink and the relaxation act on the new value, and the sink may be negative"),
    SWITCH(DEPOSITING, "depositing", "What moves down leaves through the bed"),
    ROLE(FLUX_RESULT, "flux_result", LM_PER_INTERFACE, "[q] m/s",
         "Receives the step's upward flux, which closes each layer's budget", WRITTEN),
    SWITCH(ALONE, "alone", "A single column may take a faster solver, which agrees to round-off"),

    ROLE(KH, "kh", LM_PER_LAYER, "m2/s",
         "The horizontal diffusivity; may be a map", LM_NONNEGATIVE),
    ROLE(NEUTRAL_KH, "neutral_kh", LM_PER_LAYER, "m2/s",
         "The diffusivity along neutral surfaces, which adds to kh; may be a map", LM_NONNEGATIVE),
    ROLE(BUOYANCY_DERIVATIVE, "buoyancy_derivative", LM_PER_LAYER, "m/s2 / [q]",
         "Of the buoyancy by this field, in place of the buoyancy itself", LM_ANY_SIGN),
    SIDE_FLUX(WEST, "west", "lower first"),
    SIDE_FLUX(EAST, "east", "higher first"),
    SIDE_FLUX(SOUTH, "south", "lower second"),
    SIDE_FLUX(NORTH, "north", "higher second"),

    LM_WALL_TERMS(AT_WALLS)
    AT_WALLS(VALUE, value, "[q]",
             "The field at the wall, or outside it with Robin's coefficient or a slip length",
             LM_ANY_SIGN, LM_IN_LOAD)
    AT_WALLS(ROBIN, robin, "m/s", "The inflow is this x (value - the field at the wall)",
             LM_NONNEGATIVE, LM_IN_MATRIX)
    AT_WALLS(SLIP_LENGTH, slip_length, "m",
             "How far beyond the wall the profile reaches its value, or else zero",
             LM_NONNEGATIVE, LM_IN_MATRIX)
    AT_WALLS(LAYER_VALUE, layer_value, "[q]", "The value that the outermost layer is given",
             LM_ANY_SIGN, LM_IN_LOAD)

    PARAMETER(GRAVITY, "gravity", LM_GRAVITY, "m/s2",
              LM_WITH_DEFAULT("Normal to the bed, for the pressure", 9.81), ANY_SIZE),
    PARAMETER(MU_S, "mu_s", LM_MU_S, "1",
              "The static friction of mu(I), which needs mu_2, i_0 and diameter too" LAYERED,
              FRICTION, NEEDED),
    PARAMETER(MU_2, "mu_2", LM_MU_S, "1", "The friction that mu(I) tends to in fast flow" LAYERED,
              FRICTION, NEEDED, .at_least = LM_MU_S),
    PARAMETER(I_0, "i_0", LM_MU_S, "1",
              "The inertial number at which mu(I) is halfway there" LAYERED, POSITIVE, NEEDED),
    PARAMETER(DIAMETER, "diameter", LM_MU_S, "m", "Of the grains" LAYERED, POSITIVE, NEEDED),
    PARAMETER(PACKING, "packing", LM_MU_S, "1",
              LM_WITH_DEFAULT("The grains' part of the volume" LAYERED, 0.6), RANGE(0.01, 1)),
    PARAMETER(COHESION, "cohesion", LM_MU_S, "m2/s2",
              LM_WITH_DEFAULT("A yield stress besides, over the density" LAYERED, 0), ANY_SIZE),
    PARAMETER(YIELD_STRESS, "yield_stress", LM_YIELD_STRESS, "m2/s2",
              LM_WITH_DEFAULT("Of a Bingham or Herschel-Bulkley fluid, over the density" LAYERED,
                              0), ANY_SIZE),
    PARAMETER(CONSISTENCY, "consistency", LM_YIELD_STRESS, "m2 s^(flow_index - 2)",
              LM_WITH_DEFAULT("That stress rises by this x shear^flow_index" LAYERED, 0), ANY_SIZE),
    PARAMETER(FLOW_INDEX, "flow_index", LM_YIELD_STRESS, "1",
              LM_WITH_DEFAULT("The power of the shear, 1 for a Bingham fluid" LAYERED, 1),
              RANGE(0.05, 4)),
    PARAMETER(SIDE_FRICTION, "side_friction", LM_SIDE_FRICTION, "1",
              "Coulomb's friction on two side walls" LAYERED, FRICTION, NEEDED),
    PARAMETER(WIDTH, "width", LM_SIDE_FRICTION, "m", "The distance between the side walls" LAYERED,
              POSITIVE, NEEDED),
    PARAMETER(BOTTOM_FRICTION, "bottom_friction", LM_FRICTION, "1", "Coulomb's friction at the bed",
              ANY_SIZE),
    PARAMETER(BOTTOM_RESISTANCE, "bottom_resistance", LM_RESISTANCE, "m2/s2",
              "A fixed stress against the slip, over the density", ANY_SIZE),
    PARAMETER(BOTTOM_VOELLMY, "bottom_voellmy", LM_VOELLMY, "m/s2",
              "Voellmy's xi: adds gravity x slip^2 / xi at the bed", POSITIVE, NEEDED),
    PARAMETER(POULIQUEN_MU_1, "pouliquen_mu_1", LM_BED_MU_1, "1",
              "Pouliquen and Forterre's bed: tan of the angle at which a deep layer stops",
              FRICTION, NEEDED),
    PARAMETER(POULIQUEN_MU_2, "pouliquen_mu_2", LM_BED_MU_1, "1",
              "Its friction where a thin layer stops, and the limit in fast flow",
              FRICTION, NEEDED, .at_least = LM_BED_MU_1),
    PARAMETER(POULIQUEN_MU_3, "pouliquen_mu_3", LM_BED_MU_1, "1",
              "Its friction where a deep layer starts", FRICTION, NEEDED, .at_least = LM_BED_MU_1),
    PARAMETER(POULIQUEN_LENGTH, "pouliquen_length", LM_BED_MU_1, "m",
              "The depth that tells its thin layers from deep ones", POSITIVE, NEEDED),
    PARAMETER(POULIQUEN_BETA, "pouliquen_beta", LM_BED_MU_1, "1",
              LM_WITH_DEFAULT("The Froude number of its slowest steady flow", 0.136), POSITIVE),
    ROLE(PORE_PRESSURE, "pore_pressure", LM_PER_INTERFACE, "m2/s2",
         "Over the density; it lowers the pressure of every friction",
         LM_ANY_SIGN, .law = LM_PORE_PRESSURE),
    PARAMETER(FULL_GRAVITY, "full_gravity", LM_FULL_GRAVITY, "m/s2",
              "In place of gravity in Voellmy's term and Pouliquen's Froude number", ANY_SIZE),
    ROLE(BOTTOM_LAW, "bottom_law", LM_FUNCTION_ROLE, "m2/s2",
         "The bed's stress over the density, from (i, j, slip, depth, pressure)", LM_ANY_SIGN),
    SETTING(REGULARIZATION, "regularization", "1/s",
            LM_WITH_DEFAULT("The shear below which grains creep", 1.0e-6), POSITIVE),
    SWITCH(STOPS, "stops", "What is below yield comes exactly to rest"),
    SWITCH(LAGGED, "lagged", "One solve, with the laws at the step's start"),
    SETTING(TOLERANCE, "tolerance", "1",
            LM_WITH_DEFAULT("Of the stresses in the iteration", 1.0e-8), RANGE(1e-14, 0.9)),
    SETTING(MAX_ITERATIONS, "max_iterations", "",
            LM_WITH_DEFAULT("Of the nonlinear iteration, per field and step", 100),
            RANGE(1, INT_MAX)),
    SWITCH(BOTTOM_MEAN_SPEED, "bottom_mean_speed",
           "The bed's laws take the depth-mean speed, and not the slip"),
    ROLE(KV_RESULT, "kv_result", LM_PER_INTERFACE, "m2/s",
         "Gets the viscosity, with what the laws add", WRITTEN),
    ROLE(STATIC_HEIGHT, "static_height", LM_PER_COLUMN, "m",
         "Gets the height of the layers at rest on the bed", WRITTEN)};
/* clang-format on */

_Static_assert(LAMINA_ARG_PORE_PRESSURE - LAMINA_ARG_GRAVITY == LM_PORE_PRESSURE,
               "the parameters' roles are out of order");

const char *lm_describe_range(lamina_role role, char text[LM_RANGE_TEXT_SIZE]) {
    const lm_role *own = &lm_roles[role];
    if (own->high == DBL_MAX)
        return own->low < 0 ? "finite" : "finite and not negative";
    if (own->at_least)
        (void)snprintf(text, LM_RANGE_TEXT_SIZE, "from %s to %g",
                       lm_parameter_rules[own->at_least].name, own->high);
    else
        (void)snprintf(text, LM_RANGE_TEXT_SIZE, "from %g to %g", own->low, own->high);
    return text;
}
