// What all of the SDK uses: bytes, and lists that are written in place.

#ifndef WASMFED_BASE_H
#define WASMFED_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define WF_BEGIN_DECLARATIONS extern "C" {
#define WF_END_DECLARATIONS }
#else
#define WF_BEGIN_DECLARATIONS
#define WF_END_DECLARATIONS
#endif

/// Bytes that belong to someone else.
typedef struct wf_bytes {
    const uint8_t *data;
    size_t size;
} wf_bytes;

/// The bytes of a string without its NUL, as for a tag.
static inline wf_bytes wf_bytes_of(const char *text) {
    wf_bytes bytes = {(const uint8_t *)text, __builtin_strlen(text)};
    return bytes;
}

/// No bytes.
#define WF_NO_TAG wf_bytes_of("")

/// A list as two arguments, its pointer and its count: `WF_LIST(double, 1.5, 2.5)`. In C++ it lasts
/// only until the end of the statement.
#define WF_LIST(type, ...) \
    (type const[]){__VA_ARGS__}, sizeof((type const[]){__VA_ARGS__}) / sizeof(type)

/// A list of strings.
#define WF_NAMES(...) WF_LIST(const char *, __VA_ARGS__)

/// A list of the handles of federates, classes, attributes or dimensions.
#define WF_HANDLES(...) WF_LIST(uint32_t, __VA_ARGS__)

/// A list of regions.
#define WF_REGIONS(...) WF_LIST(uint64_t, __VA_ARGS__)

/// In place of a list that may be left out: all attributes, all members, all federates.
#define WF_ALL NULL, 0

#endif
