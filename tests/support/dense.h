/* One column's step, written out as dense matrices from docs/method.md and solved by pivoted
 * elimination in long double. It shares nothing with the library. */
#ifndef TESTS_DENSE_H
#define TESTS_DENSE_H

enum { DENSE_MAX = 16 };

typedef struct {
    double flux, drag;
    double robin, value; /* robin = INFINITY fixes the value */
} dense_wall;

typedef struct {
    const char *scheme;
    int n;
    double dt, theta;
    const double *h, *kv, *sink, *source;
    dense_wall walls[2];
} dense_column;

/* Row i is at matrix[i x stride], with its right-hand side in column n. Destroys the matrix. */
void dense_solve(int n, int stride, long double *matrix, double *solution);

void dense_step(const dense_column *column, double *q);

#endif
