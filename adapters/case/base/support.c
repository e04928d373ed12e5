#include "base/support.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum { MESSAGE_SIZE = 1024 };

typedef struct block {
    struct block *next;
    max_align_t data[];
} block;

static _Thread_local workspace *current;

void enter_workspace(workspace *space) {
    current = space;
}

MPI_Comm world(void) {
    return current->comm;
}

void complain(const lamina_entry *entry, const char *format, ...) {
    char reason[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    (void)lamina_entry_reject(entry, reason);
}

void warn(const char *format, ...) {
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    warning **last = &current->warnings;
    for (; *last; last = &(*last)->next)
        if (strcmp((*last)->text, text) == 0)
            return;
    *last = NEW(warning, 1);
    (*last)->text = format_text("%s", text);
}

warning *swap_warnings(warning *others) {
    warning *own = current->warnings;
    current->warnings = others;
    return own;
}

const warning *first_warning(void) {
    return current->warnings;
}

int world_rank(void) {
    int rank = 0;
    if (world() != MPI_COMM_SELF)
        MPI_Comm_rank(world(), &rank);
    return rank;
}

int world_size(void) {
    int size = 1;
    if (world() != MPI_COMM_SELF)
        MPI_Comm_size(world(), &size);
    return size;
}

lamina_status first_failure(lamina_status status) {
    if (world_size() == 1)
        return status;
    int first = status == LAMINA_OK ? world_size() : world_rank();
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, world());
    if (first == world_size())
        return LAMINA_OK;
    int code = status;
    char message[MESSAGE_SIZE];
    (void)snprintf(message, sizeof message, "%s", lamina_error_message());
    MPI_Bcast(&code, 1, MPI_INT, first, world());
    MPI_Bcast(message, MESSAGE_SIZE, MPI_CHAR, first, world());
    return FAIL((lamina_status)code, "%s", message);
}

void *allocate(int64_t count, size_t size) {
    block *added = NULL;
    if (count >= 0 && (size_t)count <= PTRDIFF_MAX / 2 / size)
        added = calloc(1, sizeof *added + (size_t)count * size);
    if (!added) {
        complain(NULL, "out of memory, asking for %.3g GB", 1e-9 * (double)count * (double)size);
        if (current->escape)
            longjmp(*current->escape, 1);
        (void)fprintf(stderr, "lamina: %s\n", lamina_error_message());
        MPI_Abort(world(), EXIT_FAILURE);
        abort();
    }
    added->next = current->blocks;
    current->blocks = added;
    return added->data;
}

/* The room doubles whenever the count reaches a power of two. */
void *with_room(void *items, int64_t count, size_t size) {
    if (items && (count & (count - 1)) != 0)
        return items;
    void *longer = allocate(count > 0 ? 2 * count : 1, size);
    return items ? memcpy(longer, items, (size_t)count * size) : longer;
}

void release_all(void) {
    current->warnings = NULL;
    while (current->blocks) {
        block *next = current->blocks->next;
        free(current->blocks);
        current->blocks = next;
    }
}

char *format_text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = NEW(char, length + 1);
    va_start(arguments, format);
    (void)vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

void put(FILE *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(out, format, arguments);
    va_end(arguments);
}

double seconds_now(void) {
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool ends_with(const char *text, const char *ending) {
    const size_t length = strlen(text);
    return length >= strlen(ending) && strcmp(text + length - strlen(ending), ending) == 0;
}

bool starts_with(const char *text, const char *start) {
    return strncasecmp(text, start, strlen(start)) == 0;
}

bool is_one_of(const char *text, const char *const *words) {
    while (*words && strcasecmp(text, *words) != 0)
        words++;
    return *words != NULL;
}

const char *mentions(const char *text, const char *const *words) {
    for (; *text; text++)
        for (const char *const *word = words; *word; word++)
            if (starts_with(text, *word))
                return text;
    return NULL;
}

bool has_word(const char *text, const char *const *words) {
    for (const char *at = text; *at; at++)
        for (const char *const *word = words;
             *word && (at == text || !isalnum((unsigned char)at[-1])); word++)
            if (starts_with(at, *word) && !isalnum((unsigned char)at[strlen(*word)]))
                return true;
    return false;
}
