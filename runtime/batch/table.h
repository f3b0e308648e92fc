/* The table and its provenance, put together from the journal in the order of the inputs. */
#ifndef ECCFLOW_BATCH_TABLE_H
#define ECCFLOW_BATCH_TABLE_H

#include "base/json.h"
#include "batch/batch.h"
#include "batch/files.h"
#include "batch/journal.h"

/* Columns stand in the order in which the inputs first have them, whatever the order in which answers arrive. */
typedef struct {
    char *name;             /* as a CSV cell */
    size_t first, position; /* the input, and the place in its header */
} table_column;

typedef struct {
    const batch_plan *plan;
    journal answers;
    cJSON *settings;   /* the provenance that all inputs share */
    path_list inputs;  /* of this shard */
    uint64_t *offsets; /* of each one's answer in the journal */
    table_column *columns;
    size_t column_count;
    char vectors[sizeof((message *)0)->vectors];
    size_t waveforms; /* in all shards */
    char list_checksum[24];
    batch_progress progress;
} batch_table;

void free_table(batch_table *table, bool is_written);

/* The bytes of the CSV cell that starts here. */
size_t cell_length(const char *cell);
/* `firsts` has one input for each cell of the header, or with a `stride` of 0 one for all. */
void note_columns(batch_table *table, const char *header, const size_t *firsts, size_t stride);
/* Counts an answer that is in the journal. Its columns must be noted too. */
void note_answer(batch_table *table, size_t input, const message *answer, uint64_t offset);

/* Each file appears whole or not at all, and the table last. */
bool write_table(batch_table *table, eccflow_error *error);

#endif
