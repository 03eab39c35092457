// Decodes a value by its type's table, trusting none of the bytes.

#include <inttypes.h>

#include "internal.h"

/// The length of a lengthless array that runs to the end.
static const size_t TO_THE_END = SIZE_MAX;

typedef struct reader {
    const uint8_t *bytes;
    size_t offset, end;
    size_t depth, empty_values;
    const char *whole, *member;
} reader;

#define REFUSE(in, format, ...)                                                       \
    wf_refuse("cannot decode %s%s%s: " format " (at byte %zu)", (in)->whole,          \
              (in)->member ? "." : "", (in)->member ? (in)->member : "", __VA_ARGS__, \
              (in)->offset)

static bool get(reader *in, const wf_type *type, size_t length, void *value);

/// Stops at the end, since senders disagree on whether to pad before an empty last item.
static void align(reader *in, size_t boundary) {
    size_t aligned = in->offset + wf_padding(in->offset, boundary);
    in->offset = aligned < in->end ? aligned : in->end;
}

static bool take(reader *in, size_t size, const uint8_t **taken) {
    if (size > in->end - in->offset) {
        return REFUSE(in, "%s", "the data ends before the value does");
    }
    *taken = in->bytes + in->offset;
    in->offset += size;
    return true;
}

static uint64_t load(const uint8_t *place, size_t width, bool is_little_endian) {
    uint64_t number = 0;
    for (size_t at = 0; at < width; at++) {
        number = number << 8 | place[is_little_endian ? width - 1 - at : at];
    }
    return number;
}

/// Stores the number, whose low bytes come first in Wasm's memory.
static bool get_number(reader *in, const wf_type *type, void *value) {
    const uint8_t *place;
    if (!take(in, type->width, &place)) {
        return false;
    }
    uint64_t number = load(place, type->width, type->is_little_endian);
    memcpy(value, &number, type->width);
    return true;
}

static bool get_length(reader *in, size_t *length) {
    const uint8_t *place;
    align(in, 4);
    if (!take(in, 4, &place)) {
        return false;
    }
    *length = (size_t)load(place, 4, false);
    return *length <= INT32_MAX ||
           REFUSE(in, "the length %" PRId32 " is negative", (int32_t)*length);
}

static bool refuse_enumerator(reader *in, uint64_t number) {
    return REFUSE(in, "no enumerator has the value %" PRId64, (int64_t)number);
}

static bool get_boolean(reader *in, const wf_type *type, bool *value) {
    uint64_t stored = 0;
    if (!get_number(in, type, &stored)) {
        return false;
    }
    *value = stored == 1;
    return stored <= 1 || refuse_enumerator(in, wf_number_at(type, &stored));
}

/// Bytes that are not UTF-8 are read as Latin-1.
static const char *narrow_text(const uint8_t *bytes, size_t length) {
    for (const uint8_t *next = bytes; next < bytes + length;) {
        if (wf_take_utf8(&next, bytes + length) < 0) {
            char *text = wf_temporary(length + 1, 2), *end = text;
            for (size_t at = 0; at < length; at++) {
                end = wf_put_utf8(end, bytes[at]);
            }
            return text;
        }
    }
    return wf_temporary_text(bytes, length);
}

static bool get_unicode(reader *in, const char **value) {
    size_t count;
    const uint8_t *units;
    if (!get_length(in, &count) || !take(in, 2 * count, &units)) {
        return false;
    }
    char *end = wf_temporary(count + 1, 3);
    *value = end;
    for (size_t at = 0; at < count; at++) {
        uint32_t letter = (uint32_t)load(units + 2 * at, 2, false);
        if (letter >> 11 == 0xd800 >> 11) {
            uint32_t low = ++at < count ? (uint32_t)load(units + 2 * at, 2, false) : 0;
            if (letter >= 0xdc00 || low >> 10 != 0xdc00 >> 10) {
                return REFUSE(in, "%s", "a string is not valid UTF-16");
            }
            letter = 0x10000 + ((letter & 0x3ff) << 10 | (low & 0x3ff));
        }
        end = wf_put_utf8(end, letter);
    }
    return true;
}

static bool get_narrow(reader *in, bool is_terminated, const char **value) {
    size_t length = 0;
    if (is_terminated) {
        while (in->offset + length < in->end && in->bytes[in->offset + length]) {
            length++;
        }
    } else if (!get_length(in, &length)) {
        return false;
    }
    const uint8_t *letters;
    if (!take(in, length + is_terminated, &letters)) {
        return false;
    }
    *value = narrow_text(letters, length);
    return true;
}

static bool get_bytes(reader *in, size_t length, wf_bytes *value) {
    const uint8_t *bytes;
    length = length == TO_THE_END ? in->end - in->offset : length;
    if (!take(in, length, &bytes)) {
        return false;
    }
    *value = (wf_bytes){wf_temporary_copy(bytes, length), length};
    return true;
}

/// Reads an element or an alternative, of which only limits bound the depth and the number.
static bool get_part(reader *in, const wf_type *type, void *value) {
    if (in->depth == WF_MAX_DEPTH) {
        return REFUSE(in, "values nest more than %d deep", WF_MAX_DEPTH);
    }
    size_t start = in->offset;
    in->depth++;
    if (!get(in, type, TO_THE_END, value)) {
        return false;
    }
    in->depth--;
    in->empty_values += in->offset == start;
    return in->empty_values <= WF_MAX_EMPTY_VALUES ||
           REFUSE(in, "more than %d values take up no bytes", WF_MAX_EMPTY_VALUES);
}

