/* The unknowns of a distributed vector that this rank's elements touch: its own, and then ghosts
 * of other ranks'. */
#ifndef DYNBC_LINALG_SUBDOMAIN_H
#define DYNBC_LINALG_SUBDOMAIN_H

#include <petscsf.h>

#include "base/status.h"

typedef struct {
    MPI_Comm comm;
    PetscInt owned, local;
    PetscInt first, total;   /* of the numbers over all ranks */
    PetscLayout owners;      /* of those; NULL on one rank, which needs no PETSc */
    PetscSF ghosts;          /* from the owners to the ghosts; likewise */
    PetscInt *ghost_numbers; /* for the user to set */
    PetscInt *order;         /* likewise: all local ones, as a factorisation eliminates them */
} Subdomain;

/* Collective, like all but `subdomain_number`. The ghosts' numbers are set between the first two
 * calls. subdomain_destroy follows even a failure. */
Status subdomain_create(MPI_Comm comm, PetscInt owned, PetscInt local, Subdomain *subdomain);
Status subdomain_link_ghosts(Subdomain *subdomain);
void subdomain_destroy(Subdomain *subdomain);

/* This rank's unknowns, each of which is of one of `count` kinds. */
typedef struct {
    PetscInt owned, local;
    int count;
    const uint8_t *kind;
    const PetscInt *order; /* or NULL */
} Kinds;

/* As subdomain_create, for each kind, and with its order. Sets each unknown's place in its own. */
Status subdomains_create(MPI_Comm comm, Kinds kinds, PetscInt *place, Subdomain *subdomains);

/* Over all ranks. */
static inline PetscInt subdomain_number(const Subdomain *subdomain, PetscInt unknown) {
    return unknown < subdomain->owned ? subdomain->first + unknown
                                      : subdomain->ghost_numbers[unknown - subdomain->owned];
}

/* The first gives the ghosts their owners' values, and the second adds the ghosts to those. */
Status subdomain_update_ghosts(const Subdomain *subdomain, const double *owned, double *ghosts);
Status subdomain_add_ghosts(const Subdomain *subdomain, const double *ghosts, double *owned);

#endif
