/* The one record that passes between processes and ranks, and that the journal stores. */
#ifndef ECCFLOW_MESSAGE_H
#define ECCFLOW_MESSAGE_H

#include "base/json.h"

/* Journals store these numbers. */
typedef enum {
    SETTINGS,     /* text: what the results depend on */
    MEASURED,     /* text: a CSV header and rows */
    FAILED,       /* likewise */
    TIMED_OUT,    /* likewise */
    MEASURE,      /* text: a path */
    CLASSIFY,     /* text: a folder */
    ONE_WAVEFORM, /* an answer to CLASSIFY */
    COLLECTION,   /* the other */
    GREETING,     /* index: how many workers a rank has, or from the relay how many ranks there are */
    FAREWELL,     /* the other end has gone */
} message_kind;

typedef struct {
    uint64_t seal; /* in the journal, a hash of the rest */
    uint64_t size; /* of the text, with its terminator */
    uint32_t kind;
    uint32_t rank;  /* where it goes, and once it has arrived where it came from */
    uint64_t index; /* among the inputs */
    uint64_t key;   /* stands for the input's name and its state on disk */
    uint64_t rows;
    char checksum[48], vectors[32];
    char text[];
} message;

static inline size_t message_bytes(const message *item) {
    return sizeof *item + item->size;
}

/* Free it with free(). */
message *new_message(message_kind kind, const char *text) NEVER_NULL;
message *new_answer(const message *task, message_kind kind, const char *text) NEVER_NULL;

/* An answer may end, past its text, with the files that count in its checksum, as a JSON list. This frees `answer`. */
message *with_files_beside(message *answer, const cJSON *beside) NEVER_NULL;
/* That list, or NULL. */
const char *files_beside_in(const message *answer);

/* Both wait for the whole message. False or NULL if the other end has gone. */
bool send_message(int socket, const message *item);
message *receive_message(int socket);

#endif
