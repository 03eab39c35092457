// A federate's life: joining, time, decisions, parameters and failure.

#ifndef WASMFED_FEDERATE_H
#define WASMFED_FEDERATE_H

#include "rti.h"

WF_BEGIN_DECLARATIONS

/// The model defines this, in place of `main`. It runs when the federate joins, and sets those
/// callbacks in `on` that the model wants. The model may keep the pointer, and change them later.
void wf_join(wf_callbacks *on);

/// Asks to regulate and to be constrained. Once both are confirmed, `time_advance_grant` is called
/// with the present time, so a model's loop can begin there.
void wf_regulate_and_constrain(double lookahead);

/// Cancels the federate's acquisitions, deletes its objects, divests its other attributes and
/// resigns. The current step is its last.
void wf_resign(void);

/// Raises a decision whose options have no probabilities: `wf_decide_among("rush", NULL,
/// WF_NAMES("no", "yes"))`. The callback `decided` brings this scenario's option. The answer
/// sticks, unless there is a new `key`.
void wf_decide_among(const char *decision, const char *key, const char *const *options,
                     size_t options_count);

// A parameter's present value. Read it at each use, since a study may change it. It is a failure if
// the parameter is of another type or is not set; for that, wf_get_parameter gives NULL.

/// A parameter that is any number.
double wf_parameter_real(const char *name);
/// A parameter that is a whole number; `1e6` is one.
int64_t wf_parameter_integer(const char *name);
/// A parameter that is true or false.
bool wf_parameter_boolean(const char *name);
/// A parameter that is text.
const char *wf_parameter_text(const char *name);

/// Prints a message as `printf` does, and fails the scenarios that this clone serves.
__attribute__((noreturn, format(printf, 1, 2))) void wf_fail(const char *format, ...);

/// Evaluates an expression, in which a call that fails returns zero in place of failing the
/// federate. Gives the first such failure, which lasts until the next WF_TRY, or NULL:
///
///     const wf_exception *refusal = WF_TRY(ship = wf_get_object_instance_handle("Argo"));
///
/// What the SDK itself refuses is of the kind WF_EXCEPTION_KIND_INVALID_ARGUMENT.
#define WF_TRY(...) (wf_try_begin(), (void)(__VA_ARGS__), wf_try_end())

/// The halves of WF_TRY, for several statements. They do not nest.
void wf_try_begin(void);
const wf_exception *wf_try_end(void);

WF_END_DECLARATIONS

#endif
