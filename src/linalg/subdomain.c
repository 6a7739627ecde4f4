#include "linalg/subdomain.h"

#include "base/comm.h"
#include "base/memory.h"
#include "linalg/runtime.h"

Status subdomain_create(MPI_Comm comm, PetscInt owned, PetscInt local, Subdomain *subdomain) {
    *subdomain = (Subdomain){.comm = comm, .owned = owned, .local = local, .total = owned};
    if (comm_size(comm) > 1) {
        TRY_PETSC(PetscLayoutCreateFromSizes(comm, owned, PETSC_DECIDE, 1, &subdomain->owners));
        subdomain->first = subdomain->owners->rstart;
        subdomain->total = subdomain->owners->N;
    }
    TRY(ALLOCATE(comm, subdomain->order, local));
    return ALLOCATE(comm, subdomain->ghost_numbers, local - owned);
}

Status subdomains_create(MPI_Comm comm, Kinds kinds, PetscInt *place, Subdomain *subdomains) {
    PetscInt owned[UINT8_MAX + 1] = {0}, local[UINT8_MAX + 1] = {0};
    for (PetscInt i = 0; i < kinds.local; i++) {
        place[i] = local[kinds.kind[i]]++;
        owned[kinds.kind[i]] += i < kinds.owned;
    }
    for (int kind = 0; kind < kinds.count; kind++)
        TRY(subdomain_create(comm, owned[kind], local[kind], &subdomains[kind]));
    for (PetscInt i = kinds.local - 1; kinds.order && i >= 0; i--) {
        int kind = kinds.kind[kinds.order[i]];
        subdomains[kind].order[--local[kind]] = place[kinds.order[i]];
    }
    return DYNBC_OK;
}

Status subdomain_link_ghosts(Subdomain *subdomain) {
    if (comm_size(subdomain->comm) == 1)
        return DYNBC_OK;
    TRY_PETSC(PetscSFCreate(subdomain->comm, &subdomain->ghosts));
    return PETSC(PetscSFSetGraphLayout(subdomain->ghosts, subdomain->owners,
                                       subdomain->local - subdomain->owned, NULL, PETSC_COPY_VALUES,
                                       subdomain->ghost_numbers));
}

void subdomain_destroy(Subdomain *subdomain) {
    PetscLayoutDestroy(&subdomain->owners);
    PetscSFDestroy(&subdomain->ghosts);
    release(subdomain->ghost_numbers);
    release(subdomain->order);
}

Status subdomain_update_ghosts(const Subdomain *subdomain, const double *owned, double *ghosts) {
    PetscSF sf = subdomain->ghosts;
    return !sf ? DYNBC_OK
               : PETSC(PetscSFBcastBegin(sf, MPI_DOUBLE, owned, ghosts, MPI_REPLACE) ||
                       PetscSFBcastEnd(sf, MPI_DOUBLE, owned, ghosts, MPI_REPLACE));
}

Status subdomain_add_ghosts(const Subdomain *subdomain, const double *ghosts, double *owned) {
    PetscSF sf = subdomain->ghosts;
    return !sf ? DYNBC_OK
               : PETSC(PetscSFReduceBegin(sf, MPI_DOUBLE, ghosts, owned, MPI_SUM) ||
                       PetscSFReduceEnd(sf, MPI_DOUBLE, ghosts, owned, MPI_SUM));
}
