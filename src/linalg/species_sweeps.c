/* Each species solves for what is left of its right-hand side, and passes the effect of that change
 * on to the others, unless it is negligible there. So the changes fall to any size, however many
 * digits a single solve loses, and a species that is accurate is skipped. The sweeps go back and
 * forth, which takes what enters a chain at either end to the other at once. */
#include "linalg/species_sweeps.h"

#include "base/memory.h"
#include "base/vector.h"
#include "linalg/direct/direct_solver.h"

struct SweptSpecies {
    DirectSolver solver;
    double *solution[2], *left[2]; /* real and imaginary parts */
    double size;                   /* of the solution */
    double expected;               /* the change that what is left will make, by the couplings */
    double surprise; /* the most by which a change has exceeded that, as where the species grows */
};

/* The most that a change of the second species changes the first, if only its mass resists. */
static double influence(const SpeciesBlocks *blocks, Weights weights, int on, int of) {
    const BlockSize *size = &blocks->sizes[on * blocks->count + of];
    return size->mass + size->jacobian * weights.stiffness / cabs(weights.mass);
}

/* The influences bound Jacobi's iteration. Their spectral radius is below a number if that less
 * them is an M-matrix, whose pivots are all positive. The species' units do not matter to that. */
static bool converge_fast(const SpeciesBlocks *blocks, Weights weights) {
    const double largest_radius = 0.5;
    int count = blocks->count;
    double matrix[MAX_COMPONENTS][MAX_COMPONENTS];
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            matrix[i][j] = i == j ? largest_radius : -influence(blocks, weights, i, j);
    for (int k = 0; k < count; k++) {
        if (!(matrix[k][k] > 0))
            return false;
        for (int i = k + 1; i < count; i++)
            vector_add(count, -matrix[i][k] / matrix[k][k], matrix[k], matrix[i]);
    }
    return true;
}

static Status create_species(SpeciesSweeps *self) {
    const SpeciesBlocks *blocks = &self->blocks;
    MPI_Comm comm = blocks->whole->rows->comm;
    TRY(ALLOCATE(comm, self->species, blocks->count));
    for (int k = 0; k < blocks->count; k++) {
        SweptSpecies *species = &self->species[k];
        species->solver =
            (DirectSolver){.pair = &blocks->pairs[k * blocks->count + k], .kept_shifts = 1};
        for (int part = 0; part < 2; part++) {
            TRY(ALLOCATE(comm, species->solution[part], blocks->subdomains[k].owned));
            TRY(ALLOCATE(comm, species->left[part], blocks->subdomains[k].owned));
        }
    }
    return DYNBC_OK;
}

typedef struct {
    const SpeciesBlocks *blocks;
    SweptSpecies *species;
    Weights weights;
    int parts; /* 2 for a complex member */
    double tolerance;
} Solve;

static void start(const Solve *solve, double *const right_side[2]) {
    const SpeciesBlocks *blocks = solve->blocks;
    for (int part = 0; part < solve->parts; part++)
        for (PetscInt i = 0; i < blocks->whole->rows->owned; i++)
            solve->species[blocks->kind[i]].left[part][blocks->place[i]] = right_side[part][i];
    for (int k = 0; k < blocks->count; k++) {
        SweptSpecies *species = &solve->species[k];
        for (int part = 0; part < solve->parts; part++)
            vector_clear(blocks->subdomains[k].owned, species->solution[part]);
        species->size = 0;
        species->expected = INFINITY;
        species->surprise = 1;
    }
}

static Status pass_on(const Solve *solve, int from, double change) {
    const SpeciesBlocks *blocks = solve->blocks;
    const SweptSpecies *source = &solve->species[from];
    for (int to = 0; to < blocks->count; to++) {
        SweptSpecies *target = &solve->species[to];
        double effect = change * influence(blocks, solve->weights, to, from);
        if (to == from || !(effect * target->surprise > solve->tolerance * target->size))
            continue;
        target->expected += effect;
        TRY(local_pair_subtract(&blocks->pairs[to * blocks->count + from], solve->weights,
                                source->left[0], source->left[1], target->left[0],
                                solve->parts == 2 ? target->left[1] : NULL));
    }
    return DYNBC_OK;
}

