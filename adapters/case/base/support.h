/* Failures, warnings and memory while a case is read and run. */
#ifndef CASE_BASE_SUPPORT_H
#define CASE_BASE_SUPPORT_H

#include "lamina.h"

#include <setjmp.h>
#include <stdbool.h>
#include <stdio.h>

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const lamina_status tried_ = (call);                                                       \
        if (tried_ != LAMINA_OK)                                                                   \
            return tried_;                                                                         \
    } while (0)

/* Makes this the message of lamina_error_message, after the place of `entry` if there is one. */
void complain(const lamina_entry *entry, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#define REJECT(entry, ...) (complain((entry), __VA_ARGS__), LAMINA_BAD_CONFIG)
#define FAIL(status, ...) (complain(NULL, __VA_ARGS__), (status))

/* Collective. Gives every rank the status and message of the first that failed. */
lamina_status first_failure(lamina_status status);

static inline lamina_status agree(lamina_status status) {
    const lamina_status first = first_failure(status);
    return first != LAMINA_OK ? first : status;
}

/* Something about the input that its user should know, and that does not stop the run. */
typedef struct warning {
    const char *text;
    struct warning *next;
} warning;

void warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Those of the workspace, oldest first, each once. */
const warning *first_warning(void);

/* Makes these the workspace's warnings, and returns those that it had. */
warning *swap_warnings(warning *others);

/* Whom the driver's code works for: the command, or one model of the BMI adapter. */
typedef struct {
    MPI_Comm comm; /* MPI_COMM_SELF needs no MPI_Init */
    jmp_buf
        *escape; /* where to go, with the message set, if memory runs out; NULL ends the program */
    struct block *blocks;
    warning *warnings;
} workspace;

/* For this thread, until the next call. */
void enter_workspace(workspace *space);

MPI_Comm world(void);
int world_rank(void);
int world_size(void);

/* Zeroed memory that lasts until release_all, in the workspace. */
void *allocate(int64_t count, size_t size) __attribute__((returns_nonnull));
void release_all(void);

#define NEW(type, count) ((type *)allocate((count), sizeof(type)))

/* A list of `count` items that has room for one more: itself, or a longer copy. */
void *with_room(void *items, int64_t count, size_t size) __attribute__((returns_nonnull));

#define APPEND(items, count)                                                                       \
    ((items) = with_room((items), (count), sizeof *(items)), &(items)[(count)++])

char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/* The caller asks ferror at the end. */
void put(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

double seconds_now(void);

bool ends_with(const char *text, const char *ending);

/* These ignore the case of letters. `words` ends with NULL. */
bool starts_with(const char *text, const char *start);
bool is_one_of(const char *text, const char *const *words);

/* Where one of the words first stands in the text, also within a longer word; or NULL. */
const char *mentions(const char *text, const char *const *words);

/* Whether one of them stands in the text with no letter or digit beside it. */
bool has_word(const char *text, const char *const *words);

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define COUNT(array) (sizeof(array) / sizeof(__typeof__(*(array))))

#endif
