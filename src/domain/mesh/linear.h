/* One linear system: a KSP, its defaults, and plain arrays in and out. */
#ifndef DYNBC_DOMAIN_MESH_LINEAR_H
#define DYNBC_DOMAIN_MESH_LINEAR_H

#include <petscksp.h>

#include "domain/mesh/assembly.h"

typedef enum {
    METHOD_CHOLESKY,  /* each rank factorises the whole matrix */
    METHOD_MUMPS,     /* the ranks share one factorisation */
    METHOD_MULTIGRID, /* conjugate gradients with algebraic multigrid */
    METHOD_JACOBI,    /* conjugate gradients with the diagonal, for mass matrices */
    METHOD_GMRES,     /* with a preconditioner that the caller supplies */
} Method;

/* The fastest for a heat equation with this many unknowns in `dim` dimensions. */
Method usual_method(int dim, double unknowns);

typedef struct {
    KSP ksp;
    Mat matrix;
    bool is_direct;
    double tolerance;
    PetscInt size;
    Lenders lenders;
    double *right_side;
} Linear;

/* All collective. The user's options with `prefix` override the method. linear_destroy follows even
 * a failure. */
Status linear_create(MPI_Comm comm, const char *prefix, Method method, int dim, int64_t size,
                     Linear *linear);
void linear_destroy(Linear *linear);

/* Takes the matrix over. Later ones have the pattern of the first, whose analysis they reuse. */
Status linear_set_matrix(Linear *linear, Mat matrix);

/* In place. An iteration may stop at `slack` times its tolerance. If the method breaks down on a
 * system that `may_be_singular`, x becomes NaN; otherwise that is a failure. */
Status linear_solve(Linear *linear, double slack, bool may_be_singular, double *x);

/* The greatest magnitude on any rank; infinite if any entry is not finite. */
double greatest_magnitude(MPI_Comm comm, const double *x, int64_t count);

#endif
