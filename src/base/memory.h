/* Allocation that fails on all ranks together. */
#ifndef DYNBC_BASE_MEMORY_H
#define DYNBC_BASE_MEMORY_H

#include <stddef.h>

#include "base/status.h"

/* Zeroed and aligned for any vector unit; NULL, with a message, if there is no memory. A count of
 * 0 is fine. Give it back with release(), not free(). */
void *allocate(int64_t count, size_t size);

/* NULL is allowed. */
void release(void *memory);

/* Collective. Points `pointer` at `count` new items; each rank may ask for another count. */
#define ALLOCATE(comm, pointer, count)                                                             \
    agree(comm, ((pointer) = allocate(count, sizeof *(pointer))) ? DYNBC_OK : DYNBC_FAILED)

#endif
