/* What the files that implement archive.h share. */
#ifndef DYNBC_IO_HANDLE_H
#define DYNBC_IO_HANDLE_H

#include <hdf5.h>

#include "io/archive.h"

struct Archive {
    MPI_Comm comm;
    hid_t file;
    char *path;
    bool writable, sealed, failed;
    int cause; /* errno at the first failure */
    /* The calling program's way of reporting HDF5's errors, which is suspended meanwhile. */
    H5E_auto2_t reporter;
    void *reporter_data;
};

/* Passes an HDF5 result through, noting if it is an error. */
hid_t checked(Archive *archive, hid_t result);

/* Collective: the failure, if any rank has noted one. */
Status archive_status(Archive *archive);

/* Closes any kind of identifier, unless it is invalid. */
void discard(Archive *archive, hid_t identifier);

/* A new copy. Texts are UTF-8, of variable length. */
hid_t type_for(Archive *archive, ItemType type);

#endif
