/* The schema: each key is declared once, in keys.c or in the table of roles. */
#ifndef LM_CONFIG_KEYS_H
#define LM_CONFIG_KEYS_H

#include "base/problem.h"

enum { LM_FORMAT_VERSION = 1, LM_MAX_SECTION_KEYS = 48 };

typedef enum {
    LM_KEY_INTEGER,
    LM_KEY_NUMBER,
    LM_KEY_CHOICE,
    LM_KEY_SWITCH,      /* a choice of two, into a bool */
    LM_KEY_COEFFICIENT, /* a number or a name */
    LM_KEY_SECTION,
    LM_KEY_WALL,    /* a section that holds one condition */
    LM_KEY_LATERAL, /* a wall, with more under the names of boundary tags */
    LM_KEY_COMPONENTS,
    LM_KEY_FIELDS, /* sections named by the user */
    LM_KEY_HOST    /* passed over */
} lm_key_type;

typedef struct lm_key {
    const char *name; /* NULL ends a table */
    lm_key_type type;
    lamina_role role;     /* the same argument of the column call, or 0 */
    bool optional;        /* may be left out even without a default */
    bool per_component;   /* a vector takes a list */
    size_t offset;        /* of the value, from the enclosing section's; a parameter needs none */
    const char *fallback; /* the default, as YAML; NULL if the key is required or a condition */
    double low, high;     /* of an integer, a number or a coefficient */
    lamina_location location; /* of coefficients here and below; 0 to inherit */
    lm_wall_kind condition;   /* in a wall: keys of one kind may stand together */
    const char *const *choices;
    const struct lm_key *keys;
    const char *unit, *help; /* [q] is the field's unit */
} lm_key;

/* The top level, with offsets into lm_problem. */
extern const lm_key lm_problem_keys[];

/* The key with its location, and with what its role says wherever it is silent itself. */
lm_key lm_complete_key(const lm_key *given, lamina_location enclosing);

#endif
