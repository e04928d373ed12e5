/* Numbers as C and Fortran users write them, read the same in every locale. */
#include "base/floating.h"
#include "config/entry.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DIGITS = 127 };

static lamina_status convert(const char *digits, double *number, char **end) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return LM_OUT_OF_MEMORY();
    LM_SCOPED_FLOATING();
    const locale_t previous = uselocale(plain);
    *number = strtod(digits, end);
    uselocale(previous);
    freelocale(plain);
    return LAMINA_OK;
}

lamina_status lamina_entry_number(const lamina_entry *entry, double *number) {
    LM_TRY(LM_REQUIRE(entry));
    LM_TRY(LM_REQUIRE(number));
    if (entry->kind != LAMINA_SCALAR || lm_entry_is_empty(entry))
        return LM_REJECT(entry, "expected a number");
    char digits[MAX_DIGITS + 1] = "";
    const size_t length = strspn(entry->text, "0123456789+-.eEdD");
    if (length <= MAX_DIGITS)
        memcpy(digits, entry->text, length);
    char *fortran_exponent = strpbrk(digits, "dD");
    if (fortran_exponent)
        *fortran_exponent = 'e';

    char *end = NULL;
    double value = 0;
    LM_TRY(convert(digits, &value, &end));
    if (entry->text[end - digits] != '\0' || !isfinite(value))
        return LM_REJECT(entry, "expected a finite number, not '%s'%s", entry->text,
                         strchr(entry->text, ',') ? "; the decimal mark is a point" : "");
    *number = value;
    return LAMINA_OK;
}
