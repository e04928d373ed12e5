/* Comparisons, seeded numbers and memory for tests. They need only the column library. */
#ifndef TESTS_CHECKS_H
#define TESTS_CHECKS_H

#include "lamina_column.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#define VALUES(...) ((double[]){__VA_ARGS__})

#define assert_ok(call) check_status((call), LAMINA_OK, "", __FILE__, __LINE__)

/* `words` are the parts that the message must have, separated by '|'. */
#define assert_fails(call, status, words)                                                          \
    check_status((call), (status), (words), __FILE__, __LINE__)
#define assert_mentions(text, words) check_mentions((text), (words), __FILE__, __LINE__)

#define assert_between(value, low, high)                                                           \
    check_between((value), (low), (high), #value, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
    assert_between((value), (expected) - (tolerance), (expected) + (tolerance))

void check_status(lamina_status status, lamina_status expected, const char *words, const char *file,
                  int line);
void check_mentions(const char *message, const char *words, const char *file, int line);
void check_between(double value, double low, double high, const char *what, const char *file,
                   int line);

/* Printed with a failure, to tell which of a loop's cases it was. */
void set_context(const char *description);

/* Both last until the program ends. */
void *keep(size_t count, size_t size) __attribute__((returns_nonnull));
char *text(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

double *filled(int count, double value);
double *copy_of(const double *values, int count);
double *random_values(int count, double low, double high); /* log-uniform if low > 0 */
double largest_difference(const double *a, const double *b, int count);

/* The same sequence on every machine and rank. */
void seed(uint64_t value);
double uniform(double low, double high);
double log_uniform(double low, double high);
int one_of(int count);

/* Ends the test. It comes from testing.c, or from tests/column/plain.c. */
void fail_test(const char *reason, const char *file, int line);

#endif
