#include "domain/mesh/linear.h"

#include <float.h>

#include "base/comm.h"
#include "base/memory.h"
#include "domain/mesh/runtime.h"

static const double TOLERANCE = 1e-12, LOOSEST_TOLERANCE = 0.1;
enum { MOST_ITERATIONS = 10000 };

Method usual_method(int dim, double unknowns) {
    const double most_to_factorise[] = {[1] = INFINITY, [2] = 5e4, [3] = 1e4};
    return unknowns <= most_to_factorise[dim] ? METHOD_CHOLESKY : METHOD_MULTIGRID;
}

/* Pivots are as small as the mesh is in its units, so only 0 is too small. */
static Status use_cholesky(PC pc) {
    TRY_PETSC(PCSetType(pc, PCCHOLESKY));
    TRY_PETSC(PCFactorSetMatOrderingType(pc, MATORDERINGND));
    return PETSC(PCFactorSetZeroPivot(pc, 0));
}

static Status use_redundant_cholesky(PC pc) {
    KSP own = NULL;
    TRY_PETSC(PCSetType(pc, PCREDUNDANT));
    TRY_PETSC(PCRedundantGetKSP(pc, &own));
    TRY_PETSC(KSPGetPC(own, &pc));
    return use_cholesky(pc);
}

static Status use_multigrid(PC pc) {
#ifdef PETSC_HAVE_HYPRE
    return PETSC(PCSetType(pc, PCHYPRE));
#else
    return PETSC(PCSetType(pc, PCGAMG));
#endif
}

static Status use_method(MPI_Comm comm, PC pc, Method method) {
    switch (method) {
    case METHOD_CHOLESKY:
        return comm_size(comm) == 1 ? use_cholesky(pc) : use_redundant_cholesky(pc);
    case METHOD_MUMPS:
        TRY_PETSC(PCSetType(pc, PCCHOLESKY));
        return PETSC(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
    case METHOD_MULTIGRID:
        return use_multigrid(pc);
    case METHOD_JACOBI:
        return PETSC(PCSetType(pc, PCJACOBI));
    default:
        return PETSC(PCSetType(pc, PCSHELL));
    }
}

/* The Krylov method follows the preconditioner, also one that the user chose: applying that once
 * would pass for a solution. */
static Status configure(MPI_Comm comm, const char *prefix, Method method, Linear *linear) {
    PC pc = NULL;
    char chosen[64] = "";
    PetscBool is_chosen = PETSC_FALSE, is_direct = PETSC_FALSE;
    TRY_PETSC(KSPGetPC(linear->ksp, &pc));
    TRY_PETSC(PetscOptionsGetString(NULL, prefix, "-pc_type", chosen, sizeof chosen, &is_chosen));
    TRY(is_chosen ? PETSC(PCSetType(pc, chosen)) : use_method(comm, pc, method));
    TRY_PETSC(PetscObjectTypeCompareAny((PetscObject)pc, &is_direct, PCCHOLESKY, PCLU, ""));
    if (is_direct)
        TRY_PETSC(PCFactorSetZeroPivot(pc, 0));
    linear->is_direct = is_direct || (!is_chosen && method == METHOD_CHOLESKY);
    TRY_PETSC(KSPSetType(linear->ksp, linear->is_direct        ? KSPPREONLY
                                      : method == METHOD_GMRES ? KSPGMRES
                                                               : KSPCG));
    TRY_PETSC(KSPSetTolerances(linear->ksp, TOLERANCE, 0, PETSC_DEFAULT, MOST_ITERATIONS));
    TRY_PETSC(KSPSetFromOptions(linear->ksp));
    return PETSC(KSPGetTolerances(linear->ksp, &linear->tolerance, NULL, NULL, NULL));
}

Status linear_create(MPI_Comm comm, const char *prefix, Method method, int dim, int64_t size,
                     Linear *linear) {
    (void)dim;
    linear->size = (PetscInt)size;
    TRY(ALLOCATE(comm, linear->right_side, size));
    TRY(lenders_create(comm, linear->size, &linear->lenders));
    TRY_PETSC(KSPCreate(comm, &linear->ksp));
    TRY_PETSC(KSPSetOptionsPrefix(linear->ksp, prefix));
    return blame_options(configure(comm, prefix, method, linear));
}

void linear_destroy(Linear *linear) {
    KSPDestroy(&linear->ksp);
    MatDestroy(&linear->matrix);
    lenders_destroy(&linear->lenders);
    release(linear->right_side);
}

Status linear_set_matrix(Linear *linear, Mat matrix) {
    if (linear->matrix) {
        Status status = PETSC(MatCopy(matrix, linear->matrix, SAME_NONZERO_PATTERN));
        MatDestroy(&matrix);
        TRY(status);
    } else {
        linear->matrix = matrix;
    }
    TRY_PETSC(KSPSetOperators(linear->ksp, linear->matrix, linear->matrix));
    return agree(PetscObjectComm((PetscObject)linear->ksp), PETSC(KSPSetUp(linear->ksp)));
}

double greatest_magnitude(MPI_Comm comm, const double *x, int64_t count) {
    double greatest = 0;
    for (int64_t i = 0; i < count; i++)
        if (!(fabs(x[i]) <= greatest))
            greatest = isnan(x[i]) ? INFINITY : fabs(x[i]);
    comm_max(comm, &greatest, 1);
    return greatest;
}

static void multiply(const double *in, int64_t count, double factor, double *out) {
    for (int64_t i = 0; i < count; i++)
        out[i] = factor * in[i];
}

static Status run(Linear *linear, double slack, double *x, KSPConvergedReason *reason) {
    double tolerance = fmax(linear->tolerance, fmin(slack * linear->tolerance, LOOSEST_TOLERANCE));
    TRY_PETSC(
        KSPSetTolerances(linear->ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    TRY(lend(&linear->lenders, linear->right_side, x));
    TRY_PETSC(KSPSolve(linear->ksp, linear->lenders.in, linear->lenders.out));
    TRY(take_back(&linear->lenders));
    return PETSC(KSPGetConvergedReason(linear->ksp, reason));
}

Status linear_solve(Linear *linear, double slack, bool may_be_singular, double *x) {
    /* An iteration squares its entries, so it gets them near 1. */
    MPI_Comm comm = PetscObjectComm((PetscObject)linear->ksp);
    double scale = linear->is_direct ? 1 : greatest_magnitude(comm, x, linear->size);
    if (scale < DBL_MIN || isinf(scale)) {
        multiply(x, linear->size, isinf(scale) ? NAN : 0, x);
        return DYNBC_OK;
    }
    multiply(x, linear->size, 1 / scale, linear->right_side);
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    TRY(run(linear, slack, x, &reason));
    if (reason < 0 && reason != KSP_DIVERGED_NANORINF && !may_be_singular)
        return FAIL("a linear solver stopped with PETSc's reason %s; try other PETSc options, such "
                    "as -pc_type cholesky",
                    KSPConvergedReasons[reason]);
    multiply(x, linear->size, reason < 0 ? NAN : scale, x);
    return DYNBC_OK;
}
