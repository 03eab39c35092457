// Calls that fail: they end the federate with a message, unless the model is trying them.

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#include "internal.h"

unsigned wf_failures;

static bool is_trying;
/// The first failure of the latest WF_TRY, if it has a message. That is on the heap.
static wf_exception caught;

void wf_fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fflush(stdout);
    fputs("error: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    abort();
}

static char *formatted(const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    char *text = wf_resize(NULL, 1, size);
    vsnprintf(text, size, format, again);
    va_end(again);
    return text;
}

bool wf_refuse(const char *format, ...) {
    wf_failures++;
    if (is_trying && caught.message) {
        return false;
    }
    va_list arguments;
    va_start(arguments, format);
    char *message = formatted(format, arguments);
    va_end(arguments);
    if (!is_trying) {
        wf_fail("%s", message);
    }
    caught = (wf_exception){WF_EXCEPTION_KIND_INVALID_ARGUMENT, message};
    return false;
}

void wf_refused(const char *function, const wasmfed_federate_types_exception_t *exception) {
    // The standard's name: `invalid-region` is InvalidRegion.
    const char *words = wf_exception_names[exception->kind];
    char *name = wf_temporary(1, strlen(words) + 1), *next = name;
    for (const char *letter = words; *letter; letter++) {
        if (*letter != '-') {
            *next++ = letter == words || letter[-1] == '-' ? (char)toupper(*letter) : *letter;
        }
    }
    bool is_first = !caught.message;
    wf_refuse("%s: %.*s (%s)", function, (int)exception->message.len, exception->message.ptr, name);
    if (is_first) {
        caught.kind = exception->kind;
    }
}

void wf_try_begin(void) {
    if (is_trying) {
        wf_fail("WF_TRY cannot be used within WF_TRY");
    }
    free((char *)caught.message);
    caught = (wf_exception){0};
    is_trying = true;
}

const wf_exception *wf_try_end(void) {
    is_trying = false;
    return caught.message ? &caught : NULL;
}
