// Decisions and parameters in plain types.

#include <inttypes.h>
#include <math.h>

#include "internal.h"

void wf_decide_among(const char *decision, const char *key, const char *const *options,
                     size_t options_count) {
    wf_mark mark = wf_mark_temporaries();
    wf_decision_option *named = wf_temporary(options_count, sizeof *named);
    for (size_t at = 0; at < options_count; at++) {
        named[at].name = options[at];
    }
    wf_decide(decision, key, named, options_count);
    wf_release(mark);
}

static void complain(const char *name, const char *expected, const wf_parameter_value *found) {
#define COMPLAINT "parameter `%s` must be %s, but is "
    if (!found) {
        wf_refuse(COMPLAINT "not set", name, expected);
    } else if (found->kind == WF_PARAMETER_VALUE_BOOLEAN) {
        wf_refuse(COMPLAINT "%s", name, expected, found->as.boolean ? "true" : "false");
    } else if (found->kind == WF_PARAMETER_VALUE_INTEGER) {
        wf_refuse(COMPLAINT "%" PRId64, name, expected, found->as.integer);
    } else if (found->kind == WF_PARAMETER_VALUE_REAL) {
        wf_refuse(COMPLAINT "%.15g", name, expected, found->as.real);
    } else {
        wf_refuse(COMPLAINT "\"%s\"", name, expected, found->as.text);
    }
}

/// Turns a number into one of the other kind, if that is wanted and stands for the same.
static void convert(wf_parameter_value *value, wf_parameter_value_kind wanted) {
    if (value->kind == WF_PARAMETER_VALUE_INTEGER && wanted == WF_PARAMETER_VALUE_REAL) {
        *value = (wf_parameter_value){wanted, {.real = (double)value->as.integer}};
    } else if (value->kind == WF_PARAMETER_VALUE_REAL && wanted == WF_PARAMETER_VALUE_INTEGER) {
        double real = value->as.real;
        if (real == trunc(real) && real >= -0x1p63 && real < 0x1p63) {
            *value = (wf_parameter_value){wanted, {.integer = (int64_t)real}};
        }
    }
}

static wf_parameter_value parameter(const char *name, wf_parameter_value_kind wanted,
                                    const char *expected) {
    wf_mark mark = wf_mark_temporaries();
    const wf_parameter_value *found = wf_get_parameter(name);
    wf_parameter_value value = {wanted, {.integer = 0}};
    if (found) {
        value = *found;
        convert(&value, wanted);
    }
    if (!found || value.kind != wanted) {
        complain(name, expected, found);
        value = (wf_parameter_value){wanted, {.integer = 0}};
    }
    if (wanted != WF_PARAMETER_VALUE_TEXT) {
        wf_release(mark);
    }
    return value;
}

double wf_parameter_real(const char *name) {
    return parameter(name, WF_PARAMETER_VALUE_REAL, "a number").as.real;
}

int64_t wf_parameter_integer(const char *name) {
    return parameter(name, WF_PARAMETER_VALUE_INTEGER, "a whole number of 64 bits").as.integer;
}

bool wf_parameter_boolean(const char *name) {
    return parameter(name, WF_PARAMETER_VALUE_BOOLEAN, "true or false").as.boolean;
}

const char *wf_parameter_text(const char *name) {
    return parameter(name, WF_PARAMETER_VALUE_TEXT, "text").as.text;
}
