#include "base/base.h"

#include <locale.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

NEVER_NULL static void *or_abort(void *memory) {
    if (!memory) {
        fputs("eccflow: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *allocate(size_t count, size_t item_size) {
    enum { SMALL = 1024 };
    if (count > SMALL || item_size > SMALL || count * item_size > SMALL)
        return or_abort(calloc(count ? count : 1, item_size ? item_size : 1));
    /* glibc's calloc passes over its cache of small blocks. `volatile` keeps the compiler from making this a calloc. */
    void *volatile memory = or_abort(malloc(count * item_size + 1));
    return memset(memory, 0, count * item_size);
}

void *copy_bytes(const void *bytes, size_t size) {
    void *copy = allocate(size, 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *copy_text(const char *text) {
    return or_abort(strdup(text));
}

char *format_text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return or_abort(length < 0 ? NULL : text);
}

void *grown(void *items, size_t count, size_t item_size) {
    const bool full = !items || (count & (count - 1)) == 0;
    return full ? or_abort(realloc(items, (count ? 2 * count : 1) * item_size)) : items;
}

char *text_before(const char *text, char mark) {
    return or_abort(strndup(text, strcspn(text, (char[]){mark, '\0'})));
}

bool ends_with(const char *text, const char *ending) {
    const size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && strcmp(text + length - tail, ending) == 0;
}

int by_text(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

char *replace_all(const char *text, const char *from, const char *to) {
    size_t count = 0;
    for (const char *at = text; (at = strstr(at, from)); at += strlen(from))
        count++;
    char *copy = allocate(strlen(text) + count * strlen(to) + 1, 1), *out = copy;
    for (const char *at; (at = strstr(text, from)); text = at + strlen(from))
        out = stpcpy(stpncpy(out, text, (size_t)(at - text)), to);
    stpcpy(out, text);
    return copy;
}

void set_error(eccflow_error *error, eccflow_status status, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
}

void prefix_error(eccflow_error *error, const char *format, ...) {
    if (!error)
        return;
    char place[sizeof error->message / 2], *message = copy_text(error->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    set_error(error, error->status, "%s: %s", place, message);
    free(message);
}

static locale_t c_locale;

static void make_c_locale(void) {
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

void *enter_c_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    return uselocale(c_locale);
}

void leave_c_locale(void *previous) {
    uselocale(previous);
}
