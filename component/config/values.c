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

lamina_status lm_read_coefficient(const lamina_entry *entry, const lm_key *key, bool any_sign,
                                  lm_input *input) {
    if (entry->kind != LAMINA_SCALAR || lm_entry_is_empty(entry))
        return LM_REJECT(entry, "expected a number [%s] or the name of something bound", key->unit);
    input->nonnegative = key->nonnegative && !any_sign;
    input->unit = key->unit;
    if (!looks_numeric(entry->text)) {
        input->name = entry->text;
        input->varies = true;
        return lm_check_name(entry, input->name);
    }
    input->view = lm_number(0);
    LM_TRY(lamina_entry_number(entry, &input->view.number));
    if (input->nonnegative && input->view.number < 0)
        return LM_REJECT(entry, "must not be negative, and is %s", entry->text);
    return LAMINA_OK;
}
