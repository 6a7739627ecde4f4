/* What gives reason to doubt a solver's solution. All collective. */
#ifndef DYNBC_SOLVER_DOUBTS_H
#define DYNBC_SOLVER_DOUBTS_H

#include "base/warnings.h"
#include "solver/solver.h"

/* Adds whatever its steps so far, and its grid, give reason to doubt. May show the solution. */
void solver_add_warnings(Solver *solver, Warnings *warnings);

/* Those of the grid alone. */
Status solver_add_grid_warning(Solver *solver, Warnings *warnings);

/* After `solver_show`. Notes whether the grid resolves the solution. */
Status solver_watch(Solver *solver);

#endif
