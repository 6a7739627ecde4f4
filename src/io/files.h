/* Plain file operations that lose nothing. All are local. */
#ifndef DYNBC_IO_FILES_H
#define DYNBC_IO_FILES_H

#include <limits.h>

#include "base/status.h"

/* Outputs' names are checked to leave room for all that is appended to them. */
typedef struct {
    char text[PATH_MAX];
} Path;

Path path_of(const char *format, ...) PRINTF_LIKE(1);
Path folder_of(const char *path);
const char *name_of(const char *path);

bool file_exists(const char *path);

/* Visits the paths of the files whose names start with `prefix`. */
void each_file(const char *folder, const char *prefix, void (*visit)(const char *, void *),
               void *context);

/* Whether a new file of this size fits the disk and the limit on file sizes. */
Status file_check_room(const char *path, double bytes);

/* Has the file system set the file's space aside, if it can. Then a full disk shows here, on one
 * rank, and not in a collective write, where MPI-IO may not report it. */
Status file_reserve(const char *path);

/* Makes a file with the content, and the holes, of an open one. */
Status file_copy_sparsely(int from, const char *path);

Status file_sync(const char *path);

/* Renames a finished draft. If `durably`, it survives even a crash of the node. */
Status file_replace(const char *draft, const char *path, bool durably);

Status file_append_text(const char *path, const char *text);

/* Replaces a file by the text, all at once. */
Status file_write_text(const char *path, const char *text);

/* NULL if it cannot be read. The caller frees it. */
char *file_read_text(const char *path);

#endif
