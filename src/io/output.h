/* A job's claim on its result's name. The result grows under another name and takes this one when
 * it is complete. Only rank 0 touches the file system; the calls are collective. */
#ifndef DYNBC_IO_OUTPUT_H
#define DYNBC_IO_OUTPUT_H

#include "io/files.h"

typedef struct {
    MPI_Comm comm;
    Path path, partial, checkpoint, lock;
    int lock_descriptor;
} Output;

/* Refuses a name that cannot be written, is another job's, or is a file but no result of ours.
 * `output_release` follows only a success. */
Status output_claim(MPI_Comm comm, const char *path, Output *output);
void output_release(Output *output);

/* Gives the partial file the result's name, and then drops the checkpoint. */
Status output_publish(const Output *output);

#endif
