/* A case: the configuration with its overrides, and the plain settings of its `case` section. */
#ifndef DRIVER_CASE_H
#define DRIVER_CASE_H

#include "support.h"

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    const char *path;
    const char **overrides; /* key=value */
    int override_count;
    bool json;
    int levels;     /* of converge */
    int refinement; /* into how many each cell, layer and step is divided; 0 for none */
    bool coupled;   /* for BMI: sources are arrays too */
} options;

enum { OUTPUT, VOLUME, PLOT, RESTART, FILE_KINDS };
extern const char *const file_keys[FILE_KINDS];

typedef struct {
    const char *path;
    lamina_config *config;
    const lamina_entry *section;
    bool steady;
    double step;
    int64_t step_count;
    bool single; /* the library gets arrays of floats */
    bool has_probe;
    double probe[2];
    const char *files[FILE_KINDS]; /* NULL for none */
    int refinement;
    bool coupled;
    double origin, steps_before; /* of a restart */
} run_case;

/* Destroy `config` whatever the status. */
lamina_status read_case(const options *given, run_case *result);

/* In refine.c. */
lamina_status refine_case(const run_case *self);

static inline double time_after(const run_case *self, double steps) {
    return self->origin + (self->steps_before + steps) * self->step;
}

/* A field's unit from `case.units`, or NULL. */
const char *unit_of(const run_case *self, const char *field);

/* The file that an entry names, relative to the case file. */
lamina_status read_path(const run_case *owner, const lamina_entry *entry, const char **path);

lamina_status require(const lamina_entry *mapping, const char *key, const lamina_entry **entry);
lamina_status read_integer(const lamina_entry *entry, int64_t low, int64_t high, int64_t *value);

/* A list of exactly `count` numbers. */
lamina_status read_numbers(const lamina_entry *entry, int count, double *numbers);

/* The place of the entry's text among `choices`. */
lamina_status read_choice(const lamina_entry *entry, const char *const *choices, int *choice);

#endif
