/* Single values, each checked against its key. */
#include "config/settings.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static lamina_status read_in_range(const lamina_entry *entry, const lm_key *key, double *number) {
    LM_TRY(lamina_entry_number(entry, number));
    if (*number >= key->low && *number <= key->high)
        return LAMINA_OK;
    if (key->high == DBL_MAX)
        return LM_REJECT(entry, "must not be negative, and is %s", entry->text);
    return LM_REJECT(entry, "%s is outside the range %.10g to %.10g (%s)", entry->text, key->low,
                     key->high, key->help);
}

lamina_status lm_read_number(const lamina_entry *entry, const lm_key *key, void *target) {
    double number = 0;
    LM_TRY(read_in_range(entry, key, &number));
    if (key->type == LM_KEY_NUMBER)
        *(double *)target = number;
    else if (number == floor(number))
        *(int *)target = (int)number;
    else
        return LM_REJECT(entry, "expected a whole number, not %s", entry->text);
    return LAMINA_OK;
}

lamina_status lm_read_choice(const lamina_entry *entry, const lm_key *key, void *target) {
    int choice = 0;
    while (key->choices[choice] && strcmp(key->choices[choice], entry->text) != 0)
        choice++;
    if (!key->choices[choice])
        return lm_entry_reject_word(entry, "value", entry->text, key->choices);
    if (key->type == LM_KEY_SWITCH)
        *(bool *)target = choice;
    else
        *(int *)target = choice;
    return LAMINA_OK;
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
    input->nonnegative = key->low >= 0;
    input->role = key->role;
    input->unit = key->unit;
    if (!looks_numeric(entry->text)) {
        input->name = entry->text;
        input->varies = true;
        return lm_check_name(entry, input->name);
    }
    input->view = lm_number(0);
    return read_in_range(entry, key, &input->view.number);
}
