// Fills a canonical form.

#include <math.h>

#include "internal.h"

bool wf_is_approximate(const wf_form *form) {
    return form->is_approximate;
}

void wf_put_integer(wf_form *form, int64_t value) {
    wf_append(&form->bytes, &value, sizeof value);
}

void wf_put_real(wf_form *form, double value) {
    wf_append(&form->bytes, &value, sizeof value);
}

void wf_put_rounded(wf_form *form, double value, double grain) {
    if (!(grain > 0 && isfinite(grain))) {
        wf_fail("rounding needs a finite grain above 0");
    }
    // Adding zero turns -0 into 0.
    wf_put_real(form, form->is_approximate ? round(value / grain) + 0.0 : value);
}

void wf_put_text(wf_form *form, const char *text) {
    wf_put_bytes(form, text, wf_text_length(text));
}

void wf_put_bytes(wf_form *form, const void *data, size_t size) {
    wf_put_integer(form, size);
    wf_append(&form->bytes, data, size);
}

static int compare(const void *left, const void *right) {
    const wf_bytes *one = left, *other = right;
    if (one->size != other->size) {
        return one->size < other->size ? -1 : 1;
    }
    return memcmp(one->data, other->data, one->size);
}

void wf_put_unordered(wf_form *form, const void *items, size_t count, size_t size,
                      void (*describe)(wf_form *form, const void *item)) {
    wf_bytes *forms = wf_temporary(count, sizeof *forms);
    wf_form apart = {.is_approximate = form->is_approximate};
    for (size_t at = 0; at < count; at++) {
        apart.bytes.size = 0;
        describe(&apart, (const uint8_t *)items + at * size);
        forms[at] =
            (wf_bytes){wf_temporary_copy(apart.bytes.data, apart.bytes.size), apart.bytes.size};
    }
    free(apart.bytes.data);
    qsort(forms, count, sizeof *forms, compare);
    wf_put_integer(form, count);
    for (size_t at = 0; at < count; at++) {
        wf_put_bytes(form, forms[at].data, forms[at].size);
    }
}
