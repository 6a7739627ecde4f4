/* The attributes that mark a file as ours, and say which problem it belongs to. */
#ifndef DYNBC_IO_STAMP_H
#define DYNBC_IO_STAMP_H

#include "io/archive.h"
#include "problem/problem.h"

enum { FORMAT_VERSION = 1 };

typedef enum { KIND_FOREIGN, KIND_RUN, KIND_STUDY, KIND_BENCH, KIND_CHECKPOINT, KIND_COUNT } Kind;

/* Local. Creates a stamped archive, if there is room for it and `data_bytes` of datasets. */
Status stamp_create(const char *path, Kind kind, const Problem *problem, int ranks,
                    double data_bytes, Archive **archive);

typedef struct {
    Kind kind; /* foreign also if the file is missing or unreadable */
    int64_t format_version;
    char *identity; /* of its problem; the caller frees it. Not NULL unless the file is foreign */
} Stamp;

/* Local. */
Stamp stamp_read(const char *path);

/* Local. Whether the file is of this kind and this problem, apart from the keys `ignored`. */
bool stamp_matches(const char *path, Kind kind, const Problem *problem, const char *const *ignored);

#endif
