/* The library as a whole. */
#include "domain/mesh/mesh.h"

const char *dynbc_version(void) {
    return DYNBC_VERSION;
}

void dynbc_finalize(void) {
    mesh_finalize();
}
