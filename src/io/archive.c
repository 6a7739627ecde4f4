/* Opening and closing archives. */
#include <errno.h>
#include <fcntl.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/comm.h"
#include "io/files.h"
#include "io/handle.h"

hid_t checked(Archive *archive, hid_t result) {
    if (result < 0 && !archive->failed) {
        archive->failed = true;
        archive->cause = errno;
    }
    return result;
}

void discard(Archive *archive, hid_t identifier) {
    if (identifier >= 0)
        checked(archive, H5Idec_ref(identifier));
}

hid_t type_for(Archive *archive, ItemType type) {
    if (type != ITEM_TEXT)
        return checked(archive, H5Tcopy(type == ITEM_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64));
    hid_t text = checked(archive, H5Tcopy(H5T_C_S1));
    checked(archive, H5Tset_size(text, H5T_VARIABLE));
    checked(archive, H5Tset_cset(text, H5T_CSET_UTF8));
    return text;
}

static Status failure(const Archive *archive) {
    if (!archive->writable)
        return FAIL("%s is damaged, or is not the file that it should be", archive->path);
    int cause = archive->cause;
    bool is_telling = cause == ENOSPC || cause == EDQUOT || cause == EFBIG || cause == EIO ||
                      cause == EACCES || cause == EROFS || cause == ENOMEM;
    return FAIL("cannot write %s: %s; check the free space and your quota there", archive->path,
                is_telling ? strerror(cause) : "HDF5 reports an error");
}

Status archive_status(Archive *archive) {
    return agree(archive->comm, archive->failed ? failure(archive) : DYNBC_OK);
}

static Status new_archive(MPI_Comm comm, const char *path, bool writable, Archive **archive) {
    Archive *made = malloc(sizeof *made);
    char *copy = strdup(path);
    Status status = agree(comm, made && copy ? DYNBC_OK : FAIL("out of memory; ask for more"));
    if (status != DYNBC_OK) {
        free(made);
        free(copy);
        return status;
    }
    *made = (Archive){
        .comm = comm, .file = H5I_INVALID_HID, .scratch = -1, .path = copy, .writable = writable};
    H5dont_atexit(); /* its clean-up crashes on a file that a full disk kept it from closing */
    H5Eget_auto2(H5E_DEFAULT, &made->reporter, &made->reporter_data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    errno = 0;
    *archive = made;
    return DYNBC_OK;
}

static hid_t access_list(Archive *archive) {
    hid_t list = checked(archive, H5Pcreate(H5P_FILE_ACCESS));
    if (uses_mpi_io(archive))
        checked(archive, H5Pset_fapl_mpio(list, archive->comm, MPI_INFO_NULL));
    /* The 1.8 format has checksums on its metadata, and no mark of being open to outlive a crash.
     */
    checked(archive, H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V110));
    /* Outputs have a lock of their own, and some cluster file systems refuse HDF5's. */
    checked(archive, H5Pset_file_locking(list, false, true));
    /* Large datasets start on a page. */
    checked(archive, H5Pset_alignment(list, 1 << 24, 1 << 12));
    /* Otherwise no slack between objects, where a changed byte would go unnoticed. */
    checked(archive, H5Pset_meta_block_size(list, 0));
    checked(archive, H5Pset_small_data_block_size(list, 0));
    return list;
}

static Status keep_if_open(Archive **archive) {
    Status status = archive_status(*archive);
    if (status == DYNBC_OK)
        return DYNBC_OK;
    archive_close(*archive, status);
    *archive = NULL;
    return status;
}

/* HDF5 does not survive a disk that fills up while it closes a file. So the structure is made in
 * memory, where its empty datasets take no room, and copied out afterwards. */
Status archive_create(const char *path, bool sealed, Archive **archive) {
    enum { IN_HEADER = 64 }; /* attributes there are changed by a single write */
    TRY(new_archive(MPI_COMM_SELF, path, true, archive));
    Archive *self = *archive;
    self->sealed = sealed;
    hid_t access = access_list(self), creation = checked(self, H5Pcreate(H5P_FILE_CREATE));
    checked(self, H5Pset_attr_phase_change(creation, IN_HEADER, IN_HEADER));
    char scratch[] = "/dev/shm/dynbc-XXXXXX";
    self->scratch = mkostemp(scratch, O_CLOEXEC);
    self->file = checked(
        self, H5Fcreate(self->scratch >= 0 ? scratch : path, H5F_ACC_TRUNC, creation, access));
    if (self->scratch >= 0)
        unlink(scratch);
    discard(self, creation);
    discard(self, access);
    return keep_if_open(archive);
}

Status archive_check_path(MPI_Comm comm, const char *path) {
    if (comm_size(comm) == 1 || strlen(path) <= LONGEST_SHARED_PATH)
        return DYNBC_OK;
    return REFUSE("MPI cannot open %s, a path of more than %d bytes; give -o a shorter one, such "
                  "as one relative to a nearer folder",
                  path, LONGEST_SHARED_PATH);
}

/* Open MPI hangs in opening a file if it has no room for a small one beside it, or if a killed job
 * has left its semaphore for that name locked. */
static Status clear_the_way(const char *path) {
    sem_unlink(path_of("OMPIO_%s", name_of(path)).text);
    return file_check_room(path, 4096);
}

Status archive_open(MPI_Comm comm, const char *path, bool writable, Archive **archive) {
    if (writable && comm_size(comm) > 1) {
        TRY(archive_check_path(comm, path));
        TRY(agree(comm, comm_rank(comm) == 0 ? clear_the_way(path) : DYNBC_OK));
    }
    TRY(new_archive(comm, path, writable, archive));
    Archive *self = *archive;
    hid_t access = access_list(self);
    self->file = checked(self, H5Fopen(path, writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access));
    discard(self, access);
    return keep_if_open(archive);
}

Status archive_sync(Archive *archive) {
    checked(archive, H5Fflush(archive->file, H5F_SCOPE_LOCAL));
    return archive_status(archive);
}

Status archive_close(Archive *archive, Status status) {
    if (!archive)
        return status;
    if (archive->file >= 0)
        checked(archive, H5Fclose(archive->file));
    if (status == DYNBC_OK)
        status = archive_status(archive);
    if (status == DYNBC_OK && archive->scratch >= 0)
        status = file_copy_sparsely(archive->scratch, archive->path);
    if (archive->scratch >= 0)
        close(archive->scratch);
    H5Eset_auto2(H5E_DEFAULT, archive->reporter, archive->reporter_data);
    free(archive->path);
    free(archive);
    return status;
}
