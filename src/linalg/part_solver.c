#include "linalg/part_solver.h"

#include "base/memory.h"
#include "base/vector.h"

static Status assemble_once(PartSolver *self) {
    if (self->is_assembled)
        return DYNBC_OK;
    self->is_assembled = true;
    return pair_assemble(self->direct.pair, &self->assembled);
}

static bool is_small(const PartSolver *self) {
    return self->shifted.defaults.preconditioner == PRECONDITIONER_DIRECT;
}

/* Where both iterations fail, as they may if a member is indefinite, a small part is factorised. */
static Status solve_by_blocks(PartSolver *self, Weights weights, double slack, bool may_be_singular,
                              double *real, double *imaginary) {
    const double loosest = 1e-3;
    double usual = self->block_solver->tolerance;
    double tolerance = fmax(usual, fmin(slack * usual, loosest));
    bool has_converged = false, is_factorised = direct_holds(&self->direct, weights);
    if (!is_factorised && self->hierarchy->factorises_species)
        TRY(sweeps_solve(&self->sweeps, weights, tolerance, real, imaginary, &has_converged));
    if (!is_factorised && !has_converged) {
        TRY(assemble_once(self));
        TRY(block_solve(self->block_solver, weights, tolerance, real, imaginary, &has_converged));
        self->block_iterations = self->block_solver->iterations;
    }
    if (has_converged)
        return DYNBC_OK;
    if (is_small(self))
        return direct_solve(&self->direct, weights, real, imaginary);
    if (!may_be_singular && self->block_iterations > 0)
        return FAIL("multigrid has not converged in %d iterations; try a direct solver, with the "
                    "PETSc options -pc_type lu -pc_factor_mat_solver_type mumps",
                    self->block_iterations);
    vector_scale(self->shifted.size, NAN, real);
    vector_scale(imaginary ? self->shifted.size : 0, NAN, imaginary);
    return DYNBC_OK;
}

Status part_solve(PartSolver *solver, Weights weights, double slack, bool may_be_singular,
                  double *real, double *imaginary) {
    solver->block_iterations = 0;
    if (solver->block_solver)
        return solve_by_blocks(solver, weights, slack, may_be_singular, real, imaginary);
    if (weights.stiffness == 0 ? solver->factorises_mass : solver->hierarchy->is_factorised)
        return direct_solve(&solver->direct, weights, real, imaginary);
    TRY(assemble_once(solver));
    return shifted_solve(&solver->shifted, weights, slack, may_be_singular, real, imaginary);
}

void part_solver_forget(PartSolver *solver) {
    solver->is_assembled = false;
    direct_forget(&solver->direct);
    shifted_forget(&solver->shifted);
    sweeps_forget(&solver->sweeps);
    if (solver->block_solver)
        solver->block_solver->multigrid.is_current = false;
}

Status part_solver_create(const LocalPair *pair, const Hierarchy *hierarchy, const char *prefix,
                          int kept_shifts, PartSolver *solver) {
    const Subdomain *rows = pair->rows;
    SolverDefaults defaults = {prefix, usual_preconditioner(hierarchy->dim, (double)rows->total),
                               pair->is_symmetric, hierarchy};
    *solver = (PartSolver){
        .hierarchy = hierarchy,
        .direct = {.pair = pair, .kept_shifts = kept_shifts},
        .sweeps.blocks = {pair, hierarchy->species, .unsymmetric = hierarchy->unsymmetric_species},
        .shifted = {.comm = rows->comm,
                    .pair = &solver->assembled,
                    .defaults = defaults,
                    .size = rows->owned,
                    .kept_shifts = kept_shifts},
        .is_direct = hierarchy->is_factorised};
    solver->factorises_mass =
        hierarchy->is_factorised && is_small(solver) && !has_solver_options("mass_");
    if (hierarchy->is_factorised)
        return DYNBC_OK;
    TRY(block_solver_create(rows, &solver->assembled, hierarchy, is_small(solver) ? 3 : 25,
                            &solver->block_solver));
    return solver->block_solver ? DYNBC_OK : shifted_create(&solver->shifted, &solver->is_direct);
}

void part_solver_destroy(PartSolver *solver) {
    direct_destroy(&solver->direct);
    shifted_destroy(&solver->shifted);
    block_solver_destroy(solver->block_solver);
    sweeps_destroy(&solver->sweeps);
    pair_destroy(&solver->assembled);
}
