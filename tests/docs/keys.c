/* Prints docs/keys.md from the library's own table of keys. */
#include "config/keys.h"

#include <limits.h>
#include <stdio.h>

enum { MOST_TABLES = 16 };

/* Each is printed once, where it is first met. */
typedef struct {
    const lm_key *owners[MOST_TABLES];
    lamina_location locations[MOST_TABLES];
    int count;
} tables;

static const char *table_of(tables *queue, const lm_key *key, lamina_location location) {
    int t = 0;
    while (t < queue->count && queue->owners[t]->keys != key->keys)
        t++;
    if (t == queue->count && t < MOST_TABLES) {
        queue->owners[t] = key;
        queue->locations[queue->count++] = location;
    }
    return t < MOST_TABLES ? queue->owners[t]->name : "";
}

static void print_value(tables *queue, const lm_key *key, lamina_location location) {
    if (key->keys) {
        const char *name = table_of(queue, key, location);
        printf("%s[%s](#%s)", key->type == LM_KEY_FIELDS ? "names, each with " : "", name, name);
    } else if (key->type == LM_KEY_COEFFICIENT) {
        printf("per %s%s [%s]%s",
               location == LAMINA_AT_LAYERS       ? "layer"
               : location == LAMINA_AT_INTERFACES ? "interface"
                                                  : "column",
               key->nonnegative ? ", >= 0" : "", key->unit, key->per_component ? " *" : "");
    } else if (key->type == LM_KEY_INTEGER || key->type == LM_KEY_NUMBER) {
        printf(key->high == INT_MAX ? "%g or more" : "%g to %g", key->low, key->high);
        if (key->unit)
            printf(" [%s]", key->unit);
    }
    for (int c = 0; key->choices && key->choices[c]; c++)
        printf("%s`%s`", c ? ", " : "", key->choices[c]);
}

static void print_table(tables *queue, const lm_key *keys, lamina_location inherited,
                        bool conditions) {
    printf("\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n");
    for (const lm_key *key = keys; key->name; key++) {
        printf("| `%s` | ", key->name);
        print_value(queue, key, key->location ? key->location : inherited);
        if (key->fallback)
            printf(" | `%s`", key->fallback);
        else
            printf(" | %s",
                   key->optional || conditions || key->type == LM_KEY_HOST ? "" : "required");
        printf(" | %s |\n", key->help);
    }
}

int main(void) {
    tables queue = {0};
    printf("# YAML keys\n\n`./bootstrap docs` makes this page from `component/config/keys.c`.\n"
           "[Configuration](configuration.md) has the rules. A value *per* layer, interface or "
           "column is a\n"
           "number or a bound name; with a * it may be a list of two for a vector.\n");
    print_table(&queue, lm_problem_keys, LAMINA_AT_LAYERS, false);
    for (int t = 0; t < queue.count; t++) {
        const lm_key *owner = queue.owners[t];
        printf("\n## %s\n", owner->name);
        print_table(&queue, owner->keys, queue.locations[t],
                    owner->type == LM_KEY_WALL || owner->type == LM_KEY_LATERAL);
    }
    return 0;
}
