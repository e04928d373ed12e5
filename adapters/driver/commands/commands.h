/* The commands besides `run`, each in a file of its name. They are collective, and print on rank 0.
 */
#ifndef DRIVER_COMMANDS_COMMANDS_H
#define DRIVER_COMMANDS_COMMANDS_H

#include "output/results.h"

lamina_status check_command(const options *given, model *self);
lamina_status converge_command(const options *given, model *self);

/* In run.c. Every rank gets the results. */
lamina_status run_model(model *self, bool show_progress, results *outcome);

#endif
