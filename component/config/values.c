/* Single values, each checked against its key. */
#include "config/keys.h"
#include "config/settings.h"

#include <math.h>
#include <string.h>
#include <strings.h>

lamina_status lm_read_number(const lamina_entry *entry, const lm_key *key, void *target) {
    double number = 0;
    LM_TRY(lamina_entry_number(entry, &number));
    if (number < key->low || number > key->high)
        return LM_REJECT(entry, "%s is outside the range %.10g to %.10g (%s)", entry->text,
                         key->low, key->high, key->help);
    if (key->type == LM_KEY_NUMBER)
        *(double *)target = number;
    else if (number == floor(number))
        *(int *)target = (int)number;
    else
        return LM_REJECT(entry, "expected a whole number, not %s", entry->text);
    return LAMINA_OK;
}

lamina_status lm_read_choice(const lamina_entry *entry, const lm_key *key, int *choice) {
    for (*choice = 0; key->choices[*choice]; ++*choice)
        if (strcmp(key->choices[*choice], entry->text) == 0)
            return LAMINA_OK;
    return lm_entry_reject_word(entry, "value", entry->text, key->choices);
}

/* Such text is never taken for a name, so that a mistyped number is reported as one. */
static bool looks_numeric(const char *text) {
    return strchr("0123456789+-.", text[0]) || strcasecmp(text, "nan") == 0 ||
           strcasecmp(text, "inf") == 0;
}

lamina_status lm_check_name(const lamina_entry *entry, const char *name) {
    if (name[0] == '\0' || strchr(name, '.'))
        return LM_REJECT(entry, "'%s' cannot be a name: names are not empty and have no dots",
                         name);
    return LAMINA_OK;
}

lamina_status lm_read_coefficient(const lamina_entry *entry, const lm_key *key, lm_input *input) {
    if (entry->kind != LAMINA_SCALAR || lm_entry_is_empty(entry))
        return LM_REJECT(entry, "expected a number [%s] or the name of something bound", key->unit);
    input->nonnegative = key->nonnegative;
    input->unit = key->unit;
    if (!looks_numeric(entry->text)) {
        input->name = entry->text;
        return lm_check_name(entry, input->name);
    }
    LM_TRY(lamina_entry_number(entry, &input->number));
    if (input->nonnegative && input->number < 0)
        return LM_REJECT(entry, "must not be negative, and is %s", entry->text);
    return LAMINA_OK;
}

lamina_status lm_check_field_settings(const lm_problem *problem, const lm_field *field,
                                      const lamina_entry *given) {
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (!field->walls[wall].stress.key != !field->walls[wall].density.key)
            return LM_REJECT(lamina_entry_find(given, wall == LM_BOTTOM ? "bottom" : "surface"),
                             "'stress' and 'density' go together; a kinematic stress is a 'flux'");
    if (field->walls[LM_SURFACE].friction.key)
        return LM_REJECT(lamina_entry_find(given, "surface.friction"),
                         "only the bottom has friction");
    if (field->rheology.limit_friction < field->rheology.static_friction)
        return LM_REJECT(lamina_entry_find(given, "rheology.mu_2"), "must not be less than mu_s");
    if (field->settling.velocity.key && (field->walls[LM_BOTTOM].kind != LM_WALL_FLUX ||
                                         field->walls[LM_SURFACE].kind != LM_WALL_FLUX))
        return LM_REJECT(lamina_entry_find(given, "settling"),
                         "needs 'flux' or 'drag' conditions at the bottom and the surface");
    if (problem->surface_closure == LM_STRETCHED &&
        (lm_is_ranged(problem) || field->diagnostics || lm_is_transported(field)))
        return LM_REJECT(given, "a stretched surface has no diagnostics, settling, interface flux "
                                "or inactive layers; use surface_closure: half-layer");
    return LAMINA_OK;
}
