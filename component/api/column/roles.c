#include "api/column/call.h"

#include <string.h>

/* clang-format off */
#define WALL_ROLES(WALL, wall)                                                                     \
    [LAMINA_ARG_##WALL##_FLUX] = {wall "_flux", LM_PER_COLUMN, false},                             \
    [LAMINA_ARG_##WALL##_PATANKAR_FLUX] = {wall "_patankar_flux", LM_PER_COLUMN, false},           \
    [LAMINA_ARG_##WALL##_DRAG] = {wall "_drag", LM_PER_COLUMN, true},                              \
    [LAMINA_ARG_##WALL##_QUADRATIC_DRAG] = {wall "_quadratic_drag", LM_PER_COLUMN, true},          \
    [LAMINA_ARG_##WALL##_ROUGHNESS] = {wall "_roughness", LM_PER_COLUMN, true},                    \
    [LAMINA_ARG_##WALL##_VALUE] = {wall "_value", LM_PER_COLUMN, false},                           \
    [LAMINA_ARG_##WALL##_ROBIN] = {wall "_robin", LM_PER_COLUMN, true},                            \
    [LAMINA_ARG_##WALL##_SLIP_LENGTH] = {wall "_slip_length", LM_PER_COLUMN, true},                \
    [LAMINA_ARG_##WALL##_LAYER_VALUE] = {wall "_layer_value", LM_PER_COLUMN, false}

static const lm_role roles[LM_ROLE_COUNT] = {
    [LAMINA_ARG_THICKNESS] = {"thickness", LM_PER_LAYER, true},
    [LAMINA_ARG_MASK] = {"mask", LM_PER_COLUMN, false},
    [LAMINA_ARG_FIRST] = {"first", LM_PER_COLUMN, false},
    [LAMINA_ARG_LAST] = {"last", LM_PER_COLUMN, false},
    [LAMINA_ARG_TOP_DOWN] = {"top_down", LM_SETTING, false},
    [LAMINA_ARG_INDEX_BASE] = {"index_base", LM_SETTING, false},
    [LAMINA_ARG_SCHEME] = {"scheme", LM_SETTING, false},
    [LAMINA_ARG_THETA] = {"theta", LM_SETTING, false},
    [LAMINA_ARG_TWO_STAGE] = {"two_stage", LM_SETTING, false},
    [LAMINA_ARG_PARABOLIC_WALLS] = {"parabolic_walls", LM_SETTING, false},
    [LAMINA_ARG_ON_INTERFACES] = {"on_interfaces", LM_SETTING, false},
    [LAMINA_ARG_TRANSPOSE] = {"transpose", LM_SETTING, false},
    [LAMINA_ARG_FIELD] = {"q", LM_PER_UNKNOWN, false},
    [LAMINA_ARG_SECOND_COMPONENT] = {"v", LM_PER_UNKNOWN, false},
    [LAMINA_ARG_RESULT] = {"result", LM_PER_UNKNOWN, false},
    [LAMINA_ARG_CONTENT] = {"content", LM_SETTING, false},
    [LAMINA_ARG_DIFFUSIVITY] = {"kv", LM_PER_INTERFACE, true},
    [LAMINA_ARG_DISTANCE] = {"distance", LM_PER_INTERFACE, true},
    [LAMINA_ARG_CONDUCTANCE] = {"conductance", LM_PER_INTERFACE, true},
    [LAMINA_ARG_SOURCE] = {"source", LM_PER_UNKNOWN, false},
    [LAMINA_ARG_SINK] = {"sink", LM_PER_UNKNOWN, true},
    [LAMINA_ARG_RELAXATION_RATE] = {"relaxation_rate", LM_PER_UNKNOWN, true},
    [LAMINA_ARG_RELAXATION_TARGET] = {"relaxation_target", LM_PER_UNKNOWN, false},
    [LAMINA_ARG_IMPLICIT_SINKS] = {"implicit_sinks", LM_SETTING, false},
    [LAMINA_ARG_INTERFACE_FLUX] = {"interface_flux", LM_PER_INTERFACE, false},
    [LAMINA_ARG_VELOCITY] = {"velocity", LM_PER_INNER_INTERFACE, false},
    [LAMINA_ARG_SETTLING] = {"settling", LM_PER_INNER_INTERFACE, false},
    [LAMINA_ARG_DEPOSITING] = {"depositing", LM_SETTING, false},
    WALL_ROLES(BOTTOM, "bottom"),
    WALL_ROLES(SURFACE, "surface"),
    [LAMINA_ARG_BOTTOM_LAW] = {"bottom_law", LM_FUNCTION_ROLE, false},
    [LAMINA_ARG_REGULARIZATION] = {"regularization", LM_SETTING, false},
    [LAMINA_ARG_STOPS] = {"stops", LM_SETTING, false},
    [LAMINA_ARG_LAGGED] = {"lagged", LM_SETTING, false},
    [LAMINA_ARG_TOLERANCE] = {"tolerance", LM_SETTING, false},
    [LAMINA_ARG_MAX_ITERATIONS] = {"max_iterations", LM_SETTING, false}};
/* clang-format on */

_Static_assert(LAMINA_ARG_PORE_PRESSURE - LAMINA_ARG_GRAVITY == LM_PORE_PRESSURE,
               "the parameters' roles are out of order");

lm_role lm_role_of(lamina_role role) {
    const unsigned parameter = (unsigned)role - LAMINA_ARG_GRAVITY;
    if (parameter < LM_PARAMETERS)
        return (lm_role){lm_parameter_rules[parameter].name,
                         parameter == LM_PORE_PRESSURE ? LM_PER_INTERFACE : LM_PER_COLUMN, false};
    return (unsigned)role < LM_ROLE_COUNT ? roles[role] : (lm_role){0};
}

int lamina_role_named(const char *name) {
    for (int role = 1; name && role < LM_ROLE_COUNT; role++) {
        const char *known = lm_role_of((lamina_role)role).name;
        if (known && strcmp(known, name) == 0)
            return role;
    }
    return 0;
}
