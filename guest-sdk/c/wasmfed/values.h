// The functions of the types in fom.h, and the tables from which they work.

#ifndef WASMFED_VALUES_H
#define WASMFED_VALUES_H

#include "form.h"

WF_BEGIN_DECLARATIONS

/// Gives a datatype or a class `T` these functions:
///
/// - `T_copy` makes a copy that lasts, with its strings and arrays, in one block for `free`.
/// - `T_describe` adds a value to a canonical form.
#define WF_VALUE_FUNCTIONS(T)                                        \
    extern const wf_type T##_type;                                   \
    static inline T *T##_copy(const T *value) {                      \
        return (T *)wf_copy_value(&T##_type, value);                 \
    }                                                                \
    static inline void T##_describe(wf_form *form, const T *value) { \
        wf_put_value(form, &T##_type, value);                        \
    }

/// Gives a datatype `T` those, and `T_encode` and `T_decode`, for tags and stored bytes.
#define WF_DATATYPE_FUNCTIONS(T)                              \
    WF_VALUE_FUNCTIONS(T)                                     \
    static inline wf_bytes T##_encode(const T *value) {       \
        return wf_encode(&T##_type, value);                   \
    }                                                         \
    static inline bool T##_decode(wf_bytes bytes, T *value) { \
        return wf_decode(&T##_type, bytes, value);            \
    }

// All below is for generated code. It changes between releases.

typedef enum wf_shape {
    WF_SHAPE_NUMBER,
    WF_SHAPE_BOOLEAN,
    WF_SHAPE_ENUMERATION,
    WF_SHAPE_ASCII_STRING,
    WF_SHAPE_UNICODE_STRING,
    WF_SHAPE_NULL_TERMINATED_STRING,
    WF_SHAPE_OPAQUE,
    WF_SHAPE_RAW,
    WF_SHAPE_FIXED_ARRAY,
    WF_SHAPE_VARIABLE_ARRAY,
    WF_SHAPE_LENGTHLESS_ARRAY,
    WF_SHAPE_PADDING,
    WF_SHAPE_RECORD,
    WF_SHAPE_VARIANT,
    WF_SHAPE_EXTENDED_VARIANT,
} wf_shape;

/// A field, a member of a class, an enumerator or a case of a variant.
typedef struct wf_part {
    const char *name;
    /// NULL if it holds nothing.
    const struct wf_type *type;
    size_t offset;
    /// The enumerator or discriminant, widened as C does.
    uint64_t value;
    /// Whether a pointer to the value is at `offset`.
    bool is_boxed;
    /// The length that the record's earlier fields give a lengthless array.
    double (*length)(const void *record);
} wf_part;

/// How a type lies in memory, and how it is encoded.
typedef struct wf_type {
    const char *name;
    wf_shape shape;
    size_t size;
    uint8_t alignment;
    /// The bytes of a number, enumerator or discriminant, or the multiple to which padding goes.
    uint8_t width;
    bool is_little_endian;
    bool is_signed;
    uint8_t alternative_alignment;
    /// Of the parts, or of a fixed array's elements.
    size_t count;
    const wf_part *parts;
    const struct wf_type *element;
} wf_type;

wf_bytes wf_encode(const wf_type *type, const void *value);
bool wf_decode(const wf_type *type, wf_bytes bytes, void *value);
void *wf_copy_value(const wf_type *type, const void *value);
void wf_put_value(wf_form *form, const wf_type *type, const void *value);

WF_END_DECLARATIONS

#endif
