/* A weighted sum of rows, which is the weak form tested with one function, and its linearisation.
 *
 * Balances and the border's equations are such sums. Each keeps only the arrays that it reaches, so
 * that their cost grows with the couplings that exist. */
#ifndef DYNBC_FEM_ROW_SUM_H
#define DYNBC_FEM_ROW_SUM_H

#include "fem/cursor.h"

/* The derivatives of one term's rows by one field, over a batch: [row node][column node][element].
 */
typedef struct {
    const ReferenceElement *reference;
    const Batch *batch;
    Site site;
    DofMap rows, columns;
    const DofMap *minus_columns; /* if the term sees only the difference of two fields; or NULL */
    bool is_diagonal;            /* a reaction with another field, where the points are the nodes */
    const double *mass;          /* NULL where 0, like the others */
    const double *source, *flux; /* the two parts of the Jacobian */
    const double *storage;       /* [point][element]: what `mass` sums */
} ElementMatrices;

/* Over one array; NULL where all are 0. */
typedef struct {
    double *test;             /* the weights of the rows */
    double *counted, *supply; /* M and J, tested: weights of the values */
    bool is_reached;
} SumPart;

typedef struct {
    const Dofs *dofs;
    SumPart *parts; /* by array, up to the scalars' */
} RowSum;

/* Collective. `test` is laid out like the rows, ghosts included. Then row_sum_add is called with
 * the pattern of all matrices, and then row_sum_close. row_sum_destroy follows even a failure. */
Status row_sum_create(const Dofs *dofs, const double *test, RowSum *sum);
Status row_sum_close(RowSum *sum);
void row_sum_destroy(RowSum *sum);

/* These set the weights of the values. Only the last is collective. */
void row_sum_begin(RowSum *sum);
void row_sum_add(RowSum *sum, const ElementMatrices *matrices);
Status row_sum_end(RowSum *sum);

/* Local: this rank's shares. The rows still have their ghosts, and those of the values do not
 * count. */
double row_sum_of(const RowSum *sum, const double *rows);

typedef struct {
    double counted, supply;
} Tested;
Tested row_sum_apply(const RowSum *sum, const double *values);

#endif
