/* Refuses the meshes on which finite elements would give nonsense. All local. */
#ifndef DYNBC_DOMAIN_MESH_SOUNDNESS_H
#define DYNBC_DOMAIN_MESH_SOUNDNESS_H

#include "domain/mesh/gmsh.h"

/* No cell is flat or inverted, and triangles lie in a plane z = constant. */
Status check_cells(const GmshFile *file);

/* Two cells with a common facet lie on either side of it. */
Status check_neighbours(const GmshFile *file, int64_t first, int64_t second);

/* Of the straight cell. */
double cell_jacobian(const GmshFile *file, const GmshElement *cell);

#endif
