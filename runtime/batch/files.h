/* What a batch needs to know of the files behind a path. */
#ifndef ECCFLOW_BATCH_FILES_H
#define ECCFLOW_BATCH_FILES_H

#include "base/base.h"

#define JOURNAL_ENDING ".journal"
#define PROVENANCE_ENDING ".provenance.json"
#define PROVENANCE_CATALOGUE "catalogue"
#define PROVENANCE_OPENING "{\"provenance\": {\"batch\": "

typedef struct {
    char **items;
    size_t count;
} path_list;
void free_paths(path_list *paths);

bool is_folder(const char *path);
/* A table, provenance or journal that a batch wrote, and that is therefore no input. */
bool is_batch_product(const char *path);
/* Sorted by bytes, without hidden entries, pipes, devices, products, or links back to a folder above. */
path_list list_folder(const char *folder);

/* A hash of the path, and of the size and times of each file behind it. */
uint64_t key_of_input(const char *path);
/* Has the kernel start to read it. */
void read_ahead(const char *path);

#endif
