/* Solves with the members of one diagonal block of a mesh's pencil: by its own factorisations, by
 * sweeps over its species, by block multigrid, or by PETSc's solvers. All calls are collective, but
 * for the last. */
#ifndef DYNBC_LINALG_PART_SOLVER_H
#define DYNBC_LINALG_PART_SOLVER_H

#include "linalg/block_solver.h"
#include "linalg/direct/direct_solver.h"
#include "linalg/species_sweeps.h"

typedef struct {
    const Hierarchy *hierarchy;
    DirectSolver direct;
    bool factorises_mass;

    SpeciesSweeps sweeps;
    BlockSolver *block_solver; /* or NULL */

    MatrixPair assembled; /* for block multigrid and for PETSc's solvers, once they need it */
    bool is_assembled;
    ShiftedSolvers shifted;

    bool is_direct;
    int block_iterations; /* of the last solve */
} PartSolver;

/* The pair and the hierarchy outlive it. `prefix` is that of the user's options, or NULL. Bad ones
 * are refused here, before any work. part_solver_destroy follows even a failure. */
Status part_solver_create(const LocalPair *pair, const Hierarchy *hierarchy, const char *prefix,
                          int kept_shifts, PartSolver *solver);
void part_solver_destroy(PartSolver *solver);

/* As a pencil's `solve`. */
Status part_solve(PartSolver *solver, Weights weights, double slack, bool may_be_singular,
                  double *real, double *imaginary);

/* After M or J has changed. */
void part_solver_forget(PartSolver *solver);

#endif
