/* Formulas: parsed once, evaluated in blocks. */
#ifndef DYNBC_FORMULA_FORMULA_H
#define DYNBC_FORMULA_FORMULA_H

#include <stddef.h>

#include "base/status.h"

typedef struct Formula Formula;

typedef enum { VAR_T, VAR_X, VAR_Y, VAR_Z, VAR_U, VAR_V, VAR_LEFT, VAR_RIGHT, VAR_COUNT } Variable;

/* Each variable has a value for every point or, where `varying` is NULL, one for them all. What
 * depends on such uniform values alone is computed once, not once a point. */
typedef struct {
    const double *varying[VAR_COUNT];
    double uniform[VAR_COUNT];
} Arguments;

/* Any count. `values` overlaps no argument. Cannot fail: what has no value is NaN or infinite. */
void formula_evaluate(const Formula *formula, const Arguments *arguments, int64_t count,
                      double *values);

/* False for a NULL formula. A C callback uses every variable that its key allows. */
bool formula_uses(const Formula *formula, Variable variable);

#endif
