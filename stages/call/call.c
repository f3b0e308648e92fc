#include <eccflow/call/call.h>
#include <stdarg.h>
#include <stdio.h>

enum { MESSAGE_ROOM = 2048 };

/* Declares `message`, and fills it from the variable arguments that follow `format`. */
#define FORMAT_MESSAGE(format)                                                                                         \
    char message[MESSAGE_ROOM];                                                                                        \
    va_list arguments;                                                                                                 \
    va_start(arguments, format);                                                                                       \
    vsnprintf(message, sizeof message, format, arguments);                                                             \
    va_end(arguments)

void ecc_record_failure(const ecc_call *call, const char *format, ...) {
    FORMAT_MESSAGE(format);
    call->host->fail(call, message);
}

void ecc_record_failure_as(const ecc_call *call, const char *kind, const char *format, ...) {
    FORMAT_MESSAGE(format);
    if (call->host->size > offsetof(ecc_host, fail_as))
        call->host->fail_as(call, kind, message);
    else
        call->host->fail(call, message);
}

void ecc_warn(const ecc_call *call, const char *flag, const char *format, ...) {
    FORMAT_MESSAGE(format);
    call->host->warn(call, flag, message);
}

void ecc_log(const ecc_call *call, const char *format, ...) {
    FORMAT_MESSAGE(format);
    call->host->log(call, message);
}

const char *ecc_text(const ecc_call *call, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    const int length = vsnprintf(NULL, 0, format, arguments);
    char *text = length < 0 ? NULL : ECC_KEEP(call, char, (size_t)length + 1);
    if (text)
        vsnprintf(text, (size_t)length + 1, format, again);
    va_end(again);
    va_end(arguments);
    return text;
}
