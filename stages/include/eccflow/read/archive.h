/* Tar archives in the ustar, GNU or pax format. */
#ifndef ECCFLOW_READ_ARCHIVE_H
#define ECCFLOW_READ_ARCHIVE_H

#include <eccflow/read/file.h>

enum { ECC_TAR_BLOCK = 512 };

/* A file of an archive. Its bytes lie within the archive's, and no zeros follow them. */
typedef struct {
    const char *path; /* ARCHIVE/NAME */
    ecc_bytes bytes;
} ecc_member;

typedef struct {
    size_t count;
    ecc_member *items;
} ecc_members;

bool ecc_is_archive(const unsigned char *head, size_t size);
/* Its regular files, hidden ones aside, sorted with numbers in their natural order. */
ecc_status ecc_list_archive(const ecc_call *call, const char *path, ecc_bytes archive, ecc_members *members);
/* The name of the first file that passes `test` in an archive on disk, gzipped or not; NULL if there is none. It
 * reads no further, and records no failure. */
const char *ecc_find_in_archive(const ecc_call *call, const char *path, bool (*test)(const char *name));

#endif
