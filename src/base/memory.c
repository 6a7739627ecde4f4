#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/text.h"

/* Large blocks are mapped: they come zeroed, and on huge pages, which take a third of the time to
 * fault in and spare the strided passes of a transform most of their TLB misses. */
enum { ALIGNMENT = 64, MAPPED_FROM = 4 << 20 };

/* Stands ALIGNMENT bytes before what the caller gets. */
typedef struct {
    size_t bytes;
} Header;

static void *zeroed_block(size_t bytes) {
    void *block = NULL;
    if (bytes < MAPPED_FROM)
        return posix_memalign(&block, ALIGNMENT, bytes) ? NULL : memset(block, 0, bytes);
    block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED)
        return NULL;
    madvise(block, bytes, MADV_HUGEPAGE);
    return block;
}

void *allocate(int64_t count, size_t size) {
    size_t bytes = 0;
    bool fits = count >= 0 && !__builtin_mul_overflow((size_t)count, size, &bytes) &&
                !__builtin_add_overflow(bytes, (size_t)ALIGNMENT, &bytes);
    Header *header = fits ? zeroed_block(bytes) : NULL;
    if (!header) {
        set_message("out of memory: a rank could not allocate %s; ask for more memory, or spread "
                    "the job over more nodes",
                    format_bytes((double)count * (double)size).text);
        return NULL;
    }
    header->bytes = bytes;
    return (char *)header + ALIGNMENT;
}

void release(void *memory) {
    if (!memory)
        return;
    Header *header = (Header *)((char *)memory - ALIGNMENT);
    if (header->bytes < MAPPED_FROM)
        free(header);
    else
        munmap(header, header->bytes);
}
