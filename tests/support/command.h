/* Running the `lamina` command. Programs that use this must not start MPI themselves. */
#ifndef TESTS_COMMAND_H
#define TESTS_COMMAND_H

#include "testing.h"

typedef struct {
    int status;
    const char *out, *err;
} outcome;

/* A file in this program's own scratch folder. */
const char *scratch(const char *name);
const char *write_file(const char *name, const char *content);
const char *write_bytes(const char *name, const char *content, size_t length);
const char *read_file(const char *path);

outcome run_shell(const char *command);

/* Under mpiexec if `ranks` > 1. */
outcome run_lamina(int ranks, const char *arguments);

/* `lamina run ARGUMENTS` must end with the status for bad input, and these words. */
void check_refused(const char *arguments, const char *words);

/* `lamina run ARGUMENTS --json`, which must succeed. JSON is YAML, so the library reads it. */
const lamina_entry *run_json(int ranks, const char *arguments);
const lamina_entry *parse_json(const char *json);

double number_at(const lamina_entry *root, const char *key);
double *numbers_at(const lamina_entry *root, const char *key);

#endif
