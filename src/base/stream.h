/* How a distributed array passes to or from a file: in pieces, so that no rank holds it all. */
#ifndef DYNBC_BASE_STREAM_H
#define DYNBC_BASE_STREAM_H

#include "base/status.h"

/* `transfer` writes or fills the items first .. first + count of the flattened array, each of 8
 * bytes. It is collective: all ranks call it equally often, with a count of 0 if they have nothing.
 * A writer passes every item exactly once, and finds its items unchanged. */
typedef struct {
    Status (*transfer)(void *context, int64_t first, int64_t count, void *items);
    void *context;
} Stream;

static inline Status stream_pass(const Stream *stream, int64_t first, int64_t count, void *items) {
    return stream->transfer(stream->context, first, count, items);
}

#endif
