/* Finite elements on a Gmsh mesh, through PETSc. */
#ifndef DYNBC_DOMAIN_MESH_MESH_H
#define DYNBC_DOMAIN_MESH_MESH_H

#include "domain/domain.h"

extern const DomainOps mesh_ops;

/* Ends PETSc, if a mesh started it. */
void mesh_finalize(void);

#endif
