#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/comm.h"
#include "io/checkpoint.h"
#include "io/stamp.h"

static Status check_replaceable(const char *path) {
    struct stat about;
    if (lstat(path, &about) != 0)
        return DYNBC_OK;
    if (S_ISDIR(about.st_mode))
        return REFUSE("%s is a folder; name a file with -o", path);
    Stamp stamp = stamp_read(path);
    free(stamp.identity);
    if (stamp.kind == KIND_FOREIGN || stamp.kind == KIND_CHECKPOINT)
        return REFUSE("%s exists and is not a dynbc result, so it will not be replaced; move it "
                      "away, or choose another name with -o",
                      path);
    if (access(path, W_OK) != 0)
        return REFUSE("cannot write %s: %s; choose another name with -o", path, strerror(errno));
    return DYNBC_OK;
}

/* The last holder removes the lock file, perhaps just after we opened it. */
static bool is_still_named(int descriptor, const char *path) {
    struct stat opened, named;
    return fstat(descriptor, &opened) == 0 && stat(path, &named) == 0 &&
           opened.st_ino == named.st_ino;
}

/* Open MPI keeps small files beside those that it has open, and leaves them if it is killed. */
static void remove_if_left_by_mpi(const char *path, void *stem_length) {
    const char *rest = name_of(path) + *(size_t *)stem_length;
    if (fnmatch("-[0-9]*-[0-9]*.lock", rest, 0) == 0 || fnmatch(".locktest.[0-9]*", rest, 0) == 0)
        unlink(path);
}

static void sweep_beside(Path path) {
    size_t length = strlen(name_of(path.text));
    each_file(folder_of(path.text).text, name_of(path.text), remove_if_left_by_mpi, &length);
}

/* The kernel frees the lock of a killed job, whose ranks may take a moment to die. */
static Status lock(Output *output) {
    enum { TRIES = 20 };
    for (int attempt = 0; attempt < TRIES; attempt++) {
        int descriptor = open(output->lock.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (descriptor < 0)
            return REFUSE("cannot write %s: %s; choose another place with -o", output->path.text,
                          strerror(errno));
        /* Any other error means a file system without locks, where we go on without one. */
        bool is_taken = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
        if (!is_taken && is_still_named(descriptor, output->lock.text)) {
            output->lock_descriptor = descriptor;
            return DYNBC_OK;
        }
        close(descriptor);
        nanosleep(&(struct timespec){.tv_nsec = 25000000}, NULL);
    }
    return REFUSE("%s is in use: another job is writing it, and holds %s; wait for that job, or "
                  "choose another name with -o",
                  output->path.text, output->lock.text);
}

static Status choose_names(const char *path, Output *output) {
    enum { LONGEST_SUFFIX = 16, LONGEST_INSIDE = 256 };
    struct stat about;
    if (!path || !*path)
        return REFUSE("the result has no name; give one with -o");
    /* Through a link, it is the file behind it that gets replaced. */
    if (lstat(path, &about) != 0 || !S_ISLNK(about.st_mode) || !realpath(path, output->path.text))
        output->path = path_of("%s", path);
    path = output->path.text;
    if (strlen(path) >= PATH_MAX - LONGEST_INSIDE ||
        strlen(name_of(path)) > NAME_MAX - LONGEST_SUFFIX)
        return REFUSE("the name %.60s... is too long; choose a shorter one with -o", path);
    return check_replaceable(path);
}

Status output_claim(MPI_Comm comm, const char *path, Output *output) {
    bool is_root = comm_rank(comm) == 0;
    *output = (Output){.comm = comm, .lock_descriptor = -1};
    TRY(agree(comm, is_root ? choose_names(path, output) : DYNBC_OK));
    comm_broadcast(comm, &output->path, sizeof output->path);
    output->partial = path_of("%s.partial", output->path.text);
    output->checkpoint = path_of("%s.checkpoint", output->path.text);
    output->lock = path_of("%s.lock", output->path.text);
    TRY(archive_check_path(comm, path_of("%s.new", output->checkpoint.text).text));
    return agree(comm, is_root ? lock(output) : DYNBC_OK);
}

void output_release(Output *output) {
    if (output->lock_descriptor < 0)
        return;
    sweep_beside(output->partial);
    sweep_beside(output->checkpoint);
    sweep_beside(path_of("%s.new", output->checkpoint.text));
    unlink(output->lock.text);
    close(output->lock_descriptor);
}

static Status publish(const Output *output) {
    if (check_replaceable(output->path.text) != DYNBC_OK)
        return FAIL("%s; the new result is in %s", dynbc_message(), output->partial.text);
    /* A run that was long enough for a checkpoint is worth waiting for the disk. */
    bool had_checkpoint = file_exists(output->checkpoint.text);
    TRY(file_replace(output->partial.text, output->path.text, had_checkpoint));
    checkpoint_remove(output->checkpoint.text);
    return DYNBC_OK;
}

Status output_publish(const Output *output) {
    return agree(output->comm, comm_rank(output->comm) == 0 ? publish(output) : DYNBC_OK);
}
