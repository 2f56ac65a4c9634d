/* Preloaded into a process, this makes the disk under the folder $DISK_STAND_IN fail, for as long as a file of one
   of these names exists beside that folder:
     FOLDER.stalled  every open, read, write, flush and rename waits, as do new folders and asking for the free room
     FOLDER.full     writes, new files and new folders fail with ENOSPC
     FOLDER.failed   writes, flushes, renames, new files and new folders fail with EIO
     FOLDER.low      the disk reports 1 MB free */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

/* What a call does to the disk, which decides the faults that it meets. */
enum use { READS, CHANGES, TAKES_ROOM };

static int is_on(const char *fault) {
    char flag[4096];
    int before = errno;
    snprintf(flag, sizeof flag, "%s.%s", getenv("DISK_STAND_IN"), fault);
    int on = access(flag, F_OK) == 0;
    errno = before;
    return on;
}

static int is_under_folder(const char *path) {
    const char *folder = getenv("DISK_STAND_IN");
    size_t length = folder ? strlen(folder) : 0;
    return folder && strncmp(path, folder, length) == 0 && (path[length] == '/' || path[length] == 0);
}

/* Waits out a stall. Returns 1, with errno set, if the call must then fail. */
static int fails_at(const char *path, enum use use) {
    if (!is_under_folder(path)) return 0;
    while (is_on("stalled")) usleep(2000);
    int error = use != READS && is_on("failed") ? EIO : use == TAKES_ROOM && is_on("full") ? ENOSPC : 0;
    if (error) errno = error;
    return error != 0;
}

static int fails_on(int fd, enum use use) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return readlink(link, path, sizeof path - 1) > 0 && fails_at(path, use);
}

static int exists(const char *path) { return access(path, F_OK) == 0; }

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    int creates = (flags & O_CREAT) && !exists(path);
    return fails_at(path, creates ? TAKES_ROOM : READS) ? -1 : REAL(open64)(path, flags, mode);
}

int mkdir(const char *path, mode_t mode) {
    return fails_at(path, exists(path) ? READS : TAKES_ROOM) ? -1 : REAL(mkdir)(path, mode);
}

int rename(const char *from, const char *to) { return fails_at(to, CHANGES) ? -1 : REAL(rename)(from, to); }

ssize_t pread64(int fd, void *bytes, size_t count, off64_t offset) {
    return fails_on(fd, READS) ? -1 : REAL(pread64)(fd, bytes, count, offset);
}

ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset) {
    return fails_on(fd, TAKES_ROOM) ? -1 : REAL(pwrite64)(fd, bytes, count, offset);
}

int fsync(int fd) { return fails_on(fd, CHANGES) ? -1 : REAL(fsync)(fd); }

int statfs64(const char *path, struct statfs64 *found) {
    fails_at(path, READS);
    int status = REAL(statfs64)(path, found);
    if (status == 0 && is_on("low")) found->f_bavail = 1000000 / found->f_bsize;
    return status;
}
