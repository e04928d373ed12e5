/* The profiles and the limiter of docs/horizontal.md, one layer at a time. They share nothing with
 * the library. */
#ifndef TESTS_PARABOLAS_H
#define TESTS_PARABOLAS_H

/* A layer's mean, its edges less that, and the range of the means at and next to it. */
typedef struct {
    double mean, bottom, top, least, greatest;
} parabola;

/* Of n layers from the bed up, none of them empty. */
void fit_parabolas(int n, const double *h, const double *q, parabola *fitted);

/* The weights of a layer's bottom and top edge in its mean between two shares of its height. */
void edge_weights(double from, double to, double weights[2]);

/* What the limiter leaves of a piece's value there less its value here. */
double limited(double jump, parabola here, parabola there);

#endif
