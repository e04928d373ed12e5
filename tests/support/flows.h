/* Three classical flows in one column of equal layers, against their closed forms. */
#ifndef TESTS_FLOWS_H
#define TESTS_FLOWS_H

/* Each gives the relative root-mean-square error against the exact layer means. */

/* Wind over 2.5 Ekman depths and a no-slip bed; the host supplies the Coriolis force. */
double ekman_spiral(const char *scheme, int layers);

/* A bed that oscillates under 4 Stokes depths, for a period of 400 steps at theta = 1/2. */
double stokes_plate(const char *scheme, int layers);

/* The steady return flow of a closed basin under wind, with Navier slip. */
double wind_with_slip(const char *scheme, int layers);

#endif
