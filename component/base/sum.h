/* Sums in twice double precision: their rounded value hardly depends on the order of the terms. */
#ifndef LM_BASE_SUM_H
#define LM_BASE_SUM_H

typedef struct {
    double high, low;
} lm_sum;

/* Knuth's two-sum. */
static inline void lm_sum_add(lm_sum *sum, double term) {
    const double total = sum->high + term;
    const double taken = total - sum->high;
    sum->low += (sum->high - (total - taken)) + (term - taken);
    sum->high = total;
}

static inline double lm_sum_value(lm_sum sum) {
    return sum.high + sum.low;
}

#endif
