/* The table of roles as hosts see it. The keywords and help of Python come from here. */
#include "api/column/call.h"

#include <string.h>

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
