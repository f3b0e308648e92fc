/* TABLE.csv.journal: the settings, then each answer as it arrives. A torn or damaged end is dropped on reading. */
#ifndef ECCFLOW_JOURNAL_H
#define ECCFLOW_JOURNAL_H

#include "batch/message.h"

typedef struct {
    char *path;
    int descriptor;
    uint64_t start, end; /* of the answers; no answer is at 0 */
} journal;

/* Locks it. Refuses one that has answers under other settings, unless told to restart. Close it in any case. */
bool open_journal(journal *self, const char *output, const char *settings, bool restart, eccflow_error *error);
/* One without answers is always removed. */
void close_journal(journal *self, bool remove);

/* Returns where it was put, or 0. */
uint64_t append_to_journal(journal *self, message *item, eccflow_error *error);
/* NULL unless a sound message is there. */
message *read_from_journal(const journal *self, uint64_t offset);

#endif
