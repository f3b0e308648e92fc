#ifndef ECCFLOW_CHECKSUM_H
#define ECCFLOW_CHECKSUM_H

/* "xxh128:HEX" of a file, as `xxhsum -H2` gives it, or of the names and contents in a folder, three levels deep. Of a
 * folder's files over 32 MiB, only the size and the first and last MiB count. NULL if it cannot be read. Free it. */
char *checksum_of(const char *path);
/* The FILE of a path FILE/GROUP, and any other path as it is. Free it. */
char *without_group(const char *path);

#endif
