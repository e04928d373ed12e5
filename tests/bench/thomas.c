#include "thomas.h"

void THOMAS(ptrdiff_t columns, ptrdiff_t n, double dt, const double *restrict h,
            const double *restrict kv, double *restrict q, double *restrict work) {
    double *restrict conductance = work;
    double *restrict gain = work + n;
    for (ptrdiff_t i = 0; i < columns; i++, h += n, kv += n + 1, q += n) {
        for (ptrdiff_t k = 0; k + 1 < n; k++)
            conductance[k] = 2 * dt * kv[k + 1] / (h[k] + h[k + 1]);
        conductance[n - 1] = 0;
        double below = 0;
        double last_gain = 0;
        double value = 0;
        for (ptrdiff_t k = 0; k < n; k++) {
            const double inverse = 1 / (h[k] + below + conductance[k] - below * last_gain);
            gain[k] = last_gain = conductance[k] * inverse;
            q[k] = value = (h[k] * q[k] + below * value) * inverse;
            below = conductance[k];
        }
        for (ptrdiff_t k = n - 2; k >= 0; k--)
            q[k] = value = q[k] + gain[k] * value;
    }
}
