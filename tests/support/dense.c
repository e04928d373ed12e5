#include "dense.h"

#include <math.h>
#include <string.h>

typedef long double square[DENSE_MAX][DENSE_MAX + 1];

static long double ramp(const dense_column *c, double kv, double h, double sink) {
    if (strcmp(c->scheme, "monotone") == 0)
        return fminl(1, 8.0L * c->theta * c->dt * kv / h / h / (1 + c->theta * c->dt * sink));
    if (strcmp(c->scheme, "compact") == 0)
        return 2.0L / 3;
    return strcmp(c->scheme, "consistent") == 0;
}

static void add_interface(const dense_column *c, int a, square W, square S) {
    const int b = a + 1;
    const long double d = ((long double)c->h[a] + c->h[b]) / 2;
    const long double s = ramp(c, c->kv[b], fmax(c->h[a], c->h[b]), fmax(c->sink[a], c->sink[b]));
    for (int from = a; from <= b; from++) {
        const int to = a + b - from;
        const long double moved = s * c->h[from] * c->h[from] / (8 * d);
        W[from][from] -= moved;
        W[to][from] += moved;
        S[from][from] += c->kv[b] / d;
        S[to][from] -= c->kv[b] / d;
    }
}

static void add_wall(const dense_column *c, int side, square W, square S, long double *boundary) {
    const dense_wall wall = c->walls[side];
    const int k = side ? c->n - 1 : 0;
    const double kv = c->kv[side ? c->n : 0];
    const long double half = 2.0L * kv / c->h[k];
    const long double t = wall.robin > 0 ? half / (half + wall.robin) : 1;
    W[k][k] -= ramp(c, kv, c->h[k], c->sink[k]) * (1 - t) * c->h[k] / 4;
    S[k][k] += half * (1 - t) + wall.drag;
    boundary[k] += half * (1 - t) * wall.value + wall.flux;
}

/* Gauss-Jordan. */
void dense_solve(int n, int stride, long double *matrix, double *solution) {
    long double(*A)[stride] = (void *)matrix;
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k; i < n; i++)
            pivot = fabsl(A[i][k]) > fabsl(A[pivot][k]) ? i : pivot;
        const long double scale = A[pivot][k];
        for (int j = 0; j <= n; j++) {
            const long double scaled = A[pivot][j] / scale;
            A[pivot][j] = A[k][j];
            A[k][j] = scaled;
        }
        for (int i = 0; i < n; i++)
            for (int j = n; i != k && j >= k; j--)
                A[i][j] -= A[i][k] * A[k][j];
    }
    for (int k = 0; k < n; k++)
        solution[k] = (double)A[k][n];
}

void dense_step(const dense_column *c, double *q) {
    square W = {{0}};
    square S = {{0}};
    square A = {{0}};
    long double boundary[DENSE_MAX] = {0};
    for (int k = 0; k < c->n; k++)
        W[k][k] = c->h[k];
    for (int k = 0; k + 1 < c->n; k++)
        add_interface(c, k, W, S);
    add_wall(c, 0, W, S, boundary);
    add_wall(c, 1, W, S, boundary);
    for (int i = 0; i < c->n; i++) {
        A[i][c->n] = c->dt * boundary[i];
        for (int j = 0; j < c->n; j++) {
            const long double loss = c->dt * (S[i][j] + W[i][j] * c->sink[j]);
            A[i][j] = W[i][j] + c->theta * loss;
            A[i][c->n] += (W[i][j] - (1 - c->theta) * loss) * q[j] + c->dt * W[i][j] * c->source[j];
        }
    }
    dense_solve(c->n, DENSE_MAX + 1, A[0], q);
}
