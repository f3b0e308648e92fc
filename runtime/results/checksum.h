#ifndef ECCFLOW_CHECKSUM_H
#define ECCFLOW_CHECKSUM_H

#include "base/json.h"

/* "xxh128:HEX" of a file, as `xxhsum -H2` gives it, or of the names and contents in a folder, three levels deep. Of a
 * folder's files over 32 MiB, only the size and the first and last MiB count. NULL if it cannot be read. Free it. */
char *checksum_of(const char *path);
/* The same, continued over those of the files in the list `beside` that exist. Their names are from name_beside. */
char *checksum_with(const char *path, const cJSON *beside);
/* The name of another file as seen from the input at `path`, so that the two can move together. NULL if the input's
 * own checksum covers it. Free it. */
char *name_beside(const char *path, const char *other);
/* The FILE of a path FILE/GROUP, and any other path as it is. Free it. */
char *without_group(const char *path);

#endif
