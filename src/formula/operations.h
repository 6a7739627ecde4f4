/* The operators and functions of formulas, each for one point and for a block of points. */
#ifndef DYNBC_FORMULA_OPERATIONS_H
#define DYNBC_FORMULA_OPERATIONS_H

#include <stdbool.h>
#include <stdint.h>

/* LANES doubles fill the widest vector unit. */
enum { LANES = 8, MOST_OPERANDS = 3, MOST_BESSEL_ORDER = 1000 };

/* With a stride of 1, a value for every point; with a stride of 0, LANES copies of one value. */
typedef struct {
    const double *values;
    int64_t stride;
} Operand;

typedef struct {
    const char *name; /* a function's name, or an operator's symbol */
    int arity;
    double (*at_point)(double a, double b, double c);
    /* `count` is a multiple of LANES. All operands are readable, and `out` may be one of them. */
    void (*on_block)(const Operand operands[MOST_OPERANDS], int64_t count, double *out);
} Operation;

/* Ends with a NULL name. */
extern const Operation OPERATIONS[];

/* NULL if there is none. */
const Operation *operation_named(const char *name);

bool is_bessel_order(double order);

#endif
