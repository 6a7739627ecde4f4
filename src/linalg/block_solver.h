/* Solves with the members of one component by GMRES with block multigrid, each species to its own
 * accuracy. All calls are collective. */
#ifndef DYNBC_LINALG_BLOCK_SOLVER_H
#define DYNBC_LINALG_BLOCK_SOLVER_H

#include "linalg/block_multigrid.h"
#include "linalg/gmres.h"
#include "linalg/subdomain.h"

typedef struct {
    BlockMultigrid multigrid;
    const uint8_t *species;
    Weights member;
    Gmres gmres;
    double *weights;
    double complex *right_side, *solution, *correction;
    double tolerance; /* the least, which the user may set */
    int max_restarts;
    bool reports;   /* its iterations, for -ksp_converged_reason */
    Status status;  /* of the cycles within GMRES */
    int iterations; /* of the last solve */
} BlockSolver;

/* Leaves NULL unless the hierarchy is one for it, and the user has chosen no preconditioner of
 * PETSc's. The pair is assembled before each solve. block_solver_destroy follows even a failure. */
Status block_solver_create(const Subdomain *rows, const MatrixPair *pair,
                           const Hierarchy *hierarchy, int max_restarts, BlockSolver **solver);
void block_solver_destroy(BlockSolver *solver);

/* As a pencil's `solve`, to this relative error. Unless it converges, it leaves the right-hand
 * side. */
Status block_solve(BlockSolver *solver, Weights weights, double tolerance, double *real,
                   double *imaginary, bool *has_converged);

#endif
