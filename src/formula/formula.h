/* Formulas: parsed once, evaluated in blocks. */
#ifndef DYNBC_FORMULA_FORMULA_H
#define DYNBC_FORMULA_FORMULA_H

#include <stddef.h>

#include "base/status.h"

typedef struct Formula Formula;

typedef enum { VAR_T, VAR_X, VAR_Y, VAR_Z, VAR_U, VAR_V, VAR_LEFT, VAR_RIGHT, VAR_COUNT } Variable;

/* Keeps the parts of a formula that depend on t, y and z alone, for later calls in which those are
 * the same. Whoever changes them clears `formula`. */
enum { MEMO_PARTS = 16, MEMO_POINTS = 1024 };
typedef struct {
    const Formula *formula;
    _Alignas(64) double parts[MEMO_PARTS][MEMO_POINTS];
} Memo;

/* Each variable has a value for every point or, where `varying` is NULL, one for them all. What
 * depends on such uniform values alone is computed once, not once a point. */
typedef struct {
    const double *varying[VAR_COUNT];
    double uniform[VAR_COUNT];
    Memo *memo; /* may be NULL */
} Arguments;

/* Any count. `values` overlaps no argument. Cannot fail: what has no value is NaN or infinite. */
void formula_evaluate(const Formula *formula, const Arguments *arguments, int64_t count,
                      double *values);

/* False for a NULL formula. A C callback uses every variable that its key allows. */
bool formula_uses(const Formula *formula, Variable variable);

/* Whether the formula is one number, and then which. */
bool formula_is_number(const Formula *formula, double *number);

/* One spelling for all that differ in blanks, letter case and notation. NULL for a C callback. */
const char *formula_text(const Formula *formula);

/* ---- Making formulas ----------------------------------------------------------------------- */

enum { FORMULA_MOST_TOKENS = 50000, FORMULA_MOST_NESTING = 100 };

typedef struct {
    const char *name; /* in lower case */
    double value;
    bool is_pending; /* its definition is yet to come */
    bool is_used;    /* set by formula_parse */
} Constant;

/* The names that a formula can see. All zeros: every variable, and no constants. */
typedef struct {
    const char *absent[VAR_COUNT]; /* NULL, or why the variable is not available */
    bool is_initial;               /* t stands for 0 */
    Constant *constants;
    int constant_count;
} Scope;

/* `text` is UTF-8. A refusal starts with the column, and ends with the formula and a caret. */
Status formula_parse(const char *text, const Scope *scope, Formula **formula);

Status formula_wrap(const dynbc_callback *callback, const Scope *scope, Formula **formula);

/* NULL is allowed. */
void formula_destroy(Formula *formula);

/* Refuses a name that a constant cannot have. `name` is in lower case. */
Status formula_check_constant_name(const char *name);

#endif
