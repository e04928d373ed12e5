/* A case: the configuration with its overrides, and the plain settings of its `case` section. */
#ifndef CASE_MODEL_CASE_H
#define CASE_MODEL_CASE_H

#include "base/entries.h"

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

#endif
