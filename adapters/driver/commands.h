/* The commands besides `run`, each in a file of its name. They are collective, and print on rank 0.
 */
#ifndef DRIVER_COMMANDS_H
#define DRIVER_COMMANDS_H

#include "run.h"

lamina_status check_command(const options *given, model *self);
lamina_status converge_command(const options *given, model *self);

/* In report.c. */
void print_string(const char *text);
void print_number(const char *before, double value);

#endif
