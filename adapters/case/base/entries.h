/* Reading the entries of a case. */
#ifndef CASE_BASE_ENTRIES_H
#define CASE_BASE_ENTRIES_H

#include "base/support.h"

/* The file that an entry names, relative to the case file. */
lamina_status read_path(const char *case_path, const lamina_entry *entry, const char **path);

lamina_status require(const lamina_entry *mapping, const char *key, const lamina_entry **entry);
lamina_status read_integer(const lamina_entry *entry, int64_t low, int64_t high, int64_t *value);

/* A list of exactly `count` numbers. */
lamina_status read_numbers(const lamina_entry *entry, int count, double *numbers);

/* The place of the entry's text among `choices`. */
lamina_status read_choice(const lamina_entry *entry, const char *const *choices, int *choice);

#endif