static Status relax(const Solve *solve, int which) {
    SweptSpecies *species = &solve->species[which];
    const Subdomain *own = &solve->blocks->subdomains[which];
    TRY(direct_solve(&species->solver, solve->weights, species->left[0],
                     solve->parts == 2 ? species->left[1] : NULL));
    enum { CHANGE, SIZE };
    double largest[2] = {0, 0};
    for (int part = 0; part < solve->parts; part++) {
        vector_add(own->owned, 1, species->left[part], species->solution[part]);
        largest[CHANGE] = fmax(largest[CHANGE], vector_largest(own->owned, species->left[part]));
        largest[SIZE] = fmax(largest[SIZE], vector_largest(own->owned, species->solution[part]));
    }
    comm_max(own->comm, largest, 2);
    species->size = largest[SIZE];
    species->surprise = fmax(species->surprise, largest[CHANGE] / species->expected);
    species->expected = 0;
    TRY(pass_on(solve, which, largest[CHANGE]));
    for (int part = 0; part < solve->parts; part++)
        vector_clear(own->owned, species->left[part]);
    return DYNBC_OK;
}

static Status iterate(const Solve *solve, bool *has_converged) {
    enum { MAX_SWEEPS = 80 };
    int count = solve->blocks->count;
    for (int sweep = 0; sweep < MAX_SWEEPS && !*has_converged; sweep++) {
        for (int turn = 0; turn < count; turn++) {
            int which = sweep % 2 == 0 ? turn : count - 1 - turn;
            if (solve->species[which].expected > 0)
                TRY(relax(solve, which));
            if (isinf(solve->species[which].size))
                return DYNBC_OK;
        }
        *has_converged = true;
        for (int k = 0; k < count; k++)
            *has_converged &= solve->species[k].expected == 0;
    }
    return DYNBC_OK;
}

Status sweeps_solve(SpeciesSweeps *sweeps, Weights weights, double tolerance, double *real,
                    double *imaginary, bool *has_solved) {
    const int effects_left_out = 3; /* about, for each species */
    SpeciesBlocks *blocks = &sweeps->blocks;
    *has_solved = false;
    TRY(species_blocks_measure(blocks));
    if (!converge_fast(blocks, weights))
        return DYNBC_OK;
    TRY(species_blocks_copy(blocks));
    if (!sweeps->species)
        TRY(create_species(sweeps));
    double *const x[2] = {real, imaginary};
    Solve solve = {blocks, sweeps->species, weights, .parts = imaginary ? 2 : 1,
                   .tolerance = tolerance / effects_left_out};
    start(&solve, x);
    TRY(iterate(&solve, has_solved));
    for (int part = 0; *has_solved && part < solve.parts; part++)
        for (PetscInt i = 0; i < blocks->whole->rows->owned; i++)
            x[part][i] = solve.species[blocks->kind[i]].solution[part][blocks->place[i]];
    return DYNBC_OK;
}

void sweeps_forget(SpeciesSweeps *sweeps) {
    species_blocks_forget(&sweeps->blocks);
    for (int k = 0; sweeps->species && k < sweeps->blocks.count; k++)
        direct_forget(&sweeps->species[k].solver);
}

void sweeps_destroy(SpeciesSweeps *sweeps) {
    for (int k = 0; sweeps->species && k < sweeps->blocks.count; k++) {
        direct_destroy(&sweeps->species[k].solver);
        for (int part = 0; part < 2; part++) {
            release(sweeps->species[k].solution[part]);
            release(sweeps->species[k].left[part]);
        }
    }
    release(sweeps->species);
    species_blocks_destroy(&sweeps->blocks);
}
