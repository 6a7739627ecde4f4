/* The matrix pencil σM - J of a system M U' = F(U), where J is the Jacobian of F.
 *
 * M and J share one pattern, which is fixed once. They are block upper triangular: each block of
 * unknowns drives those before it. The last block holds prescribed values, and has no entries:
 * every member of the pencil is the identity there. */
#ifndef DYNBC_LINALG_PENCIL_H
#define DYNBC_LINALG_PENCIL_H

#include <complex.h>
#include <math.h>
#include <petscsystypes.h>

#include "base/bit_sets.h"
#include "base/comm.h"
#include "base/status.h"

typedef enum {
    BLOCK_COUPLED,    /* u, and all v that feel it */
    BLOCK_DRIVING,    /* v that evolves by itself */
    BLOCK_PRESCRIBED, /* v that is given */
    BLOCK_COUNT
} Block;

typedef struct {
    Block first, last;
} Blocks;

static const Blocks ALL_BLOCKS = {BLOCK_COUPLED, BLOCK_PRESCRIBED};
static const Blocks BULK_BLOCKS = {BLOCK_COUPLED, BLOCK_COUPLED};
static const Blocks BOUNDARY_BLOCKS = {BLOCK_DRIVING, BLOCK_PRESCRIBED};

enum { MAX_COMPONENTS = 64 };

/* The coupled block is itself block upper triangular, in the strongly connected components of the
 * graph of its species. Sets of components have a bit for each. */
typedef struct {
    int count;
    int64_t start[MAX_COMPONENTS + 1];  /* of each in the coupled block, on this rank */
    int64_t total[MAX_COMPONENTS];      /* on all ranks */
    uint64_t drivers[MAX_COMPONENTS];   /* the later ones in whose columns its rows have entries */
    uint64_t with_mass[MAX_COMPONENTS]; /* those of them in whose columns M has */
    uint64_t symmetric;                 /* those with a symmetric diagonal block */
    uint8_t *of_unknown;                /* in any block, ghosts included */
} Components;

/* A rank numbers its own unknowns block by block, and its ghosts after them. A vector holds the
 * former alone. */
typedef struct {
    MPI_Comm comm;
    int64_t start[BLOCK_COUNT + 1]; /* of each block, and of the ghosts */
    int64_t total[BLOCK_COUNT];     /* on all ranks */
    int64_t local;                  /* unknowns, with the ghosts */
    uint8_t *block;                 /* of each of those */
    Components components;
} Layout;

static inline Range range_of(const Layout *layout, Blocks blocks) {
    return (Range){layout->start[blocks.first],
                   layout->start[blocks.last + 1] - layout->start[blocks.first]};
}

static inline bool is_among(Blocks blocks, Block block) {
    return block >= blocks.first && block <= blocks.last;
}

/* The member mass M - stiffness J. */
typedef struct {
    double complex mass;
    double stiffness;
} Weights;

static const Weights MASS = {.mass = 1}, STIFFNESS = {.stiffness = 1};

/* Shifts that differ by rounding share a factorisation. */
static inline bool are_same_weights(Weights a, Weights b) {
    double complex apart = a.mass - b.mass;
    return a.stiffness == b.stiffness &&
           fabs(creal(apart)) + fabs(cimag(apart)) <= 1e-12 * fabs(creal(b.mass));
}

/* A dense part of M and J, by rows, whose columns are in one component. While the pattern is being
 * fixed, both are NULL. */
typedef struct {
    int row_count, column_count;
    const PetscInt *rows, *columns; /* this rank's numbers of the unknowns */
    const double *mass, *jacobian;
} Entries;

enum { MAX_ENTRIES_A_SIDE = 64 };

/* Of iterations, unless the user sets another. */
static const double KRYLOV_TOLERANCE = 1e-12;

typedef struct Pencil Pencil;

/* All are collective, but for `add`. */
typedef struct {
    /* The first pass from `begin` to `end` fixes the pattern. Each later one sets M and J anew. */
    Status (*begin)(Pencil *pencil);
    Status (*add)(Pencil *pencil, const Entries *entries);
    Status (*end)(Pencil *pencil);

    /* Optional. Adds to the `rows` of y a real member, applied to the `columns` of x. The two may
     * be one vector if those blocks differ. Prescribed rows stay as they are. */
    Status (*apply)(Pencil *pencil, Blocks rows, Blocks columns, Weights weights, const double *x,
                    double *y);

    /* With `apply`. Adds the diagonal of M to a vector. */
    Status (*add_mass_diagonal)(Pencil *pencil, double *diagonal);

    /* Solves in place with the member's rows and columns `blocks`. It is MASS, or has a stiffness
     * of 1. `imaginary` is NULL for a real member. An iteration may stop at `slack` times its
     * tolerance. If a member that may be singular is so, the solution is not finite. */
    Status (*solve)(Pencil *pencil, Blocks blocks, Weights weights, double slack, double *real,
                    double *imaginary);

    void (*destroy)(Pencil *pencil);
} PencilOps;

struct Pencil {
    const PencilOps *ops;
    const Layout *layout;
    bool has_pattern;
    bool is_direct;           /* solves are factorisations, not iterations */
    bool has_set_tolerance;   /* the user has asked iterations for one, whatever a scheme needs */
    double growth;            /* members with a smaller shift may be singular; the user sets it */
    int64_t block_iterations; /* of the block solvers, so far */
};

/* For a solve that may leave this relative error. */
static inline double slack_for(const Pencil *pencil, double error) {
    return pencil->has_set_tolerance ? 1 : fmax(1, error / KRYLOV_TOLERANCE);
}

#endif
