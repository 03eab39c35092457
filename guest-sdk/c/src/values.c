// Copies and describes a value by its type's table.

#include "internal.h"

uint64_t wf_number_at(const wf_type *type, const void *value) {
    uint64_t number = 0, sign = (uint64_t)type->is_signed << (8 * type->width - 1);
    memcpy(&number, value, type->width);
    return (number ^ sign) - sign;
}

const wf_part *wf_part_numbered(const wf_type *type, uint64_t number) {
    for (size_t at = 0; at < type->count; at++) {
        if (type->parts[at].value == number) {
            return &type->parts[at];
        }
    }
    return NULL;
}

/// What a value is made of: so many items of one type, in the value itself or behind a pointer.
typedef struct items {
    /// NULL for bytes.
    const wf_type *type;
    size_t count;
    /// Of the items or of the pointer, within the value.
    size_t offset;
    bool is_behind_pointer;
} items;

/// The items of anything but a record. A number has none, and a string has its NUL among them.
static items items_of(const wf_type *type, const void *value) {
    switch (type->shape) {
    case WF_SHAPE_ASCII_STRING:
    case WF_SHAPE_UNICODE_STRING:
    case WF_SHAPE_NULL_TERMINATED_STRING:
        return (items){NULL, wf_text_length(*(const char *const *)value) + 1, 0, true};
    case WF_SHAPE_OPAQUE:
    case WF_SHAPE_RAW:
    case WF_SHAPE_VARIABLE_ARRAY:
    case WF_SHAPE_LENGTHLESS_ARRAY:
        return (items){type->element, ((const wf_list *)value)->count, 0, true};
    case WF_SHAPE_FIXED_ARRAY:
        return (items){type->element, type->count, 0, false};
    case WF_SHAPE_VARIANT:
    case WF_SHAPE_EXTENDED_VARIANT: {
        const wf_part *chosen = wf_part_numbered(type, wf_number_at(type, value));
        if (chosen && chosen->type) {
            return (items){chosen->type, 1, chosen->offset, chosen->is_boxed};
        }
        return (items){0};
    }
    default:
        return (items){0};
    }
}

static const uint8_t *first_of(items inner, const uint8_t *value) {
    return inner.is_behind_pointer ? *(const uint8_t *const *)(value + inner.offset)
                                   : value + inner.offset;
}

/// Room in a block, which is only measured while `start` is NULL.
typedef struct block {
    uint8_t *start;
    size_t used;
} block;

static uint8_t *place(block *room, const void *data, size_t size) {
    size_t offset = room->used;
    room->used += size + wf_padding(size, 8);
    return room->start ? memcpy(room->start + offset, data, size) : NULL;
}

/// Places all that `value` points to. `copy` is a shallow copy of it, or NULL while measuring.
static void place_parts(block *room, const wf_type *type, const uint8_t *value, uint8_t *copy) {
    for (size_t at = 0; type->shape == WF_SHAPE_RECORD && at < type->count; at++) {
        const wf_part *field = &type->parts[at];
        place_parts(room, field->type, value + field->offset, copy ? copy + field->offset : NULL);
    }
    items inner = items_of(type, value);
    const uint8_t *from = first_of(inner, value);
    uint8_t *to = copy ? copy + inner.offset : NULL;
    size_t size = inner.type ? inner.type->size : 1;
    if (from && inner.is_behind_pointer) {
        uint8_t *placed = place(room, from, inner.count * size);
        to = to ? *(uint8_t **)to = placed : NULL;
    }
    for (size_t at = 0; from && inner.type && at < inner.count; at++) {
        place_parts(room, inner.type, from + at * size, to ? to + at * size : NULL);
    }
}

void *wf_copy_value(const wf_type *type, const void *value) {
    block measured = {0};
    place_parts(&measured, type, value, place(&measured, value, type->size));
    block room = {.start = wf_resize(NULL, 1, measured.used)};
    place_parts(&room, type, value, place(&room, value, type->size));
    return room.start;
}

void wf_put_value(wf_form *form, const wf_type *type, const void *value) {
    for (size_t at = 0; type->shape == WF_SHAPE_RECORD && at < type->count; at++) {
        wf_put_value(form, type->parts[at].type, (const uint8_t *)value + type->parts[at].offset);
    }
    if (type->shape == WF_SHAPE_BOOLEAN) {
        wf_append(&form->bytes, value, sizeof(bool));
    } else if (type->shape != WF_SHAPE_PADDING) {
        wf_append(&form->bytes, value, type->width);
    }
    items inner = items_of(type, value);
    const uint8_t *first = first_of(inner, value);
    if (inner.is_behind_pointer) {
        wf_put_integer(form, inner.count);
    }
    if (!inner.type) {
        // A string that is NULL is an empty one.
        uint8_t *bytes = wf_extend(&form->bytes, inner.count);
        if (first) {
            memcpy(bytes, first, inner.count);
        }
    }
    for (size_t at = 0; first && inner.type && at < inner.count; at++) {
        wf_put_value(form, inner.type, first + at * inner.type->size);
    }
}
