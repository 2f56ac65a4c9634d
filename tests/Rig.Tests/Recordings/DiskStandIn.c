/* Preloaded into a process, this makes the disk under the folder $DISK_STAND_IN fail, for as long as a file of one
   of these names exists beside that folder:
     FOLDER.stalled  writes and flushes wait
     FOLDER.full     writes fail with ENOSPC
     FOLDER.low      the disk reports 1 MB free */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statfs.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static int is_on(const char *fault) {
    char flag[4096];
    int before = errno;
    snprintf(flag, sizeof flag, "%s.%s", getenv("DISK_STAND_IN"), fault);
    int on = access(flag, F_OK) == 0;
    errno = before;
    return on;
}

static int is_under_folder(int fd) {
    char link[64], path[4096] = {0};
    const char *folder = getenv("DISK_STAND_IN");
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return readlink(link, path, sizeof path - 1) > 0 && strncmp(path, folder, strlen(folder)) == 0;
}

static void outwait_stall(int fd) {
    while (is_on("stalled") && is_under_folder(fd))
        usleep(10000);
}

ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset) {
    outwait_stall(fd);
    if (is_on("full") && is_under_folder(fd)) {
        errno = ENOSPC;
        return -1;
    }
    return REAL(pwrite64)(fd, bytes, count, offset);
}

int fsync(int fd) {
    outwait_stall(fd);
    return REAL(fsync)(fd);
}

int statfs64(const char *path, struct statfs64 *found) {
    int status = REAL(statfs64)(path, found);
    if (status == 0 && is_on("low"))
        found->f_bavail = 1000000 / found->f_bsize;
    return status;
}
