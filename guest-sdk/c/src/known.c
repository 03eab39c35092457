// The class of each discovered object instance.
//
// The RTI cannot be asked: an instance that is removed later in a batch is already unknown to it
// when the model reads that instance's last update.

#include "internal.h"

typedef struct entry {
    wf_object_instance_handle object;
    wf_object_class_handle object_class;
    bool is_used;
} entry;

/// A hash table with linear probing. Its capacity is a power of two, and at least twice its count.
static entry *entries;
static size_t capacity, count;

static size_t home_of(wf_object_instance_handle object) {
    return (size_t)(object * UINT64_C(0x9e3779b97f4a7c15) >> 32) & (capacity - 1);
}

/// Where an instance is, or would be put.
static entry *slot_of(wf_object_instance_handle object) {
    size_t at = home_of(object);
    while (entries[at].is_used && entries[at].object != object) {
        at = (at + 1) & (capacity - 1);
    }
    return &entries[at];
}

static void grow(void) {
    entry *old = entries;
    size_t old_capacity = capacity;
    capacity = capacity ? 2 * capacity : 8;
    entries = wf_resize(NULL, capacity, sizeof *entries);
    memset(entries, 0, capacity * sizeof *entries);
    for (size_t at = 0; at < old_capacity; at++) {
        if (old[at].is_used) {
            *slot_of(old[at].object) = old[at];
        }
    }
    free(old);
}

void wf_remember(wf_object_instance_handle object, wf_object_class_handle object_class) {
    if (2 * (count + 1) > capacity) {
        grow();
    }
    entry *slot = slot_of(object);
    count += !slot->is_used;
    *slot = (entry){object, object_class, true};
}

const wf_object_class_handle *wf_recall(wf_object_instance_handle object) {
    const entry *slot = count ? slot_of(object) : NULL;
    return slot && slot->is_used ? &slot->object_class : NULL;
}

void wf_forget(wf_object_instance_handle object) {
    if (!wf_recall(object)) {
        return;
    }
    size_t at = (size_t)(slot_of(object) - entries);
    entries[at] = (entry){0};
    count--;
    // The gap would hide those that were put beyond it.
    while (entries[at = (at + 1) & (capacity - 1)].is_used) {
        entry moved = entries[at];
        entries[at] = (entry){0};
        *slot_of(moved.object) = moved;
    }
}

static void put_entry(wf_form *form, const void *item) {
    const entry *known = item;
    wf_put_integer(form, (int64_t)known->object);
    wf_put_integer(form, known->object_class);
}

void wf_put_known(wf_form *form) {
    entry *used = wf_temporary(count, sizeof *used), *next = used;
    for (size_t at = 0; at < capacity; at++) {
        if (entries[at].is_used) {
            *next++ = entries[at];
        }
    }
    wf_put_unordered(form, used, count, sizeof *used, put_entry);
}
