#include "transform/wisdom.h"

#include <fftw3-mpi.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/comm.h"

/* DYNBC_WISDOM names the file, or switches it off when empty. Otherwise it is in the user's cache.
 */
static bool find_file(char path[PATH_MAX]) {
    const char *named = getenv("DYNBC_WISDOM"), *cache = getenv("XDG_CACHE_HOME"),
               *home = getenv("HOME");
    int length = 0;
    if (named)
        length = snprintf(path, PATH_MAX, "%s", named);
    else if (cache && *cache)
        length = snprintf(path, PATH_MAX, "%s/dynbc.wisdom", cache);
    else if (home)
        length = snprintf(path, PATH_MAX, "%s/.cache/dynbc.wisdom", home);
    return length > 0 && length < PATH_MAX;
}

void wisdom_load(MPI_Comm comm) {
    static bool tried, found;
    char path[PATH_MAX];
    bool is_root = comm_rank(comm) == 0;
    fftw_mpi_init(); /* it changes the planner's signature, which the file must match */
    if (is_root && !tried) {
        tried = true;
        found = find_file(path) && fftw_import_wisdom_from_filename(path);
    }
    if (comm_size(comm) > 1 && comm_any(comm, is_root && found))
        fftw_mpi_broadcast_wisdom(comm);
}

static void make_folder_of(char *path) {
    char *slash = strrchr(path, '/');
    if (!slash)
        return;
    *slash = '\0';
    mkdir(path, 0700);
    *slash = '/';
}

void wisdom_save(MPI_Comm comm) {
    char path[PATH_MAX], draft[PATH_MAX + 8];
    if (comm_rank(comm) != 0 || !find_file(path))
        return;
    make_folder_of(path);
    snprintf(draft, sizeof draft, "%s.XXXXXX", path);
    int descriptor = mkstemp(draft);
    if (descriptor < 0)
        return;
    close(descriptor);
    if (!fftw_export_wisdom_to_filename(draft) || rename(draft, path) != 0)
        unlink(draft);
}
