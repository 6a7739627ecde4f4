#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/text.h"

/* Large blocks are mapped: they come zeroed, and on huge pages, which take a third of the time to
 * fault in and spare the strided passes of a transform most of their TLB misses. */
enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20, MAPPED_FROM = HUGE_PAGE / 4 * 3 };
enum { LARGEST_PAGE = 64 << 10 }; /* of the ordinary ones, on any processor */

/* Stands ALIGNMENT bytes before what the caller gets. */
typedef struct {
    size_t bytes;
} Header;

static size_t round_up(size_t bytes, size_t unit) {
    return (bytes + unit - 1) / unit * unit;
}

/* The last huge page must be worth its memory too. */
static size_t mapped_length(size_t bytes) {
    return round_up(bytes, bytes % HUGE_PAGE < MAPPED_FROM ? LARGEST_PAGE : HUGE_PAGE);
}

/* One huge page more is mapped, and trimmed to where whole ones start. */
static void *zeroed_block(size_t bytes) {
    void *block = NULL;
    if (bytes < MAPPED_FROM)
        return posix_memalign(&block, ALIGNMENT, bytes) ? NULL : memset(block, 0, bytes);
    size_t length = mapped_length(bytes);
    char *mapped =
        mmap(NULL, length + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED)
        return NULL;
    size_t head = round_up((uintptr_t)mapped, HUGE_PAGE) - (uintptr_t)mapped;
    if (head > 0)
        munmap(mapped, head);
    munmap(mapped + head + length, HUGE_PAGE - head);
    madvise(mapped + head, length, MADV_HUGEPAGE);
    return mapped + head;
}

void *allocate(int64_t count, size_t size) {
    size_t bytes = 0;
    bool fits =
        count >= 0 && !__builtin_mul_overflow((size_t)count, size, &bytes) && bytes < SIZE_MAX / 2;
    bytes = ALIGNMENT + (bytes > 0 ? bytes : 1); /* no pointer past the end of a block */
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
        munmap(header, mapped_length(header->bytes));
}
