/* The preconditioners that a linear system gets unless the user chooses another. */
#ifndef DYNBC_LINALG_PRECONDITIONERS_H
#define DYNBC_LINALG_PRECONDITIONERS_H

#include <petscksp.h>

#include "base/status.h"

enum { MAX_LEVELS = 32 };

/* How one diagonal block is solved, and the levels of its multigrid. */
typedef struct {
    int dim;
    bool is_factorised; /* by linalg/direct; then it has no levels */
    int count;
    Mat interpolations[MAX_LEVELS]; /* the first leads to the unknowns themselves */
    int64_t coarsest_size;

    /* For sweeps and block multigrid alone; otherwise NULL. */
    const uint8_t *species;  /* of each of this rank's unknowns */
    bool factorises_species; /* each by itself, where their reactions are slow */
    uint64_t unsymmetric_species;
    Mat restrictions[MAX_LEVELS];
    PetscInt *nodes[MAX_LEVELS]; /* of a level's rows, where those of one node are adjacent */
} Hierarchy;

typedef enum {
    PRECONDITIONER_DIRECT,    /* each rank factorises the whole matrix */
    PRECONDITIONER_MULTIGRID, /* geometric down to the file's mesh, and algebraic below */
    PRECONDITIONER_JACOBI,    /* for mass matrices */
    PRECONDITIONER_SHELL,     /* the caller supplies it, and it is not symmetric */
} Preconditioner;

/* How a system is solved by default. */
typedef struct {
    const char *prefix; /* of the user's options that override this, or NULL */
    Preconditioner preconditioner;
    bool is_symmetric;
    const Hierarchy *hierarchy; /* for multigrid; or NULL */
} SolverDefaults;

/* Among PETSc's, for a heat equation with this many unknowns in `dim` dimensions. */
Preconditioner usual_preconditioner(int dim, double unknowns);

/* Local. Whether the user has options for PETSc's solvers with this prefix, which may be NULL. */
bool has_solver_options(const char *prefix);

/* Collective. */
Status use_preconditioner(PC pc, const SolverDefaults *defaults);

#endif
