#include "base/entries.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

lamina_status require(const lamina_entry *mapping, const char *key, const lamina_entry **entry) {
    *entry = lamina_entry_find(mapping, key);
    return *entry ? LAMINA_OK : REJECT(mapping, "the key '%s' is missing", key);
}

lamina_status read_integer(const lamina_entry *entry, int64_t low, int64_t high, int64_t *value) {
    double number = 0;
    TRY(lamina_entry_number(entry, &number));
    if (number != floor(number) || number < (double)low || number > (double)high)
        return REJECT(entry, "expected a whole number from %" PRId64 " to %" PRId64 ", not %s", low,
                      high, lamina_entry_text(entry));
    *value = (int64_t)number;
    return LAMINA_OK;
}

lamina_status read_numbers(const lamina_entry *entry, int count, double *numbers) {
    if (lamina_entry_kind_of(entry) != LAMINA_LIST || lamina_entry_count(entry) != count)
        return REJECT(entry, "expected a list of %d numbers", count);
    for (int i = 0; i < count; i++)
        TRY(lamina_entry_number(lamina_entry_at(entry, i), &numbers[i]));
    return LAMINA_OK;
}

lamina_status read_choice(const lamina_entry *entry, const char *const *choices, int *choice) {
    const char *list = "";
    for (*choice = 0; choices[*choice]; ++*choice) {
        if (strcmp(choices[*choice], lamina_entry_text(entry)) == 0)
            return LAMINA_OK;
        list = format_text("%s%s%s", list, *choice ? ", " : "", choices[*choice]);
    }
    return REJECT(entry, "unknown value '%s'; expected one of: %s", lamina_entry_text(entry), list);
}

lamina_status read_path(const char *case_path, const lamina_entry *entry, const char **path) {
    const char *name = lamina_entry_text(entry);
    if (name[0] == '\0')
        return REJECT(entry, "expected the name of a file");
    const char *slash = strrchr(case_path, '/');
    const int folder = slash && name[0] != '/' ? (int)(slash - case_path) + 1 : 0;
    *path = format_text("%.*s%s", folder, case_path, name);
    return LAMINA_OK;
}
