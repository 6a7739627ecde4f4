/* GMRES works on B A x = B b, where B is a V-cycle. Its residual is then close to the error, in the
 * units of the unknowns, whatever the scale of the equations. In its norm each species counts
 * relative to its own size in the solution, which B b estimates. */
#include "linalg/block_solver.h"

#include <string.h>

#include "base/cmplx.h"
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/runtime.h"

/* out <- sign B (b - A x), for the solver's right-hand side. */
static void find_correction(BlockSolver *solver, const double complex *x, double sign,
                            double complex *out) {
    memcpy(out, x, (size_t)solver->gmres.size * sizeof *x);
    if (solver->status == DYNBC_OK)
        solver->status =
            multigrid_cycle(&solver->multigrid, solver->member, solver->right_side, out);
    for (int64_t i = 0; i < solver->gmres.size; i++)
        out[i] = sign * (out[i] - x[i]);
}

static void apply(void *context, const double complex *in, double complex *out) {
    find_correction(context, in, -1, out);
}

/* Raises each species' size to its largest entry; to infinity if one is not finite. */
static void measure(const BlockSolver *solver, const double complex *x, double *sizes) {
    const uint8_t *species = solver->species;
    for (int64_t i = 0; i < solver->gmres.size; i++) {
        double size = fabs(creal(x[i])) + fabs(cimag(x[i]));
        if (!(size <= sizes[species[i]]))
            sizes[species[i]] = isnan(size) ? INFINITY : size;
    }
    comm_max(solver->gmres.comm, sizes, MAX_COMPONENTS);
}

/* A species that is 0 so far counts like the smallest of the others. */
static void set_weights(BlockSolver *solver, const double *sizes) {
    const double least_size = 1e-290;
    double smallest = INFINITY, weights[MAX_COMPONENTS];
    for (int i = 0; i < MAX_COMPONENTS; i++)
        smallest = sizes[i] > 0 && sizes[i] < smallest ? sizes[i] : smallest;
    for (int i = 0; i < MAX_COMPONENTS; i++)
        weights[i] = 1 / fmax(fmax(sizes[i], smallest), least_size);
    for (int64_t i = 0; i < solver->gmres.size; i++)
        solver->weights[i] = weights[solver->species[i]];
}

/* Whether the solution is about as large as was estimated: in all species, or only in some. If it
 * is not, as after a V-cycle that diverges, the goal was too easy. */
static bool bears_out(const BlockSolver *solver, const double *estimates, bool in_all) {
    double sizes[MAX_COMPONENTS] = {0};
    int kept = 0, lost = 0;
    measure(solver, solver->solution, sizes);
    for (int i = 0; i < MAX_COMPONENTS; i++) {
        kept += estimates[i] > 0 && sizes[i] >= 1e-3 * estimates[i];
        lost += sizes[i] < 1e-3 * estimates[i];
    }
    return isfinite(vector_largest(MAX_COMPONENTS, sizes)) && (in_all ? lost == 0 : kept > 0);
}

static bool iterate(BlockSolver *solver, double tolerance, const double *real,
                    const double *imaginary) {
    const Gmres *gmres = &solver->gmres;
    double complex *right_side = solver->right_side;
    double last_left = INFINITY;
    int easy_goals = 0;
    for (int restart = 0; restart < solver->max_restarts && solver->status == DYNBC_OK; restart++) {
        for (int64_t i = 0; i < gmres->size; i++)
            right_side[i] = CMPLX(real[i], imaginary ? imaginary[i] : 0);
        find_correction(solver, solver->solution, 1, solver->correction);
        double sizes[MAX_COMPONENTS] = {0};
        measure(solver, solver->solution, sizes);
        measure(solver, solver->correction, sizes);
        if (!isfinite(vector_largest(MAX_COMPONENTS, sizes)))
            return false;
        set_weights(solver, sizes);
        double left = gmres_norm(gmres, solver->correction);
        double whole = fmax(left, gmres_norm(gmres, solver->solution));
        if (left <= tolerance * whole)
            return true;
        if (restart > 2 && left / whole > 0.5 * last_left)
            return false;
        last_left = left / whole;
        memset(right_side, 0, (size_t)gmres->size * sizeof *right_side);
        int count = gmres_cycle(gmres, solver->correction, tolerance * whole);
        solver->iterations += count;
        vector_add(2 * gmres->size, 1, (const double *)gmres->basis, (double *)solver->solution);
        if (count < gmres->max_iterations && bears_out(solver, sizes, easy_goals++ < 2))
            return true;
    }
    return false;
}

