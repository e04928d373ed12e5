/* The tests of the column library. They need nothing but it, so that they build for any target. */
#ifndef TESTS_PLAIN_H
#define TESTS_PLAIN_H

#include "checks.h"

enum { MOST_ARGUMENTS = 64 };

/* A call of lamina_diffuse on arrays that run [column][layer]. */
typedef struct {
    int columns, layers;
    int count;
    lamina_argument arguments[MOST_ARGUMENTS];
} call;

void add(call *self, lamina_argument argument);
void add_number(call *self, lamina_role role, double number);

/* With `count` values a column. */
void add_array(call *self, lamina_role role, const double *values, int count);

call start_call(int columns, int layers, const double *h, lamina_scheme scheme);
lamina_status run(const call *self, double dt);

/* Row k is below x[k - 1] + own x[k] + above x[k + 1] = load. */
typedef struct {
    long double below, own, above, load;
} row;

/* Overwrites the rows. */
double *solve_rows(row *rows, int count);

typedef struct {
    const char *name;
    void (*run)(void);
} named_test;

/* LAMINA_TEST_FILTER chooses the tests whose names start with it. */
int run_tests(const named_test *tests, int count);

#define TEST(name) static void name(void)
#define T(name)                                                                                    \
    { #name, name }
#define TEST_MAIN(...)                                                                             \
    int main(void) {                                                                               \
        const named_test tests[] = {__VA_ARGS__};                                                  \
        return run_tests(tests, COUNT(tests));                                                     \
    }

#endif
