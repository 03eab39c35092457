// What the SDK's files share with each other.

#ifndef WASMFED_INTERNAL_H
#define WASMFED_INTERNAL_H

#include <stdlib.h>
#include <string.h>

#include "../wasmfed.h"
#include "wf_raw.h"

// memory.c

/// A point in temporary memory.
typedef struct wf_mark {
    struct wf_chunk *chunk;
    size_t used;
} wf_mark;

/// Zeroed memory that lasts until the callback returns, or until an earlier mark is released.
void *wf_temporary(size_t count, size_t size);
void *wf_temporary_copy(const void *data, size_t size);
char *wf_temporary_text(const void *letters, size_t length);
wf_mark wf_mark_temporaries(void);
void wf_release(wf_mark mark);

/// As `realloc`, for `count` items. It fails the federate in place of giving NULL.
void *wf_resize(void *block, size_t count, size_t size);

/// Bytes that grow at their end, on the heap.
typedef struct wf_buffer {
    uint8_t *data;
    size_t size, capacity;
} wf_buffer;

/// Appends `size` zeros, and returns where they are.
uint8_t *wf_extend(wf_buffer *buffer, size_t size);
void wf_append(wf_buffer *buffer, const void *data, size_t size);

static inline size_t wf_text_length(const char *text) {
    return text ? strlen(text) : 0;
}

/// How far `offset` is from the next multiple of a power of two.
static inline size_t wf_padding(size_t offset, size_t boundary) {
    return -offset & (boundary - 1);
}

// failure.c

/// Fails the federate or, within WF_TRY, takes note and gives `false`.
__attribute__((format(printf, 1, 2))) bool wf_refuse(const char *format, ...);
void wf_refused(const char *function, const wasmfed_federate_types_exception_t *exception);

/// Rises with each failure within WF_TRY, so that a function can tell whether its calls succeeded.
extern unsigned wf_failures;

// known.c

void wf_remember(wf_object_instance_handle object, wf_object_class_handle object_class);
void wf_forget(wf_object_instance_handle object);
/// The class as which an instance is known, or NULL.
const wf_object_class_handle *wf_recall(wf_object_instance_handle object);
void wf_put_known(wf_form *form);

// form.c

struct wf_form {
    wf_buffer bytes;
    bool is_approximate;
};

// values.c

/// How deep values may nest, and how many parts of one may take up no bytes.
enum { WF_MAX_DEPTH = 64, WF_MAX_EMPTY_VALUES = 65536, WF_EXTENDED_ALIGNMENT = 8 };

/// How every array of varying length lies in memory, `wf_bytes` too.
typedef struct __attribute__((may_alias)) wf_list {
    const void *items;
    size_t count;
} wf_list;

/// The enumerator or discriminant at `value`, widened.
uint64_t wf_number_at(const wf_type *type, const void *value);
/// The enumerator or case with this number, or NULL.
const wf_part *wf_part_numbered(const wf_type *type, uint64_t number);

// encode.c and decode.c. `whole` and `member` name the value in a failure; `member` may be NULL.

bool wf_encode_as(const char *whole, const char *member, const wf_type *type, const void *value,
                  wf_bytes *bytes);
bool wf_decode_as(const char *whole, const char *member, const wf_type *type, wf_bytes bytes,
                  void *value);

// text.c

/// Takes one character from well-formed UTF-8 before `end`. Gives -1 if there is none.
int32_t wf_take_utf8(const uint8_t **text, const uint8_t *end);
/// Writes one character, and returns the place after it.
char *wf_put_utf8(char *text, uint32_t letter);

// rti.c

extern const char *const wf_exception_names[];
void wf_dispatch(const wf_callbacks *on, const wasmfed_federate_types_callback_t *callback);

#endif
