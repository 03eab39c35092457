// Temporary memory: a stack of chunks, from which the host and the SDK take what they give a model.

#include <stdalign.h>

#include "internal.h"

enum { CHUNK_SIZE = 4000, ALIGNMENT = 8 };

/// All that is not in use is zero. So a pointer that was kept too long shows at once, and leftovers
/// do not keep equal clones apart.
struct wf_chunk {
    struct wf_chunk *below;
    size_t size, used;
    alignas(ALIGNMENT) uint8_t bytes[];
};

static struct wf_chunk *top;

static size_t size_of(size_t count, size_t size) {
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > PTRDIFF_MAX) {
        wf_fail("%zu items of %zu bytes do not fit in memory", count, size);
    }
    return total;
}

void *wf_resize(void *block, size_t count, size_t size) {
    size_t total = size_of(count, size);
    block = realloc(block, total ? total : 1);
    if (!block) {
        wf_fail("there is no memory for %zu more bytes", total);
    }
    return block;
}

static void push_chunk(size_t size) {
    struct wf_chunk *chunk = wf_resize(NULL, 1, sizeof *chunk + size);
    *chunk = (struct wf_chunk){.below = top, .size = size};
    memset(chunk->bytes, 0, size);
    top = chunk;
}

void *wf_temporary(size_t count, size_t size) {
    size_t total = size_of(count, size);
    total += wf_padding(total, ALIGNMENT);
    if (!top) {
        push_chunk(CHUNK_SIZE);
    }
    if (top->size - top->used < total) {
        push_chunk(total > CHUNK_SIZE ? total : CHUNK_SIZE);
    }
    top->used += total;
    return top->bytes + top->used - total;
}

void *wf_temporary_copy(const void *data, size_t size) {
    return memcpy(wf_temporary(1, size), data, size);
}

char *wf_temporary_text(const void *letters, size_t length) {
    return memcpy(wf_temporary(1, length + 1), letters, length);
}

wf_mark wf_mark_temporaries(void) {
    return (wf_mark){top, top ? top->used : 0};
}

void wf_release(wf_mark mark) {
    while (top && top != mark.chunk && top->below) {
        struct wf_chunk *spent = top;
        top = spent->below;
        free(spent);
    }
    if (top && top->used > mark.used) {
        memset(top->bytes + mark.used, 0, top->used - mark.used);
        top->used = mark.used;
    }
}

uint8_t *wf_extend(wf_buffer *buffer, size_t size) {
    size_t wanted = buffer->size + size_of(1, size);
    if (wanted > buffer->capacity || !buffer->data) {
        buffer->capacity = wanted < PTRDIFF_MAX / 4 ? 2 * wanted + 32 : wanted;
        buffer->data = wf_resize(buffer->data, 1, buffer->capacity);
    }
    buffer->size = wanted;
    return memset(buffer->data + wanted - size, 0, size);
}

void wf_append(wf_buffer *buffer, const void *data, size_t size) {
    if (size > 0) {
        memcpy(wf_extend(buffer, size), data, size);
    }
}

/// Where the host puts strings and lists. It takes the place of wit-bindgen's, which is weak.
__attribute__((export_name("cabi_realloc"))) void *cabi_realloc(void *old, size_t old_size,
                                                                size_t alignment, size_t size) {
    (void)alignment;
    void *block = wf_temporary(1, size);
    return old_size ? memcpy(block, old, old_size < size ? old_size : size) : block;
}

/// Where WASI's adapter gets its stack and its state, which must last.
__attribute__((export_name("cabi_realloc_adapter"))) void *
wf_adapter_realloc(void *old, size_t old_size, size_t alignment, size_t size) {
    (void)old_size, (void)alignment;
    return wf_resize(old, 1, size);
}
