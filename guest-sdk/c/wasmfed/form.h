// Canonical state: a form that is equal for equal states, by which the host merges clones.
//
// The callback `describe` fills it. The SDK adds the callbacks and the known objects; the host
// compares time, declarations, parameters and the random stream.

#ifndef WASMFED_FORM_H
#define WASMFED_FORM_H

#include "base.h"

WF_BEGIN_DECLARATIONS

/// A form that is being filled.
typedef struct wf_form wf_form;

/// Whether the run has `--approximate`, so that the form may leave out what matters little.
bool wf_is_approximate(const wf_form *form);

/// Adds a whole number, a `bool`, an enumerator or a handle.
void wf_put_integer(wf_form *form, int64_t value);

/// Adds a number.
void wf_put_real(wf_form *form, double value);

/// Adds a number. With `--approximate`, it counts as the nearest multiple of `grain`.
void wf_put_rounded(wf_form *form, double value, double grain);

/// Adds a string. NULL counts as an empty one.
void wf_put_text(wf_form *form, const char *text);

/// Adds memory as it is, and its size. It suits an array of numbers, but no pointer.
void wf_put_bytes(wf_form *form, const void *data, size_t size);

/// Adds an array whose order does not matter. As for `qsort`, it has `count` items of `size` bytes.
void wf_put_unordered(wf_form *form, const void *items, size_t count, size_t size,
                      void (*describe)(wf_form *form, const void *item));

WF_END_DECLARATIONS

#endif
