/* Formulas, compiled by muParser. */
#include "data/data.h"

#include <ctype.h>
#include <muParserDLL.h>
#include <string.h>

typedef struct {
    const char *name;
    size_t offset;
    unsigned varies;
} coordinate;

static const coordinate coordinates[] = {{"x", offsetof(data_table, x), WITH_XY},
                                         {"y", offsetof(data_table, y), WITH_XY},
                                         {"z", offsetof(data_table, z), WITH_Z},
                                         {"sigma", offsetof(data_table, sigma), WITH_SIGMA},
                                         {"shear", offsetof(data_table, shear), WITH_SHEAR},
                                         {"t", offsetof(data_table, t), WITH_TIME}};

static const coordinate *find_coordinate(const char *name) {
    for (size_t i = 0; i < sizeof coordinates / sizeof *coordinates; i++)
        if (strcmp(coordinates[i].name, name) == 0)
            return &coordinates[i];
    return NULL;
}

bool is_reserved(const char *name) {
    return find_coordinate(name) || strcmp(name, "pi") == 0;
}

/* muParser's C interface copies its messages, which may quote the formula twice, and its names into
 * buffers of fixed size. So what could overflow them is reported here. */
enum { LONGEST_QUOTED = 800, LONGEST_NAME = 100, LONGEST_FORMULA = 4999 };

static lamina_status parser_status(const datum *item) {
    if (!mupError(item->formula))
        return LAMINA_OK;
    const char *text = lamina_entry_text(item->entry);
    if (strlen(text) <= LONGEST_QUOTED)
        return REJECT(item->entry, "bad formula \"%.200s\": %s", text,
                      mupGetErrorMsg(item->formula));
    const int place = mupGetErrorPos(item->formula);
    if (place < 0)
        return strlen(text) > LONGEST_FORMULA
                   ? REJECT(item->entry,
                            "bad formula: %zu characters are too many; give its parts names",
                            strlen(text))
                   : REJECT(item->entry, "bad formula \"%.60s...\"", text);
    return REJECT(item->entry, "bad formula at character %d: \"%.40s\"", place + 1,
                  text + strnlen(text, (size_t)place));
}

static bool has_long_name(const char *text) {
    int length = 0;
    for (; *text && length <= LONGEST_NAME; text++)
        length = isalpha((unsigned char)*text) || *text == '_' ||
                         (length > 0 && isdigit((unsigned char)*text))
                     ? length + 1
                     : 0;
    return length > LONGEST_NAME;
}

/* muParser would assign to the name on the left. */
static bool has_assignment(const char *text) {
    for (const char *sign = strchr(text, '='); sign; sign = strchr(sign + 1, '='))
        if (sign[1] != '=' && (sign == text || !strchr("<>!=", sign[-1])))
            return true;
    return false;
}

static lamina_status define(data_table *table, datum *item, const char *name) {
    const coordinate *own = find_coordinate(name);
    datum *other = find_datum(table, name);
    if (own) {
        item->varies |= own->varies;
        mupDefineVar(item->formula, name, (double *)((char *)table + own->offset));
    } else if (other) {
        item->uses[item->use_count++] = other;
        mupDefineVar(item->formula, name, &other->value);
    } else {
        return REJECT(
            item->entry,
            "unknown name '%s': a formula can use x, y, z, sigma, t, shear, pi, muParser's "
            "functions and the other names in case.data",
            name);
    }
    return parser_status(item);
}

lamina_status compile_formula(data_table *table, datum *item) {
    const char *text = lamina_entry_text(item->entry);
    if (has_assignment(text))
        return REJECT(item->entry, "a formula cannot assign with '='; compare with '=='");
    if (has_long_name(text))
        return REJECT(item->entry, "bad formula: a name has more than %d characters", LONGEST_NAME);
    item->formula = mupCreate(muBASETYPE_FLOAT);
    mupDefineConst(item->formula, "pi", PI);
    mupSetExpr(item->formula, text);
    TRY(parser_status(item));
    const int count = mupGetExprVarNum(item->formula);
    TRY(parser_status(item));
    item->uses = NEW(datum *, count);
    const char **names = NEW(const char *, count);
    for (int i = 0; i < count; i++) {
        double *unused = NULL;
        mupGetExprVar(item->formula, (unsigned)i, &names[i], &unused);
        names[i] = format_text("%s", names[i]);
    }
    for (int i = 0; i < count; i++)
        TRY(define(table, item, names[i]));
    int results = 0;
    mupEvalMulti(item->formula, &results);
    TRY(parser_status(item));
    if (results != 1)
        return REJECT(item->entry, "\"%.200s\" is %d values; the decimal mark is a point", text,
                      results);
    return LAMINA_OK;
}
