// Encodes a value by its type's table. Padding goes before an item, never after it.

#include <inttypes.h>

#include "internal.h"

typedef struct writer {
    wf_buffer bytes;
    const char *whole, *member;
} writer;

#define REFUSE(out, format, ...)                                                       \
    wf_refuse("cannot encode %s%s%s: " format, (out)->whole, (out)->member ? "." : "", \
              (out)->member ? (out)->member : "", __VA_ARGS__)

static bool put(writer *out, const wf_type *type, const void *value);

static void align(writer *out, size_t boundary) {
    wf_extend(&out->bytes, wf_padding(out->bytes.size, boundary));
}

static void store(uint8_t *place, uint64_t number, size_t width, bool is_little_endian) {
    for (size_t at = 0; at < width; at++, number >>= 8) {
        place[is_little_endian ? at : width - 1 - at] = (uint8_t)number;
    }
}

static void put_number(writer *out, const wf_type *type, uint64_t number) {
    store(wf_extend(&out->bytes, type->width), number, type->width, type->is_little_endian);
}

/// Returns the offset after it, for a length that is known only later.
static size_t put_length(writer *out, size_t length) {
    align(out, 4);
    store(wf_extend(&out->bytes, 4), length, 4, false);
    return out->bytes.size;
}

static void mend_length(writer *out, size_t after, size_t length) {
    store(out->bytes.data + after - 4, length, 4, false);
}

static bool put_unicode(writer *out, const char *text) {
    const uint8_t *next = (const uint8_t *)text, *end = next + strlen(text);
    size_t start = put_length(out, 0);
    while (next < end) {
        int32_t letter = wf_take_utf8(&next, end);
        if (letter < 0) {
            return REFUSE(out, "%s", "a string is not UTF-8");
        }
        if (letter >= 0x10000) {
            store(wf_extend(&out->bytes, 2), 0xd800 + ((letter - 0x10000) >> 10), 2, false);
            letter = 0xdc00 + (letter & 0x3ff);
        }
        store(wf_extend(&out->bytes, 2), (uint64_t)letter, 2, false);
    }
    mend_length(out, start, (out->bytes.size - start) / 2);
    return true;
}

static bool put_text(writer *out, wf_shape shape, const char *text) {
    if (shape == WF_SHAPE_UNICODE_STRING) {
        return put_unicode(out, text);
    }
    size_t length = strlen(text);
    if (shape == WF_SHAPE_ASCII_STRING) {
        put_length(out, length);
    }
    wf_append(&out->bytes, text, length + (shape == WF_SHAPE_NULL_TERMINATED_STRING));
    return true;
}

static bool put_each(writer *out, const wf_type *element, const uint8_t *items, size_t count) {
    for (size_t at = 0; at < count; at++) {
        if (!put(out, element, items + at * element->size)) {
            return false;
        }
    }
    return true;
}

static bool put_list(writer *out, const wf_type *type, const wf_list *list) {
    if (!list->items && list->count > 0) {
        return REFUSE(out, "an array of %zu items is NULL", list->count);
    }
    if (list->count > INT32_MAX) {
        return REFUSE(out, "an array of %zu items is too long", list->count);
    }
    if (type->shape == WF_SHAPE_OPAQUE || type->shape == WF_SHAPE_VARIABLE_ARRAY) {
        put_length(out, list->count);
    }
    if (type->element) {
        return put_each(out, type->element, list->items, list->count);
    }
    wf_append(&out->bytes, list->items, list->count);
    return true;
}

static bool put_record(writer *out, const wf_type *type, const uint8_t *record) {
    for (size_t at = 0; at < type->count; at++) {
        const wf_part *field = &type->parts[at];
        const void *value = record + field->offset;
        if (field->length && ((const wf_list *)value)->count != field->length(record)) {
            return REFUSE(out, "%s has %zu items, but the fields before it say %.0f", field->name,
                          ((const wf_list *)value)->count, field->length(record));
        }
        if (!put(out, field->type, value)) {
            return false;
        }
    }
    return true;
}

static bool put_case(writer *out, const wf_part *chosen, const uint8_t *variant) {
    const void *value = variant + chosen->offset;
    if (chosen->is_boxed && !(value = *(const void *const *)value)) {
        return REFUSE(out, "the case %s is NULL", chosen->name);
    }
    return put(out, chosen->type, value);
}

/// Writes an enumerator, or a discriminant and what that selects.
static bool put_numbered(writer *out, const wf_type *type, const void *value) {
    uint64_t number = wf_number_at(type, value);
    const wf_part *chosen = wf_part_numbered(type, number);
    bool is_extended = type->shape == WF_SHAPE_EXTENDED_VARIANT;
    if (!chosen && !is_extended) {
        return REFUSE(out, "%s lists no value %" PRId64, type->name, (int64_t)number);
    }
    put_number(out, type, number);
    size_t after_size = is_extended ? put_length(out, 0) : 0;
    if (!chosen || !chosen->type) {
        return true;
    }
    align(out, is_extended ? WF_EXTENDED_ALIGNMENT : type->alternative_alignment);
    size_t start = out->bytes.size;
    if (!put_case(out, chosen, value)) {
        return false;
    }
    if (is_extended && out->bytes.size == start) {
        out->bytes.size = after_size;
    } else if (is_extended) {
        mend_length(out, after_size, out->bytes.size - start);
    }
    return true;
}

static bool put(writer *out, const wf_type *type, const void *value) {
    align(out, type->alignment);
    switch (type->shape) {
    case WF_SHAPE_NUMBER:
        put_number(out, type, wf_number_at(type, value));
        return true;
    case WF_SHAPE_BOOLEAN:
        put_number(out, type, *(const bool *)value);
        return true;
    case WF_SHAPE_ENUMERATION:
    case WF_SHAPE_VARIANT:
    case WF_SHAPE_EXTENDED_VARIANT:
        return put_numbered(out, type, value);
    case WF_SHAPE_ASCII_STRING:
    case WF_SHAPE_UNICODE_STRING:
    case WF_SHAPE_NULL_TERMINATED_STRING: {
        const char *text = *(const char *const *)value;
        return put_text(out, type->shape, text ? text : "");
    }
    case WF_SHAPE_OPAQUE:
    case WF_SHAPE_RAW:
    case WF_SHAPE_VARIABLE_ARRAY:
    case WF_SHAPE_LENGTHLESS_ARRAY:
        return put_list(out, type, value);
    case WF_SHAPE_FIXED_ARRAY:
        return put_each(out, type->element, value, type->count);
    case WF_SHAPE_PADDING:
        align(out, type->width);
        return true;
    case WF_SHAPE_RECORD:
        return put_record(out, type, value);
    }
    __builtin_unreachable();
}

bool wf_encode_as(const char *whole, const char *member, const wf_type *type, const void *value,
                  wf_bytes *bytes) {
    // It outlives each value, so that encoding soon stops allocating.
    static wf_buffer scratch;
    writer out = {scratch, whole, member};
    bool is_done = put(&out, type, value);
    if (is_done) {
        *bytes = (wf_bytes){wf_temporary_copy(out.bytes.data, out.bytes.size), out.bytes.size};
    }
    scratch = out.bytes;
    scratch.size = 0;
    return is_done;
}

wf_bytes wf_encode(const wf_type *type, const void *value) {
    wf_bytes bytes = {0};
    wf_encode_as(type->name, NULL, type, value, &bytes);
    return bytes;
}
