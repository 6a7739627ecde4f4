/* Block Gauss-Seidel over the species of one component, each of which has factors of its own. While
 * their reactions are slow beside the shift, a sweep gains several digits, at about the cost of
 * solving for the species alone. All calls are collective, but for `sweeps_forget`. */
#ifndef DYNBC_LINALG_SPECIES_SWEEPS_H
#define DYNBC_LINALG_SPECIES_SWEEPS_H

#include "linalg/species_blocks.h"

typedef struct SweptSpecies SweptSpecies;

typedef struct {
    SpeciesBlocks blocks;  /* which the user sets up */
    SweptSpecies *species; /* NULL until the first sweep */
} SpeciesSweeps;

/* As a pencil's `solve`, to this relative error in each species. It leaves the right-hand side
 * unless it `has_solved`, and does not try where the couplings are too strong. */
Status sweeps_solve(SpeciesSweeps *sweeps, Weights weights, double tolerance, double *real,
                    double *imaginary, bool *has_solved);

/* After M or J has changed. */
void sweeps_forget(SpeciesSweeps *sweeps);

void sweeps_destroy(SpeciesSweeps *sweeps);

#endif
