/* The block triangular form of the equations of named species: those that feel each other, however
 * indirectly, are one component of the pencil (Duff and Reid, ACM Trans. Math. Softw. 4, 1978). */
#ifndef DYNBC_FEM_COMPONENTS_H
#define DYNBC_FEM_COMPONENTS_H

#include "fem/equations.h"
#include "fem/kernel.h"

/* Collective. Sets the layout's components, and renumbers the coupled unknowns by them, in the
 * equations too. Within a component they stay in the order of their nodes. */
Status find_components(const Kernel *kernel, Unknowns *unknowns, Equations *equations);

#endif
