/* Prints docs/keys.md from the library's own table of keys. */
#include "config/keys.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

enum { MOST_TABLES = 16 };

/* Each is printed once, where it is first met. */
typedef struct {
    lm_key owners[MOST_TABLES];
    int count;
} tables;

static const char *table_of(tables *queue, const lm_key *key) {
    int t = 0;
    while (t < queue->count && queue->owners[t].keys != key->keys)
        t++;
    if (t == queue->count && t < MOST_TABLES)
        queue->owners[queue->count++] = *key;
    return t < MOST_TABLES ? queue->owners[t].name : "";
}

static void print_value(tables *queue, const lm_key *key) {
    if (key->keys) {
        const char *name = table_of(queue, key);
        printf("%s[%s](#%s)", key->type == LM_KEY_FIELDS ? "names, each with " : "", name, name);
    } else if (key->type == LM_KEY_COEFFICIENT) {
        printf("per %s", key->location == LAMINA_AT_LAYERS       ? "layer"
                         : key->location == LAMINA_AT_INTERFACES ? "interface"
                                                                 : "column");
        if (key->low >= 0)
            printf(key->high == DBL_MAX ? ", >= %g" : ", %g to %g", key->low, key->high);
        printf(" [%s]%s", key->unit, key->per_component ? " *" : "");
    } else if (key->type == LM_KEY_INTEGER || key->type == LM_KEY_NUMBER) {
        printf(key->high == INT_MAX || key->high == DBL_MAX ? "%g or more" : "%g to %g", key->low,
               key->high);
        if (key->unit && key->unit[0] && strcmp(key->unit, "1") != 0)
            printf(" [%s]", key->unit);
    }
    for (int c = 0; key->choices && key->choices[c]; c++)
        printf("%s`%s`", c ? ", " : "", key->choices[c]);
}

static void print_table(tables *queue, const lm_key *keys, lamina_location inherited,
                        bool conditions) {
    printf("\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n");
    for (const lm_key *row = keys; row->name; row++) {
        const lm_key whole = lm_complete_key(row, inherited), *key = &whole;
        const char *label = strstr(key->help, LM_DEFAULT_LABEL); /* which has its own column */
        printf("| `%s` | ", key->name);
        print_value(queue, key);
        if (key->fallback)
            printf(" | `%s`", key->fallback);
        else
            printf(" | %s",
                   key->optional || conditions || key->type == LM_KEY_HOST ? "" : "required");
        printf(" | %.*s |\n", label ? (int)(label - key->help) : INT_MAX, key->help);
    }
}

int main(void) {
    tables queue = {0};
    printf("# YAML keys\n\n`./bootstrap docs` makes this page from `config/keys.c` and the table "
           "of roles, `base/roles.h`.\n"
           "[Configuration](configuration.md) has the rules. A value *per* layer, interface or "
           "column is a\n"
           "number or a bound name; with a * it may be a list of two for a vector.\n");
    print_table(&queue, lm_problem_keys, LAMINA_AT_LAYERS, false);
    for (int t = 0; t < queue.count; t++) {
        const lm_key *owner = &queue.owners[t];
        printf("\n## %s\n", owner->name);
        print_table(&queue, owner->keys, owner->location,
                    owner->type == LM_KEY_WALL || owner->type == LM_KEY_LATERAL);
    }
    return 0;
}
