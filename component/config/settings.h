/* From a document to a checked problem. */
#ifndef LM_CONFIG_SETTINGS_H
#define LM_CONFIG_SETTINGS_H

#include "config/entry.h"
#include "config/keys.h"

/* Inputs point into this structure, so it must not move. */
typedef struct {
    lm_problem problem;
    lamina_config effective; /* the document with its defaults; owns all memory here */
} lm_settings;

/* Keeps nothing of `config`. Call lm_settings_free whatever the status. */
lamina_status lm_settings_read(const lamina_config *config, lm_settings *settings);
void lm_settings_free(lm_settings *settings);

/* A hash that ranks compare; exact in a double. */
double lm_settings_fingerprint(const lm_settings *settings);

/* Checks one entry against its key and stores it. In values.c. */
lamina_status lm_read_number(const lamina_entry *entry, const lm_key *key, void *target);
lamina_status lm_read_choice(const lamina_entry *entry, const lm_key *key, void *target);
lamina_status lm_read_coefficient(const lamina_entry *entry, const lm_key *key, lm_input *input);

/* In combinations.c. Gives a field's inputs the places and signs that its other settings imply. */
void lm_place_inputs(lm_field *field);

/* Settings that are valid alone but not together. */
lamina_status lm_check_scheme_settings(const lm_problem *problem, const lamina_entry *root);
lamina_status lm_check_field_settings(const lm_problem *problem, const lm_field *field,
                                      const lamina_entry *given, const lamina_entry *root);
lamina_status lm_check_name(const lamina_entry *entry, const char *name);

#endif
