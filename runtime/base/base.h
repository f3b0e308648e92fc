/* Bookkeeping that all of the runtime uses: allocation, text and errors. */
#ifndef ECCFLOW_BASE_H
#define ECCFLOW_BASE_H

#include <eccflow/eccflow.h>
#include <eccflow/fields.h>
#include <stdlib.h>
#include <string.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#define NEVER_NULL __attribute__((returns_nonnull))

/* For small, bounded allocations: these abort when memory runs out. */
void *allocate(size_t count, size_t item_size) NEVER_NULL; /* zeroed */
void *copy_bytes(const void *bytes, size_t size) NEVER_NULL;
char *copy_text(const char *text) NEVER_NULL;
char *format_text(const char *format, ...) PRINTF_LIKE(1) NEVER_NULL;

/* A copy up to the first `mark`, or of the whole. */
char *text_before(const char *text, char mark) NEVER_NULL;
/* Makes room for item number `count` in an array that has only ever grown this way, and returns the array. */
void *grown(void *items, size_t count, size_t item_size) NEVER_NULL;
// NOLINTNEXTLINE(bugprone-sizeof-expression): the items may well be pointers
#define APPEND(items, count) (*((items) = grown(items, count, sizeof *(items)), &(items)[(count)++]))

static inline bool same(const char *a, const char *b) {
    return a && b && *a == *b && strcmp(a, b) == 0;
}
bool ends_with(const char *text, const char *ending);
/* For qsort on an array of texts. */
int by_text(const void *a, const void *b);
/* A copy with every `from`, which is not empty, replaced. */
char *replace_all(const char *text, const char *from, const char *to) NEVER_NULL;

/* Fills the error, if there is one, and yields false. */
#define refuse(error, ...) (set_error(error, ECCFLOW_INVALID, __VA_ARGS__), false)
void set_error(eccflow_error *error, eccflow_status status, const char *format, ...) PRINTF_LIKE(3);
/* Puts "PLACE: " before the error's message, and yields false. */
#define at_place(error, ...) (prefix_error(error, __VA_ARGS__), false)
void prefix_error(eccflow_error *error, const char *format, ...) PRINTF_LIKE(2);

/* Collects the names that would have been right, to advise on one that is not. */
typedef struct {
    const char *wrong;
    size_t distance, count;
    char nearest[80], all[600], advice[800];
} name_advice;
void consider_name(name_advice *advice, const char *name);
/* "did you mean 'x'?", or the list of names. */
const char *advise(name_advice *advice);

/* Process-wide locks by name, and resources made once. Both survive a fork. */
void lock_named(const char *name);
void unlock_named(const char *name);
const void *shared_resource(const char *key, void *(*create)(const void *), void (*destroy)(void *),
                            const void *argument);
/* Resources are destroyed when the last runtime closes, before their plugins are unloaded. */
void hold_shared_resources(void);
void release_shared_resources(void);

/* Numbers are read and written with a decimal point whatever the program's locale. Returns what to restore. */
void *enter_c_locale(void);
void leave_c_locale(void *previous);

#endif