static bool get_list(reader *in, const wf_type *element, size_t length, wf_list *list) {
    uint8_t *items = NULL;
    size_t count = 0, capacity = 0;
    for (; length == TO_THE_END ? in->offset < in->end : count < length; count++) {
        // Memory grows with the elements that have been seen, and not on the word of a length.
        if (count == capacity) {
            capacity = count ? 2 * count : 1 + 256 / element->size;
            capacity = capacity < length ? capacity : length;
            items = memcpy(wf_temporary(capacity, element->size), items, count * element->size);
        }
        if (!get_part(in, element, items + count * element->size)) {
            return false;
        }
    }
    *list = (wf_list){items, count};
    return true;
}

static bool get_fixed(reader *in, const wf_type *type, uint8_t *items) {
    for (size_t at = 0; at < type->count; at++) {
        if (!get(in, type->element, TO_THE_END, items + at * type->element->size)) {
            return false;
        }
    }
    return true;
}

static bool get_record(reader *in, const wf_type *type, uint8_t *record) {
    for (size_t at = 0; at < type->count; at++) {
        const wf_part *field = &type->parts[at];
        size_t length = TO_THE_END;
        if (field->length) {
            // What is no length at all comes out as one that no array has.
            double said = field->length(record);
            length = said >= 0 && said < INT32_MAX ? (size_t)said : INT32_MAX;
        }
        if (!get(in, field->type, length, record + field->offset)) {
            return false;
        }
    }
    return true;
}

static bool get_case(reader *in, const wf_part *chosen, uint8_t *variant) {
    void *value = variant + chosen->offset;
    if (chosen->is_boxed) {
        value = *(void **)value = wf_temporary(1, chosen->type->size);
    }
    return get_part(in, chosen->type, value);
}

/// What the alternative leaves of its size is skipped, as is one that is not known.
static bool get_extended(reader *in, const wf_part *chosen, void *variant) {
    size_t size, end = in->end;
    const uint8_t *inside;
    if (!get_length(in, &size)) {
        return false;
    }
    align(in, size > 0 ? WF_EXTENDED_ALIGNMENT : 1);
    if (!take(in, size, &inside)) {
        return false;
    }
    in->end = in->offset;
    in->offset -= size;
    bool is_read = !chosen || !chosen->type || get_case(in, chosen, variant);
    in->offset = in->end;
    in->end = end;
    return is_read;
}

/// Reads an enumerator, or a discriminant and what that selects.
static bool get_numbered(reader *in, const wf_type *type, void *value) {
    if (!get_number(in, type, value)) {
        return false;
    }
    const wf_part *chosen = wf_part_numbered(type, wf_number_at(type, value));
    if (type->shape == WF_SHAPE_EXTENDED_VARIANT) {
        return get_extended(in, chosen, value);
    }
    if (!chosen) {
        return refuse_enumerator(in, wf_number_at(type, value));
    }
    if (chosen->type) {
        align(in, type->alternative_alignment);
    }
    return !chosen->type || get_case(in, chosen, value);
}

/// `length` is that of a lengthless array.
static bool get(reader *in, const wf_type *type, size_t length, void *value) {
    align(in, type->alignment);
    switch (type->shape) {
    case WF_SHAPE_NUMBER:
        return get_number(in, type, value);
    case WF_SHAPE_BOOLEAN:
        return get_boolean(in, type, value);
    case WF_SHAPE_ENUMERATION:
    case WF_SHAPE_VARIANT:
    case WF_SHAPE_EXTENDED_VARIANT:
        return get_numbered(in, type, value);
    case WF_SHAPE_ASCII_STRING:
    case WF_SHAPE_NULL_TERMINATED_STRING:
        return get_narrow(in, type->shape == WF_SHAPE_NULL_TERMINATED_STRING, value);
    case WF_SHAPE_UNICODE_STRING:
        return get_unicode(in, value);
    case WF_SHAPE_OPAQUE:
        return get_length(in, &length) && get_bytes(in, length, value);
    case WF_SHAPE_RAW:
        return get_bytes(in, length, value);
    case WF_SHAPE_VARIABLE_ARRAY:
        return get_length(in, &length) && get_list(in, type->element, length, value);
    case WF_SHAPE_LENGTHLESS_ARRAY:
        return get_list(in, type->element, length, value);
    case WF_SHAPE_FIXED_ARRAY:
        return get_fixed(in, type, value);
    case WF_SHAPE_PADDING:
        align(in, type->width);
        return true;
    case WF_SHAPE_RECORD:
        return get_record(in, type, value);
    }
    __builtin_unreachable();
}

/// Checks that nothing is left but zeros up to a multiple of `boundary`, which some senders add.
static bool finish(reader *in, size_t boundary) {
    size_t left = in->end - in->offset;
    bool is_padding = left <= wf_padding(in->offset, boundary);
    for (size_t at = in->offset; is_padding && at < in->end; at++) {
        is_padding = in->bytes[at] == 0;
    }
    return is_padding || REFUSE(in, "%zu byte(s) follow the value", left);
}

bool wf_decode_as(const char *whole, const char *member, const wf_type *type, wf_bytes bytes,
                  void *value) {
    reader in = {.bytes = bytes.data, .end = bytes.size, .whole = whole, .member = member};
    // Apart, so that a failure changes nothing.
    void *decoded = wf_temporary(1, type->size);
    if (!get(&in, type, TO_THE_END, decoded) || !finish(&in, type->alignment)) {
        return false;
    }
    memcpy(value, decoded, type->size);
    return true;
}

bool wf_decode(const wf_type *type, wf_bytes bytes, void *value) {
    return wf_decode_as(type->name, NULL, type, bytes, value);
}
