/* An open HDF5 file. This is all that the rest of the program knows of HDF5.
 *
 * A file is laid out by one rank alone, with all of its datasets at their full size. Ranks then
 * open it together and only fill in data, so no crash can leave its structure half changed.
 *
 * Calls that return nothing remember a failure, which `archive_close` reports. */
#ifndef DYNBC_IO_ARCHIVE_H
#define DYNBC_IO_ARCHIVE_H

#include "base/stream.h"

typedef struct Archive Archive;

typedef enum { ITEM_REAL, ITEM_INTEGER, ITEM_TEXT } ItemType; /* double, int64_t, char * */

enum { MOST_AXES = 4 };

/* Local. In a `sealed` file, checksums cover the attributes too, but h5py shows texts as bytes. */
Status archive_create(const char *path, bool sealed, Archive **archive);

/* Open MPI 4 overruns a buffer if several ranks open a longer path. */
enum { LONGEST_SHARED_PATH = 238 };
Status archive_check_path(MPI_Comm comm, const char *path);

/* Collective, as is every later call on the archive. */
Status archive_open(MPI_Comm comm, const char *path, bool writable, Archive **archive);
Status archive_sync(Archive *archive);

/* Returns `status` if that is a failure, so that it can end a chain of calls. NULL is allowed. */
Status archive_close(Archive *archive, Status status);

/* Root attributes. A number may be set again. What is missing reads as 0 or NULL. */
void archive_set_real(Archive *archive, const char *name, double value);
void archive_set_integer(Archive *archive, const char *name, int64_t value);
void archive_set_text(Archive *archive, const char *name, const char *text);
int64_t archive_integer(Archive *archive, const char *name);
char *archive_text(Archive *archive, const char *name); /* the caller frees it */

/* Only in a file being created. Groups in a name are made as needed. */
void archive_define(Archive *archive, const char *name, ItemType type, int rank,
                    const int64_t *extent);
void archive_put_column(Archive *archive, const char *name, ItemType type, int64_t count,
                        const void *items);

/* A dataset that shows `whole`[row] and takes no space. */
void archive_define_view(Archive *archive, const char *name, const char *whole, int64_t row);

/* The number of items in a dataset, or -1 if there is none. */
int64_t archive_count(Archive *archive, const char *name);

/* On one rank only. Texts are the caller's to free. */
void archive_get_column(Archive *archive, const char *name, ItemType type, void *items);

/* A dataset from the item `offset` on, as one end of a stream. */
typedef struct {
    Archive *archive;
    const char *name;
    int64_t offset;
    uint64_t *checksum; /* if it is not NULL, gains that of the items which this rank passes */
} Port;

Stream writer_to(Port *port);
Stream reader_from(Port *port);

#endif
