/* Formulas, compiled by muParser. */
#include "data/data.h"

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

static lamina_status parser_status(const datum *item) {
    if (!mupError(item->formula))
        return LAMINA_OK;
    return REJECT(item->entry, "bad formula \"%.200s\": %s", lamina_entry_text(item->entry),
                  mupGetErrorMsg(item->formula));
}

/* muParser would assign to the name on the left. */
static bool has_assignment(const char *text) {
    for (const char *sign = strchr(text, '='); sign; sign = strchr(sign + 1, '='))
        if (sign[1] != '=' && (sign == text || !strchr("<>!=", sign[-1])))
            return true;
    return false;
}

static lamina_status define(data_table *table, datum *item, const char *name, int visible,
                            bool *uses) {
    const coordinate *own = find_coordinate(name);
    datum *other = find_datum(table, name);
    if (own) {
        item->varies |= own->varies;
        mupDefineVar(item->formula, name, (double *)((char *)table + own->offset));
    } else if (other && other < table->items + visible) {
        uses[other - table->items] = true;
        mupDefineVar(item->formula, name, &other->value);
    } else {
        return REJECT(
            item->entry,
            "unknown name '%s': a formula can use x, y, z, sigma, t, shear, pi, muParser's "
            "functions and the names above it",
            name);
    }
    return parser_status(item);
}

lamina_status compile_formula(data_table *table, datum *item, int visible, bool *uses) {
    const char *text = lamina_entry_text(item->entry);
    if (has_assignment(text))
        return REJECT(item->entry, "a formula cannot assign with '='; compare with '=='");
    item->formula = mupCreate(muBASETYPE_FLOAT);
    mupDefineConst(item->formula, "pi", PI);
    mupSetExpr(item->formula, text);
    TRY(parser_status(item));
    const int count = mupGetExprVarNum(item->formula);
    TRY(parser_status(item));
    const char **names = NEW(const char *, count);
    for (int i = 0; i < count; i++) {
        double *unused = NULL;
        mupGetExprVar(item->formula, (unsigned)i, &names[i], &unused);
        names[i] = format_text("%s", names[i]);
    }
    for (int i = 0; i < count; i++)
        TRY(define(table, item, names[i], visible, uses));
    int results = 0;
    mupEvalMulti(item->formula, &results);
    TRY(parser_status(item));
    if (results != 1)
        return REJECT(item->entry, "\"%.200s\" is %d values; the decimal mark is a point", text,
                      results);
    return LAMINA_OK;
}
