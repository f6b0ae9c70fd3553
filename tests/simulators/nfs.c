/* Preloaded, this acts as an NFS client does for files called "result": once a process has found the name absent, it
 * stays absent for that process until the process opens the folder. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>

static char absent_from[4096];

static size_t folder_length(const char *path) {
    const char *name = strrchr(path, '/');
    return name && !strcmp(name, "/result") ? (size_t)(name - path) : 0;
}

static int looked_up(const char *path, int status) {
    size_t length = folder_length(path);
    if (status < 0 && errno == ENOENT && length && length < sizeof absent_from) {
        memcpy(absent_from, path, length);
        absent_from[length] = 0;
    }
    return status;
}

int unlink(const char *path) {
    int (*next)(const char *) = dlsym(RTLD_NEXT, "unlink");
    return looked_up(path, next(path));
}

int open64(const char *path, int flags, ...) {
    int (*next)(const char *, int, ...) = dlsym(RTLD_NEXT, "open64");
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    size_t length = folder_length(path);
    if (length && length == strlen(absent_from) && !strncmp(path, absent_from, length)) {
        errno = ENOENT;
        return -1;
    }
    return looked_up(path, next(path, flags, mode));
}

DIR *opendir(const char *path) {
    DIR *(*next)(const char *) = dlsym(RTLD_NEXT, "opendir");
    if (!strcmp(path, absent_from)) absent_from[0] = 0;
    return next(path);
}