Status block_solve(BlockSolver *solver, Weights weights, double tolerance, double *real,
                   double *imaginary, bool *has_converged) {
    solver->member = weights;
    memset(solver->solution, 0, (size_t)solver->gmres.size * sizeof *solver->solution);
    solver->iterations = 0;
    solver->status = DYNBC_OK;
    *has_converged = iterate(solver, tolerance, real, imaginary);
    TRY(solver->status);
    for (int64_t i = 0; *has_converged && i < solver->gmres.size; i++) {
        real[i] = creal(solver->solution[i]);
        if (imaginary)
            imaginary[i] = cimag(solver->solution[i]);
    }
    if (!solver->reports)
        return DYNBC_OK;
    return PETSC(PetscPrintf(solver->gmres.comm, "Block multigrid %s, iterations %d\n",
                             *has_converged ? "converged" : "did not converge",
                             solver->iterations));
}

static Status read_options(BlockSolver *solver) {
    PetscBool reports = PETSC_FALSE;
    TRY_PETSC(PetscOptionsGetReal(NULL, NULL, "-ksp_rtol", &solver->tolerance, NULL) ||
              PetscOptionsHasName(NULL, NULL, "-ksp_converged_reason", &reports));
    solver->reports = reports;
    return solver->tolerance >= 0 && solver->tolerance < 1
               ? DYNBC_OK
               : FAIL("-ksp_rtol must be from 0 to below 1");
}

Status block_solver_create(const Subdomain *rows, const MatrixPair *pair,
                           const Hierarchy *hierarchy, int max_restarts, BlockSolver **solver) {
    PetscBool is_chosen = PETSC_FALSE;
    if (!hierarchy->species || hierarchy->count == 0)
        return DYNBC_OK;
    TRY_PETSC(PetscOptionsHasName(NULL, NULL, "-pc_type", &is_chosen));
    if (is_chosen)
        return DYNBC_OK;
    MPI_Comm comm = rows->comm;
    PetscInt size = rows->owned;
    TRY(ALLOCATE(comm, *solver, 1));
    BlockSolver *self = *solver;
    self->multigrid.pair = pair;
    self->multigrid.hierarchy = hierarchy;
    self->species = hierarchy->species;
    self->tolerance = KRYLOV_TOLERANCE;
    self->max_restarts = max_restarts;
    TRY(ALLOCATE(comm, self->weights, size));
    TRY(ALLOCATE(comm, self->right_side, size));
    TRY(ALLOCATE(comm, self->solution, size));
    TRY(ALLOCATE(comm, self->correction, size));
    self->gmres = (Gmres){comm,           size,           size, self->weights, GMRES_MAX_ITERATIONS,
                          .apply = apply, .context = self};
    TRY(ALLOCATE(comm, self->gmres.basis, (int64_t)size * (GMRES_MAX_ITERATIONS + 1)));
    return blame_options(read_options(self));
}

void block_solver_destroy(BlockSolver *solver) {
    if (!solver)
        return;
    multigrid_destroy(&solver->multigrid);
    release(solver->right_side);
    release(solver->weights);
    release(solver->solution);
    release(solver->correction);
    release(solver->gmres.basis);
    release(solver);
}
