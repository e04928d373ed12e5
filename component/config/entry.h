/* A YAML document as a tree whose entries remember where they came from. */
#ifndef LM_CONFIG_ENTRY_H
#define LM_CONFIG_ENTRY_H

#include "base/pool.h"
#include "lamina.h"

/* Far above real use; they bound the time and memory that any file can take. */
enum { LM_MAX_FILE_BYTES = 16 << 20, LM_MAX_DEPTH = 32, LM_MAX_ENTRIES = 500000 };
enum { LM_MAX_KEYS = 10000, LM_MAX_KEY_LENGTH = 200 };

struct lamina_entry {
    lamina_entry_kind kind;
    const char *key, *text; /* never NULL */
    const char *origin;     /* the file */
    int line;               /* 0 where there is none */
    lamina_entry *parent;
    lamina_entry **items;
    int count, capacity;
};

struct lamina_config {
    lm_pool pool;
    lamina_entry *root;
    int entry_count;
};

/* Adds an entry, placed as `model` is, to `parent`, which may be NULL. Strings are borrowed. */
lamina_status lm_entry_add(lamina_config *config, lamina_entry *parent, const lamina_entry *model,
                           lamina_entry **added);

/* Gives `target` the value of `source`, with its own copy of everything below. */
lamina_status lm_entry_copy(lamina_config *config, const lamina_entry *source,
                            lamina_entry *target);

lamina_entry *lm_entry_child(const lamina_entry *mapping, const char *key, size_t length);

/* A key with nothing after it. */
bool lm_entry_is_empty(const lamina_entry *entry);

/* Writes the dotted key from the root. */
void lm_entry_path(const lamina_entry *entry, char *path, size_t size);

/* Sets the message to "file:line: key: " and the rest. */
void lm_entry_complain(const lamina_entry *entry, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#define LM_REJECT(entry, ...) (lm_entry_complain((entry), __VA_ARGS__), LAMINA_BAD_CONFIG)

/* Rejects `word`, suggesting the nearest of `known`, which ends with NULL. */
lamina_status lm_entry_reject_word(const lamina_entry *entry, const char *what, const char *word,
                                   const char *const *known);

/* In text_file.c. Reads a whole file, and makes its comments fit for libyaml. */
lamina_status lm_text_file_read(lm_pool *pool, const char *path, char **text, size_t *length);

/* Reads YAML into `target`, whose origin it keeps. */
lamina_status lm_yaml_read(lamina_config *config, const char *text, size_t length,
                           lamina_entry *target);

#endif
