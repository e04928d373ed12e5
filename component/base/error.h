/* Failures: a status to return, and this thread's message. */
#ifndef LM_BASE_ERROR_H
#define LM_BASE_ERROR_H

#include "lamina_column.h"

enum { LM_MESSAGE_SIZE = 1024 };

/* The arguments may point into the current message. */
void lm_set_message(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define LM_FAIL(status, ...) (lm_set_message(__VA_ARGS__), (status))

/* For a call's arguments, or the order of calls. */
#define LM_REFUSE(...) LM_FAIL(LAMINA_BAD_ARGUMENT, __VA_ARGS__)

#define LM_TRY(call)                                                                               \
    do {                                                                                           \
        const lamina_status tried_ = (call);                                                       \
        if (tried_ != LAMINA_OK)                                                                   \
            return tried_;                                                                         \
    } while (0)

/* For public entry points: names the function and the argument. */
#define LM_REQUIRE(pointer)                                                                        \
    ((pointer) ? LAMINA_OK : LM_REFUSE("%s: `%s` is NULL", __func__, #pointer))

#define LM_OUT_OF_MEMORY() LM_FAIL(LAMINA_NO_MEMORY, "out of memory")

#endif
