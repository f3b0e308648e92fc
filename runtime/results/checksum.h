#ifndef ECCFLOW_CHECKSUM_H
#define ECCFLOW_CHECKSUM_H

/* "xxh128:HEX" of a file, as `xxhsum -H2` gives it, or of the names and contents in a folder and the folders directly
 * inside it. NULL if it cannot be read. Free it. */
char *checksum_of(const char *path);

#endif
