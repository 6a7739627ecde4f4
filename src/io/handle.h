/* What the files that implement archive.h share. */
#ifndef DYNBC_IO_HANDLE_H
#define DYNBC_IO_HANDLE_H

#include <hdf5.h>

#include "base/comm.h"
#include "io/archive.h"

struct Archive {
    MPI_Comm comm;
    hid_t file;
    char *path;
    int scratch; /* the descriptor of the file in memory that is being created, or -1 */
    bool writable, sealed, failed;
    int cause; /* errno at the first failure */
    /* The calling program's way of reporting HDF5's errors, which is suspended meanwhile. */
    H5E_auto2_t reporter;
    void *reporter_data;
};

/* Readers need no agreement on who touches which block, so each rank reads for itself. */
static inline bool uses_mpi_io(const Archive *archive) {
    return archive->writable && comm_size(archive->comm) > 1;
}

/* Passes an HDF5 result through, noting if it is an error. */
hid_t checked(Archive *archive, hid_t result);

/* Collective: the failure, if any rank has noted one. */
Status archive_status(Archive *archive);

/* Closes any kind of identifier, unless it is invalid. */
void discard(Archive *archive, hid_t identifier);

/* A new copy. Texts are UTF-8, of variable length. */
hid_t type_for(Archive *archive, ItemType type);

#endif
