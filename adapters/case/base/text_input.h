/* Text files as people save them: UTF-8, UTF-16 or Latin-1, with any line ends. */
#ifndef CASE_BASE_TEXT_INPUT_H
#define CASE_BASE_TEXT_INPUT_H

#include "base/support.h"

typedef struct {
    const lamina_entry *entry; /* what messages point at */
    const char *path;
    int64_t size;
    char *rest;     /* NULL at the end */
    char *line;     /* what is left of the current one */
    int64_t number; /* of that line */
    bool commas;    /* they part words too, as in Fortran's list input */
    char *part;     /* the buffer of a file that is read in parts, or NULL */
    int64_t taken;  /* how many of its bytes have been through that */
} text_file;

#define REJECT_LINE(file, ...)                                                                     \
    REJECT((file)->entry, "%s:%lld: %s", (file)->path, (long long)(file)->number,                  \
           format_text(__VA_ARGS__))

lamina_status open_text(const lamina_entry *entry, const char *path, text_file *file);

/* The same for plain numbers of any amount. A long line may come as several. */
lamina_status open_text_in_parts(const lamina_entry *entry, const char *path, text_file *file);

/* For sampling such a file: a copy that goes on from that share of its length. */
text_file part_at(const text_file *file, double share);

/* Passes over blank lines. Returns false at the end. */
bool next_line(text_file *file);

/* The same, but the end is an error that names `what` was expected. */
lamina_status need_line(text_file *file, const char *what);

/* A copy of the next few lines, to tell a format by. */
text_file peek_at(const text_file *file);

/* Finite, as C or Fortran writes it, and nothing else. */
bool parse_number(const char *text, double *value);

/* These take the line's next word. */
const char *take_word(text_file *file);
lamina_status take_number(text_file *file, const char *what, double *value);
lamina_status take_integer(text_file *file, const char *what, int64_t *value);

/* Refuses more items than a file of this size can hold, before memory is taken for them. */
lamina_status take_count(text_file *file, const char *what, int64_t *count);

#endif
